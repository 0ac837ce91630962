// The posterior density that StrataChain samples, and what it reports.

#include <algorithm>
#include <cmath>

#include "core/bayes/strata_chain.h"

namespace unlisted::bayes {

Costs::Costs(const Model& model, const Layout& layout) {
  const double strata = model.data().strata_count(), width = model.width();
  const double cells = model.data().features.cells();
  const auto shared = static_cast<double>(model.shared());
  const auto terms = static_cast<double>(model.data().terms.size());
  value = 200 + 5 * cells + strata * (0.06 * cells + width * (2 + 0.3 * terms)) + model.places();
  solve = 0.15 * (static_cast<double>(layout.entries) + shared * shared) + 40.0 * model.nodes();
  refactor = 0.15 * layout.work + 0.25 * shared * shared * shared + 150 * width * model.nodes();
  leaves = model.data().leaves ? strata * width * width : 0;
}

void StrataChain::find_likelihood(Point& point) {
  Packs& effects = point.state.effects;
  if (leaves_) {
    effects.set_sum(point.parents, 1, point.leaves);
  } else {
    effects = point.parents;
  }
  point.likelihood = model_.value(beta(point), point.state);
  work += costs_.value;
}

// Given the slope r of the leaves in first_, leaves the slope of their parents there. It is the
// score less K' r, which is Q (leaves + A^-1 r) because K = I - A^-1 Q.
void StrataChain::slope_through_leaves(Point& point) {
  const int width = model_.width();
  const Precision& prior = priors_[0].precision();
  Vector followed(width);
  factor_.solve(first_);
  vectorised([&] {
    Pack moved[kMostEffects], all[kMostEffects];
    for (int k = 0; k < width; ++k) all[k] = Pack::of(0);
    for (Index row = 0; row < model_.rows(); ++row) {
      const Pack *leaves = point.leaves[row], *score = point.state.score[row];
      Pack* slope = first_[row];
      for (int k = 0; k < width; ++k) moved[k] = leaves[k] + slope[k];
      prior.times(moved, slope);
      for (int k = 0; k < width; ++k) all[k] += score[k] - slope[k];
    }
    for (int k = 0; k < width; ++k) followed[k] = all[k].sum();
  });
  point.slope.tail(model_.shared()) -= curvature_.projection.transpose().lazyProduct(followed);
}

// Follows find_likelihood().
void StrataChain::find_density(Point& point, bool sloped) {
  const int width = model_.width();
  const Index shared = model_.shared();
  point.density = point.likelihood;
  if (sloped) {
    point.slope.setZero(model_.trunk_size());
    model_.differentiate(point.state, &point.slope[point.slope.size() - shared]);
    work += 1.5 * costs_.value;
  }
  if (leaves_) {
    const Precision& prior = priors_[0].precision();
    point.density -= vectorised([&] {
      Pack squares = Pack::of(0), pull[kMostEffects];
      for (Index row = 0; row < model_.rows(); ++row) {
        const Pack *leaves = point.leaves[row], *score = point.state.score[row];
        Pack *rise = first_[row], own = Pack::of(0);
        prior.times(leaves, pull);
        for (int k = 0; k < width; ++k) own += pull[k] * leaves[k];
        for (int k = 0; sloped && k < width; ++k) rise[k] = score[k] - pull[k];
        squares += own;
      }
      return squares.sum() / 2;
    });
    if (sloped) slope_through_leaves(point);
  }
  if (sloped) {
    model_.scatter(leaves_ ? first_ : point.state.score, point.slope);
    point.gradient = point.slope;
  }
  const auto gradient_at = [&](Index i) { return sloped ? &point.gradient[i] : nullptr; };
  for (int t = model_.first_term(); t < static_cast<int>(priors_.size()); ++t) {
    point.density += priors_[t].value(&point.trunk[first_effect(t)], gradient_at(first_effect(t)));
  }
  point.density +=
      grid_.value(point.component, beta(point), gradient_at(point.trunk.size() - shared));
}

// result = from + sign * K (parents + projection * beta), at `point`.
void StrataChain::follow(const Point& point, double sign, const Packs& from, Packs& result) {
  const int width = model_.width();
  const Precision& prior = priors_[0].precision();
  const Vector shift = curvature_.projection * point.trunk.tail(model_.shared());
  vectorised([&] {
    Pack rest[kMostEffects];
    for (Index row = 0; row < model_.rows(); ++row) {
      const Pack *parents = point.parents[row], *start = from[row];
      Pack* sum = result[row];
      for (int k = 0; k < width; ++k) {
        rest[k] = sign * (parents[k] + Pack::of(shift[k]));
        sum[k] = start[k] + rest[k];
      }
      prior.times(rest, first_[row]);
    }
  });
  factor_.solve(first_);
  result.set_sum(result, -1, first_);
}

// Makes the leaves follow the trunk from where both now stand. factor_ must be up to date.
void StrataChain::tie_leaves() {
  follow(now_, 1, now_.leaves, anchor_);
  work += 2 * costs_.leaves;
}

// Evaluates a point whose trunk or component has changed.
void StrataChain::move_trunk(Point& point, bool sloped) {
  model_.gather(point.trunk, point.parents);
  if (leaves_) follow(point, -1, anchor_, point.leaves);
  find_likelihood(point);
  find_density(point, sloped);
}

void StrataChain::place() {
  if (model_.data().unplaced.empty()) return;
  totals_ = model_.known_totals();
  placed_.clear();
  model_.place(now_.state, random, [&](int stratum, int cell, double people) {
    placed_.push_back({stratum, cell, people});
    for (int k = 0; cell > 0 && k < model_.width(); ++k) {
      totals_.at(model_.slot(stratum), k) += people * model_.design()(k, cell);
    }
  });
  work += 5 * model_.places();
}

void StrataChain::look(Snapshot& snapshot) {
  const int strata = model_.data().strata_count();
  snapshot.scale = grid_.scale_of(now_.component);
  snapshot.beta = now_.trunk.tail(model_.shared());
  snapshot.spreads.resize(static_cast<Index>(priors_.size()) * kParts);
  for (Index i = 0; i < snapshot.spreads.size(); ++i) {
    const Effects& prior = priors_[i / kParts];
    const auto part = static_cast<int>(i % kParts);
    snapshot.spreads[i] = prior.has(part) ? prior.scales()[part] : 0;
  }
  snapshot.seen.resize(strata);
  snapshot.missed.resize(strata);
  snapshot.chances = now_.state.expected / now_.state.expected.sum();
  snapshot.independent = 0;
  for (int s = 0; s < strata; ++s) {
    snapshot.seen[s] = now_.state.means.at(model_.slot(s), 0);
    snapshot.missed[s] = model_.missed(now_.state, s);
    snapshot.independent += model_.missed_if_independent(now_.state, s);
  }
  snapshot.placed.setZero(model_.data().unplaced.empty() ? 0 : strata);
  snapshot.erroneous.setZero(model_.data().any_erroneous() ? strata : 0);
  for (const Placed& placed : placed_) {
    (placed.cell > 0 ? snapshot.placed : snapshot.erroneous)[placed.stratum] += placed.people;
  }
}

void StrataChain::tabulate(Matrix& observed, Matrix& expected) {
  const Data& data = model_.data();
  const bool pooled = expected.cols() < data.strata_count();
  observed.setZero();
  for (Index i = 0; i < data.counts.size(); ++i) {
    observed(data.cells[i], pooled ? 0 : data.strata[i]) += data.counts[i];
  }
  for (const Placed& placed : placed_) {
    if (placed.cell > 0) observed(placed.cell, pooled ? 0 : placed.stratum) += placed.people;
  }
  if (pooled) {
    expected = now_.state.expected;
    return;
  }
  for (int s = 0; s < data.strata_count(); ++s) {
    model_.chances(now_.state, s, expected.col(s));
    expected.col(s) *= now_.state.means.at(model_.slot(s), 0);
  }
}

}  // namespace unlisted::bayes
