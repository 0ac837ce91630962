// What becomes of the missed cells when cells on the lists vanish.

#include <cmath>
#include <map>
#include <set>

#include "core/optimize/cone.h"
#include "core/optimize/linalg.h"
#include "core/table/likelihood.h"

namespace unlisted {
namespace {

// Equal rows get equal keys, so that each linear program is solved once.
long long row_key(const Matrix& moves, int cell) {
  double key = 0;
  for (Index k = 0; k < moves.cols(); ++k) {
    key += moves(cell, k) * std::sqrt(2.137 + 1.618 * static_cast<double>(k));
  }
  return std::llround(key * 1e9);
}

}  // namespace

// The directions without information that move only cells which have all but vanished.
Matrix TableLikelihood::diverging_directions(const Vector& theta, const Matrix& null_space) {
  const double faint = std::sqrt(negligible() * std::fmin(1.0, people_ / 100));
  weights_ = (means(theta).array() > faint).cast<double>();
  table_->clear_missed(weights_);
  Matrix gram;
  design_.gram(weights_, gram);
  Matrix free = gram_null_space(gram);

  constexpr double kInside = 0.99;
  const Matrix cosines = null_space.transpose() * free;
  if (cosines.squaredNorm() > static_cast<double>(free.cols()) - (1 - kInside)) return free;
  const Spectrum spectrum = symmetric_spectrum(cosines.transpose() * cosines);
  return free * spectrum.vectors.rightCols((spectrum.values.array() > kInside).count());
}

// The likelihood reaches its bound along any direction that lowers all the vanishing cells. By
// Farkas's lemma a missed cell falls along every one of them when its row is a non-negative
// combination of theirs, and rises along every one when minus its row is. Otherwise it can end
// anywhere, however innocent the value at which the optimiser happened to leave it.
void TableLikelihood::judge_limits(const Vector& /*theta*/, const Matrix& diverging,
                                   const Groups& groups, std::vector<Verdict>& verdicts) {
  const int cells = table_->shape.cells();
  Matrix moves(cells, diverging.cols());
  for (Index k = 0; k < diverging.cols(); ++k) {
    design_.predictor(diverging.col(k), weights_);
    moves.col(k) = weights_.head(cells);
  }
  design_.support(weights_);
  std::vector<int> vanishing, loose;
  std::set<long long> seen;
  for (int cell = 0; cell < cells; ++cell) {
    if (weights_[cell] == 0 || moves.row(cell).norm() < 1e-4) continue;
    if (table_->missed(cell)) {
      if (groups.of(cell) >= 0) loose.push_back(cell);
    } else if (seen.insert(row_key(moves, cell)).second) {
      vanishing.push_back(cell);
    }
  }
  Matrix rays(diverging.cols(), static_cast<Index>(vanishing.size()));
  for (Index k = 0; k < rays.cols(); ++k) rays.col(k) = moves.row(vanishing[k]).transpose();

  std::map<long long, Verdict> fates;
  std::vector<Verdict> worst(groups.count, Verdict::kFinite);
  for (const int cell : loose) {
    const auto fate = fates.try_emplace(row_key(moves, cell), Verdict::kFinite);
    const Vector row = moves.row(cell).transpose();
    context_->check();
    if (fate.second && !in_cone(rays, row)) {
      fate.first->second = in_cone(rays, -row) ? Verdict::kInfinite : Verdict::kUndetermined;
    }
    Verdict& verdict = worst[groups.of(cell)];
    if (verdict != Verdict::kInfinite && fate.first->second != Verdict::kFinite) {
      verdict = fate.first->second;
    }
  }
  for (int g = 0; g < groups.count; ++g) {
    if (worst[g] != Verdict::kFinite) verdicts[g] = worst[g];
  }
}

}  // namespace unlisted
