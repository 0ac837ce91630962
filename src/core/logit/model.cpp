#include "core/logit/model.h"

#include <utility>

namespace unlisted {

LogitModel::LogitModel(ListEffects list_effects, int class_count, const MatrixMap& list_columns,
                       const MatrixMap& membership_columns)
    : effects(std::move(list_effects)),
      classes(class_count),
      x(list_columns),
      membership(membership_columns) {
  const int moving = effects.shared() > 0 ? classes : effects.free_classes;
  const Index logits = (classes - 1) * membership.cols();
  jacobian.setZero(moving * effects.slots() + logits, parameters());
  jacobian.bottomRightCorner(logits, logits).setIdentity();
  Index next = 0;
  for (int l = 0; l < moving; ++l) {
    jacobian.block(next, 0, effects.slots(), effects.parameters()) = effects.jacobian(l);
    for (Index slot = 0; slot < effects.slots(); ++slot, ++next) {
      const int feature = effects.slot_feature[slot];
      if (slot == 0 || feature != predictors.back().feature) {
        predictors.push_back({l, feature, next, {}});
      }
      predictors.back().columns.push_back(effects.slot_column[slot]);
    }
  }
  for (int l = 1; l < classes; ++l) {
    predictors.push_back({l, Predictor::kMembership, next, {}});
    for (Index column = 0; column < membership.cols(); ++column, ++next) {
      predictors.back().columns.push_back(static_cast<int>(x.cols() + column));
    }
  }

  pair_of.setConstant(effects.features.size(), effects.features.size(), -1);
  int place = 0;
  for (const FeaturePair& pair : effects.features.pairs) {
    pair_of(pair.first, pair.second) = pair_of(pair.second, pair.first) = place++;
  }
}

Matrix LogitModel::membership_coefficients(const Vector& theta) const {
  Matrix coefficients = Matrix::Zero(membership.cols(), classes);
  coefficients.rightCols(classes - 1) =
      MatrixMap(theta.data() + effects.parameters(), membership.cols(), classes - 1);
  return coefficients;
}

Vector LogitModel::relabel(const Vector& theta, const std::vector<int>& order) const {
  const Matrix logits = membership_coefficients(theta);
  const Index own = effects.own;
  Vector result = theta;
  for (int l = 0; l < effects.free_classes; ++l) {
    result.segment(l * own, own) = theta.segment(order[l] * own, own);
  }
  for (int l = 1; l < classes; ++l) {
    result.segment(effects.parameters() + (l - 1) * logits.rows(), logits.rows()) =
        logits.col(order[l]) - logits.col(order[0]);
  }
  return result;
}

Coefficients::Coefficients(const LogitModel& model, const Vector& theta)
    : membership(model.membership_coefficients(theta)) {
  slot_values.reserve(model.classes);
  for (int l = 0; l < model.classes; ++l) {
    slot_values.push_back(model.effects.slot_values(theta, l));
  }
}

}  // namespace unlisted
