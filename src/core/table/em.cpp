#include <cmath>

#include "core/optimize/linalg.h"
#include "core/table/likelihood.h"

namespace unlisted {

void TableLikelihood::complete(const Vector& means, Vector& completed, bool use_bounds) const {
  completed.setZero(means.size());
  for (int cell = 0; table_->lists > 0 && cell < table_->shape.cells(); cell += table_->histories) {
    completed[cell] = means[cell];
  }
  for (Index p = 0; p < counts_.size(); ++p) {
    const double people = use_bounds ? count(means, p).mean : counts_[p];
    if (people == 0) continue;
    const Pattern& pattern = table_->patterns[p];
    const double ratio = people / pattern_mean(means, p);
    for (const int offset : table_->blocks[pattern.block].offsets) {
      completed[pattern.first + offset] += ratio * means[pattern.first + offset];
    }
  }
}

// One cycle of IPF is enough: the next E-step moves the target anyway.
bool TableLikelihood::em_step(Vector& theta) {
  if (!ipf_) ipf_.emplace(*table_, design_);
  complete(means(theta), residuals_);
  if (ipf_->applies()) {
    weights_ = means_;
    ipf_->cycle(residuals_, resolution(), weights_, theta);
  } else {
    newton_m_step(residuals_, theta);
  }
  return true;
}

void TableLikelihood::newton_m_step(const Vector& completed, Vector& theta) {
  const Vector before = means(theta);
  Vector step;
  Matrix factor;
  weights_ = completed - before;
  design_.crossprod(weights_, step);
  weights_ = before;
  design_.gram(weights_, factor);
  factor.diagonal().array() += resolution() + 1e-14 * before.sum();
  if (!cholesky(factor)) return;
  cholesky_solve(factor, step);

  design_.predictor(step, weights_);
  const double rise = completed.dot(weights_);
  for (int halvings = 0; halvings < 30; ++halvings) {
    const double length = std::ldexp(1.0, -halvings);
    if (length * rise - (means(theta + length * step) - before).sum() >= -resolution()) {
      theta += length * step;
      return;
    }
  }
}

// Shares the counts over the cells as `theta` says, and fits their logs by weighted least squares.
void TableLikelihood::prepare_start(Vector& theta) {
  constexpr int kSettlingSteps = 5;
  const int cells = table_->shape.cells();
  const double padding = 0.5 * std::fmin(1.0, 0.1 * people_ / cells);
  complete(means(theta), weights_, false);
  for (int cell = 0; cell < cells; ++cell) {
    const bool counted = means_[cell] > 0 && !table_->missed(cell);
    weights_[cell] = counted ? weights_[cell] + padding : 0;
    const double base = table_->base.size() > 0 ? table_->base[cell] : 1.0;
    residuals_[cell] = counted ? weights_[cell] * std::log(weights_[cell] / base) : 0;
  }
  Vector fitted;
  Matrix factor;
  design_.crossprod(residuals_, fitted);
  design_.gram(weights_, factor);
  factor.diagonal().array() += 1e-3 * padding + resolution();
  if (!cholesky(factor)) return;
  cholesky_solve(factor, fitted);
  theta = fitted;
  for (int step = 0; table_->latent > 0 && step < kSettlingSteps; ++step) {
    context_->check();
    em_step(theta);
  }
}

// With free cells the M-step is the identity, and the likelihood is concave in the means.
Vector TableLikelihood::saturated_means() {
  constexpr int kIterations = 100000;
  Vector means = design_.new_table();
  Vector next;
  design_.support(means);
  table_->clear_missed(means);
  double before = -kInfinity;
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    context_->check();
    complete(means, next, false);
    // Denormal numbers are slow, and cells this small are gone for good.
    means = (next.array() > 1e-100).select(next, 0.0);
    double value = 0;
    for (Index p = 0; p < counts_.size(); ++p) {
      if (counts_[p] > 0) value += counts_[p] * std::log(pattern_mean(means, p) / counts_[p]);
    }
    if (value - before < resolution()) break;
    before = value;
  }
  return means;
}

}  // namespace unlisted
