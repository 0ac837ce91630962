#include "core/bayes/effects.h"

#include <algorithm>
#include <cmath>

namespace unlisted::bayes {

namespace {

constexpr double kLeastScale = 1e-3;
// An effect that is not active is held at 0 by this precision.
constexpr double kUnusedPrecision = 1e10;

// Adds the product of x and y within each part.
template <typename Real>
UNLISTED_INLINE void add_products(const Real* x, const Real* y, const Precision& shape,
                                  double lists, std::array<Real, kParts>& to) {
  Real left = shape.lists[1] * x[1], right = shape.lists[1] * y[1], each = left * y[1];
  for (int k = 2; k < shape.width - 1; ++k) {
    left += shape.lists[k] * x[k];
    right += shape.lists[k] * y[k];
    each += shape.lists[k] * x[k] * y[k];
  }
  const Real all = 1 / lists * left * right;
  to[0] += x[0] * y[0];
  to[1] += 1 / lists * all;
  to[2] += each - all;
  to[3] += x[shape.width - 1] * y[shape.width - 1];
}

}  // namespace

Effects::Effects(const Term& term, const ByPart& guesses)
    : term_(&term),
      width_(static_cast<int>(term.active.size())),
      lists_(term.active.segment(1, width_ - 2).sum()),
      guesses_(guesses),
      scales_(guesses) {
  ranks_ = {1, std::min(lists_, 1.0), std::max(lists_ - 1, 0.0), term.active[width_ - 1]};
  lists_ = std::max(lists_, 1.0);
  correlations_.fill(term.ordered ? 0.5 : 0);
  refresh();
}

bool Effects::set_scales(const ByPart& scales) {
  for (const double scale : scales) {
    if (!(scale >= kLeastScale)) return false;
  }
  scales_ = scales;
  refresh();
  return true;
}

// The scale of all lists together is that of each list's shift, so their sum has `lists_` times it.
Precision Effects::combine(const ByPart& precisions, double unused) const {
  Precision result;
  result.width = width_;
  for (int k = 0; k < width_; ++k) {
    const int part = k == 0 ? 0 : (k == width_ - 1 ? 3 : 2);
    result.own[k] = term_->active[k] > 0 ? precisions[part] : unused;
    result.lists[k] = part == 2 ? term_->active[k] : 0;
  }
  result.common = (precisions[1] / lists_ - precisions[2]) / lists_;
  return result;
}

void Effects::refresh() {
  ByPart alone, end, inner, between;
  for (int part = 0; part < kParts; ++part) {
    const double rho = correlations_[part];
    alone[part] = 1 / (scales_[part] * scales_[part]);
    end[part] = alone[part] / (1 - rho * rho);
    inner[part] = end[part] * (1 + rho * rho);
    between[part] = -end[part] * rho;
  }
  alone_ = combine(alone, kUnusedPrecision);
  end_ = combine(end, kUnusedPrecision);
  inner_ = combine(inner, kUnusedPrecision);
  between_ = combine(between, 0);
}

Moments Effects::moments(const double* effects) const {
  Moments result;
  for (int i = 0; i < term_->levels; ++i, effects += width_) {
    add_products(effects, effects, alone_, lists_, result.all);
    for (int k = 1; k < width_; ++k)
      result.unused += (1 - term_->active[k]) * effects[k] * effects[k];
    if (!term_->ordered || i == 0) continue;
    add_products(effects, effects - width_, alone_, lists_, result.between);
    if (i + 1 < term_->levels) add_products(effects, effects, alone_, lists_, result.inner);
  }
  return result;
}

Moments Effects::moments(const Packs& effects) const {
  Moments result;
  vectorised([&] {
    Pack unused = Pack::of(0);
    std::array<Pack, kParts> all{unused, unused, unused, unused};
    for (Index row = 0; row < effects.rows(); ++row) {
      const Pack* x = effects[row];
      add_products(x, x, alone_, lists_, all);
      for (int k = 1; !has(3) && k < width_; ++k) unused += (1 - term_->active[k]) * x[k] * x[k];
    }
    for (int part = 0; part < kParts; ++part) result.all[part] = all[part].sum();
    result.unused = unused.sum();
  });
  return result;
}

// The quadratic form of an autoregression with variance 1.
double Effects::form(const Moments& moments, int part, double correlation) const {
  const double square = correlation * correlation;
  return (moments.all[part] + square * moments.inner[part] -
          2 * correlation * moments.between[part]) /
         (1 - square);
}

double Effects::value(const Moments& moments) const {
  double total = -kUnusedPrecision * moments.unused / 2;
  for (int part = 0; part < kParts; ++part) {
    if (!has(part)) continue;
    const double scale = scales_[part];
    total -= form(moments, part, correlations_[part]) / (2 * scale * scale) +
             (ranks_[part] * term_->levels - 1) * std::log(scale) + scale / guesses_[part];
  }
  return total;
}

double Effects::value(const double* effects, double* gradient) const {
  double total = 0, pull[kMostEffects], more[kMostEffects];
  for (int i = 0; i < term_->levels; ++i, effects += width_) {
    (i > 0 && i + 1 < term_->levels ? inner_ : end_).times(effects, pull);
    for (const Index side : {-1, 1}) {
      if (!term_->ordered || i + side < 0 || i + side == term_->levels) continue;
      between_.times(effects + side * width_, more);
      for (int k = 0; k < width_; ++k) pull[k] += more[k];
    }
    for (int k = 0; k < width_; ++k) total -= pull[k] * effects[k];
    for (int k = 0; gradient != nullptr && k < width_; ++k) *gradient++ -= pull[k];
  }
  return total / 2;
}

void Effects::add_information(int first_node, double weight, Blocks& to) const {
  const auto add = [&](int row, int column, const Precision& precision) {
    auto block = to.block(first_node + row, first_node + column);
    for (int j = 0; j < width_; ++j) {
      for (int i = 0; i < width_; ++i) block(i, j) += weight * precision(i, j);
    }
  };
  for (int i = 0; i < term_->levels; ++i) {
    add(i, i, i > 0 && i + 1 < term_->levels ? inner_ : end_);
    if (term_->ordered && i > 0) add(i, i - 1, between_);
  }
}

void Effects::redraw(const Moments& moments, Random& random) {
  for (int part = 0; part < kParts; ++part) {
    if (!has(part)) continue;
    double &scale = scales_[part], &rho = correlations_[part];
    const auto height = [&](double r) {
      return std::log(r * (1 - r)) - form(moments, part, r) / (2 * scale * scale) -
             ranks_[part] * (term_->levels - 1) / 2 * std::log(1 - r * r);
    };
    for (int i = 0; term_->ordered && i < 4; ++i) {
      const double next = rho + (i % 2 == 0 ? 0.3 : 0.05) * random.normal();
      if (next > 0 && next < 0.99 && height(next) - height(rho) > -random.exponential()) rho = next;
    }
    // The proposal would be exact if the prior were flat in the log of the scale.
    const double next =
        std::sqrt(form(moments, part, rho) / (2 * random.gamma(ranks_[part] * term_->levels / 2)));
    if (next >= kLeastScale &&
        std::log(next / scale) - (next - scale) / guesses_[part] > -random.exponential()) {
      scale = next;
    }
  }
  refresh();
}

}  // namespace unlisted::bayes
