#ifndef UNLISTED_LOGIT_EFFECTS_H
#define UNLISTED_LOGIT_EFFECTS_H

#include <vector>

#include "core/logit/distribution.h"

namespace unlisted {

// The linear map from parameters to each class's natural parameters, as list_terms() builds it in
// R. It passes through slots. A slot is one covariate column acting on one feature:
//
//   natural(row, f) = the sum over the slots s of f of x(row, slot_column[s]) * slot_values[s]
//
// The parameters lead the model's vector: each free class's own, class by class, then the shared.
struct ListEffects {
  ListFeatures features;
  std::vector<int> slot_feature;  // never decreasing
  std::vector<int> slot_column;
  Matrix basis;      // slots by (own, then shared) parameters of one class
  Vector offset;     // by slot
  Index own;         // the parameters that differ by class
  int free_classes;  // any later class has its own parameters fixed at 0

  Index slots() const { return basis.rows(); }
  Index shared() const { return basis.cols() - own; }
  Index parameters() const { return free_classes * own + shared(); }

  // The derivative of a class's slot values: slots by parameters().
  Matrix jacobian(int latent_class) const;

  Vector slot_values(const Vector& theta, int latent_class) const;

  // `x` is rows by covariate columns. Resizes `natural` to rows by features.
  void fill_natural(const Vector& values, const MatrixView& x, Matrix& natural) const;

  // The chain rule: adds to the leading parameters() of `score`, given the derivative in the
  // class's natural parameters (rows by features).
  void add_score(int latent_class, const MatrixView& x, const MatrixView& by_natural,
                 Vector& score) const;
};

}  // namespace unlisted

#endif
