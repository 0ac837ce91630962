// Boundaries, where cells on the lists vanish.

#include "core/optimize/limits.h"

#include <cmath>
#include <stdexcept>

#include "core/optimize/linalg.h"
#include "core/table/likelihood.h"

namespace unlisted {

// The directions without information that move only cells which have all but vanished.
Matrix TableLikelihood::diverging_directions(const Vector& theta, const Matrix& null_space) {
  const double faint = std::sqrt(negligible() * std::fmin(1.0, people_ / 100));
  weights_ = (means(theta).array() > faint).cast<double>();
  table_->clear_missed(weights_);
  Matrix gram;
  design_.gram(weights_, gram);
  Matrix free = gram_null_space(gram);

  constexpr double kInside = 0.99;
  const Matrix cosines = product(null_space.transpose(), free);
  if (cosines.squaredNorm() > static_cast<double>(free.cols()) - (1 - kInside)) return free;
  const Spectrum spectrum = symmetric_spectrum(product(cosines.transpose(), cosines));
  return product(free, spectrum.vectors.rightCols((spectrum.values.array() > kInside).count()));
}

void TableLikelihood::judge_limits(const Vector& /*theta*/, const Matrix& diverging,
                                   const Groups& groups, std::vector<Verdict>& verdicts) {
  const int cells = table_->shape.cells();
  // Mostly no missed cell moves, which one mix of the directions shows without storing them all.
  const Vector mix = Vector::LinSpaced(diverging.cols(), 2.137, 9.618).cwiseSqrt();
  design_.predictor(diverging * mix, weights_);
  bool moved = false;
  for (int cell = 0; cell < cells && !moved; ++cell) {
    moved = table_->missed(cell) && std::abs(weights_[cell]) > 1e-8;
  }
  if (!moved) return;
  constexpr Index kMostMoves = 500'000'000;
  if (diverging.cols() * cells > kMostMoves) {
    throw std::length_error(
        "too many coefficients are infinite to tell whether the size is: drop sparse terms, or "
        "merge lists or levels");
  }
  Matrix moves(cells, diverging.cols());
  for (Index k = 0; k < diverging.cols(); ++k) {
    context_->check();
    design_.predictor(diverging.col(k), weights_);
    moves.col(k) = weights_.head(cells);
  }
  design_.support(weights_);
  Limits limits;
  Vector move;
  for (int cell = 0; cell < cells; ++cell) {
    if (weights_[cell] == 0) continue;
    move = moves.row(cell).transpose();
    if (table_->missed(cell)) {
      limits.add_missed(move, groups.of(cell));
    } else {
      limits.add_listed(move);
    }
  }
  limits.judge(verdicts, *context_);
}

}  // namespace unlisted
