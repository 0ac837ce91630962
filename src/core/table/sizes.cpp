#include <cmath>
#include <stdexcept>

#include "core/table/likelihood.h"

namespace unlisted {
namespace {

// A pattern's chance of being in a group.
struct Share {
  Index pattern;
  double chance;
};

// For each group, the patterns that may be in it.
std::vector<std::vector<Share>> share_out(const Table& table, const Vector& means,
                                          const Groups& groups) {
  if (!groups.index.empty() && static_cast<int>(groups.index.size()) != table.shape.cells()) {
    throw std::invalid_argument("there must be one group for each cell");
  }
  std::vector<std::vector<Share>> shares(groups.count);
  std::vector<int> touched;
  for (Index p = 0; p < static_cast<Index>(table.patterns.size()); ++p) {
    const Pattern& pattern = table.patterns[p];
    double total = 0;
    touched.clear();
    for (const int offset : table.blocks[pattern.block].offsets) {
      const int cell = pattern.first + offset;
      const int g = groups.of(cell);
      total += means[cell];
      if (g < 0 || !(means[cell] > 0)) continue;
      if (shares[g].empty() || shares[g].back().pattern != p) {
        shares[g].push_back({p, 0});
        touched.push_back(g);
      }
      shares[g].back().chance += means[cell];
    }
    for (const int g : touched) shares[g].back().chance /= total;
  }
  return shares;
}

}  // namespace

Matrix TableLikelihood::memberships(const Vector& theta, const Groups& groups) {
  const auto shares = share_out(*table_, means(theta), groups);
  Matrix chances = Matrix::Zero(counts_.size(), groups.count);
  for (int g = 0; g < groups.count; ++g) {
    for (const Share& share : shares[g]) chances(share.pattern, g) = share.chance;
  }
  return chances;
}

Sizes TableLikelihood::sizes(const Vector& theta, const Groups& groups, bool with_gradient) {
  const auto shares = share_out(*table_, means(theta), groups);
  const int cells = table_->shape.cells();
  const int first_missed = table_->lists > 0 ? 0 : cells;
  Sizes found(groups.count, with_gradient ? parameters() : 0);
  for (int cell = first_missed; cell < cells; cell += table_->histories) {
    if (groups.of(cell) >= 0) found.missed[groups.of(cell)] += means_[cell];
  }
  found.variance = found.missed;

  Vector gradient;
  for (int g = 0; g < groups.count; ++g) {
    for (const Share& share : shares[g]) {
      const BoundedCount people = count(means_, share.pattern);
      const double expected = people.mean * share.chance;
      found.observed[g] += expected;
      found.variance[g] +=
          expected * (1 - share.chance) + people.variance * share.chance * share.chance;
      if (share.chance < 1) continue;
      found.lowest[g] += table_->bounded(share.pattern) ? table_->lower[share.pattern] : expected;
    }
    if (!with_gradient) continue;

    context_->check();
    weights_.setZero();
    for (int cell = first_missed; cell < cells; cell += table_->histories) {
      if (groups.of(cell) == g) weights_[cell] = means_[cell];
    }
    for (const Share& share : shares[g]) {
      if (share.chance == 1 && !table_->bounded(share.pattern)) continue;
      const Pattern& pattern = table_->patterns[share.pattern];
      // A bounded count's mean moves with the log of its pattern's mean at the rate of its
      // variance.
      const BoundedCount people = count(means_, share.pattern);
      const double mean = pattern_mean(means_, share.pattern);
      const double ratio = people.mean / mean, moved = people.variance * share.chance / mean;
      for (const int offset : table_->blocks[pattern.block].offsets) {
        const int cell = pattern.first + offset;
        weights_[cell] +=
            means_[cell] * (ratio * ((groups.of(cell) == g ? 1 : 0) - share.chance) + moved);
      }
    }
    design_.crossprod(weights_, gradient);
    found.gradient.col(g) = gradient;
  }
  return found;
}

// The whole size is here the sum of the group's means: its expected size. With bounded counts it is
// the predicted size, since their uncertainty is far below that of the expected one.
double TableLikelihood::log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                                 Matrix* hessian) {
  if (target.whole && table_->bounded())
    return Likelihood::log_size(theta, target, gradient, hessian);
  means(theta);
  weights_.setZero();
  const int step = target.whole ? 1 : table_->histories;
  for (int cell = 0; cell < table_->shape.cells(); cell += step) {
    if (target.groups.of(cell) == target.group) weights_[cell] = means_[cell];
  }
  const double size = weights_.sum();
  if (gradient != nullptr) {
    weights_ /= size;
    residuals_ = weights_;
    design_.crossprod(residuals_, *gradient);
    if (hessian != nullptr) {
      design_.gram(weights_, *hessian);
      *hessian -= *gradient * gradient->transpose();
    }
  }
  return std::log(size);
}

}  // namespace unlisted
