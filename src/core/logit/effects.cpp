#include "core/logit/effects.h"

namespace unlisted {

Matrix ListEffects::jacobian(int latent_class) const {
  Matrix result = Matrix::Zero(slots(), parameters());
  if (latent_class < free_classes) result.middleCols(latent_class * own, own) = basis.leftCols(own);
  result.rightCols(shared()) = basis.rightCols(shared());
  return result;
}

Vector ListEffects::slot_values(const Vector& theta, int latent_class) const {
  Vector mine = Vector::Zero(basis.cols());
  if (latent_class < free_classes) mine.head(own) = theta.segment(latent_class * own, own);
  mine.tail(shared()) = theta.segment(free_classes * own, shared());
  return basis * mine + offset;
}

void ListEffects::fill_natural(const Vector& values, const MatrixView& x, Matrix& natural) const {
  natural.setZero(x.rows(), features.size());
  for (Index slot = 0; slot < slots(); ++slot) {
    natural.col(slot_feature[slot]) += values[slot] * x.col(slot_column[slot]);
  }
}

void ListEffects::add_score(int latent_class, const MatrixView& x, const MatrixView& by_natural,
                            Vector& score) const {
  Vector by_slot(slots());
  for (Index slot = 0; slot < slots(); ++slot) {
    by_slot[slot] = by_natural.col(slot_feature[slot]).dot(x.col(slot_column[slot]));
  }
  const Vector mine = basis.transpose() * by_slot;
  if (latent_class < free_classes) score.segment(latent_class * own, own) += mine.head(own);
  score.segment(free_classes * own, shared()) += mine.tail(shared());
}

}  // namespace unlisted
