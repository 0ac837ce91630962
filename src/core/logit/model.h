#ifndef UNLISTED_LOGIT_MODEL_H
#define UNLISTED_LOGIT_MODEL_H

#include <vector>

#include "core/logit/effects.h"

namespace unlisted {

using MatrixMap = Eigen::Map<const Matrix>;

// One linear predictor: a natural parameter of a class, or the class's membership logit.
struct Predictor {
  static constexpr int kMembership = -1;

  int latent_class;
  int feature;               // or kMembership
  Index first_slot;          // among the slots of all predictors
  std::vector<int> columns;  // one a slot; the membership columns follow those of the list effects
};

// What a mixture's parameters mean. They are the list effects, then a vector of membership
// coefficients for each class after the first.
//
// Derivatives are summed over people by slot, where they are products of covariate columns, and
// only then carried to the parameters by `jacobian`.
struct LogitModel {
  // Both matrices have a row for each covariate profile, and must outlive the model.
  LogitModel(ListEffects list_effects, int class_count, const MatrixMap& list_columns,
             const MatrixMap& membership_columns);

  Index parameters() const { return effects.parameters() + (classes - 1) * membership.cols(); }
  Index slots() const { return jacobian.rows(); }

  // Membership columns by classes, with a first column of zeros.
  Matrix membership_coefficients(const Vector& theta) const;

  // The same model with its classes relabelled: new class a is old class order[a]. A class
  // whose coefficients are fixed at 0 must stay last.
  Vector relabel(const Vector& theta, const std::vector<int>& order) const;

  ListEffects effects;
  int classes;
  MatrixMap x;
  MatrixMap membership;
  std::vector<Predictor> predictors;  // those that some parameter moves
  Matrix jacobian;                    // slots by parameters
  Eigen::MatrixXi pair_of;            // two features' place in ListFeatures::pairs, or -1
};

// A point in the form that the loop over people reads.
struct Coefficients {
  Coefficients(const LogitModel& model, const Vector& theta);

  std::vector<Vector> slot_values;  // by class
  Matrix membership;
};

}  // namespace unlisted

#endif
