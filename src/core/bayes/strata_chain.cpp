#include "core/bayes/strata_chain.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimize/context.h"

namespace unlisted::bayes {

namespace {

constexpr double kMostSteps = 128;

// Of one row of packs: the log density of each stratum's leaves, given `totals`, and its gradient
// in the coordinates that `lower` makes standard.
UNLISTED_INLINE Pack leaf_density(const State& state, Index row, const Pack* totals,
                                  const Pack* leaves, const Precision& prior, const Pack* lower,
                                  Pack* slope) {
  const Pack *effects = state.effects[row], *means = state.means[row];
  Pack density = Pack::of(0) - totals[0] * *state.logs[row] - means[0];
  prior.times(leaves, slope);
  for (int k = 0; k < prior.width; ++k) {
    density += totals[k] * effects[k] - 0.5 * slope[k] * leaves[k];
    slope[k] = totals[k] - (k == 0 ? means[0] : totals[0] * means[k]) - slope[k];
  }
  solve_lower(lower, prior.width, slope);
  return density;
}

// The shift of all the lists that is most like a unit of their dependence.
double likeness(const Packs& information, int width) {
  Pack shared = Pack::of(0), own = shared;
  for (Index row = 0; row < information.rows(); ++row) {
    for (int i = 1; i < width - 1; ++i) {
      shared += information[row][packed(width - 1, i)];
      for (int j = 1; j <= i; ++j) own += (i == j ? 1.0 : 2.0) * information[row][packed(i, j)];
    }
  }
  return shared.sum() / own.sum();
}

// Both a shift of all the lists and their dependence put people on more lists, so the data fix the
// variance of the two together far better than that of either. This keeps that sum, and changes the
// log of their ratio by `stride`. In the logs of the scales its Jacobian is 1.
void trade(ByPart& scales, double likeness, double stride) {
  const double both = std::hypot(scales[1], likeness * scales[3]);
  scales[3] *= std::exp(stride);
  const double shrink = both / std::hypot(scales[1], likeness * scales[3]);
  scales[1] *= shrink;
  scales[3] *= shrink;
}

}  // namespace

void StrataChain::step() {
  if (leaves_) {
    move_leaves();
    rescale(0);
    tie_leaves();
  }
  if (++iteration_ % epoch_ == 0 && model_.nodes() > 0) {
    for (int t = model_.first_term(); t < static_cast<int>(priors_.size()); ++t) rescale(t);
    metric_.refactor(curvature_, priors_);
    work += costs_.refactor;
    if (leaves_) tie_leaves();
  }
  find_density(now_, false);
  for (int i = 0; i < (turns_ > 2 ? 2 : 3); ++i) jump();
  glide();
  place();
}

// Given the trunk and everyone's place, the leaves are independent. Each takes a share h of its
// Newton step, with the noise that leaves a normal posterior unchanged. At h = 1 that is a fresh
// draw, and a small h frees a leaf that is far from normal.
void StrataChain::move_leaves() {
  const int width = model_.width();
  const Precision& prior = priors_[0].precision();
  Packs notes(model_.rows(), 3);
  vectorised([&] {
    Pack slope[kMostEffects];
    for (Index row = 0; row < model_.rows(); ++row) {
      Pack share = Pack::of(0), *move = second_[row], *noise = third_[row];
      for (int lane = 0; lane < kLanes; ++lane) {
        const double chance = random.uniform();
        share.v[lane] = chance < 0.65 ? 1 : (chance < 0.92 ? 0.4 : 0.04);
        for (int k = 0; k < width; ++k) noise[k].v[lane] = random.normal();
      }
      const Pack spread = (share * (Pack::of(2) - share)).root();
      Pack ratio = Pack::of(0) - leaf_density(now_.state, row, totals_[row], now_.leaves[row],
                                              prior, factor_.lower[row], slope);
      Pack* moved = next_.leaves[row];
      for (int k = 0; k < width; ++k) {
        ratio += 0.5 * noise[k] * noise[k];
        moved[k] = move[k] = (share * slope[k] + spread * noise[k]) * *model_.live()[row];
      }
      solve_upper(factor_.lower[row], width, moved);
      for (int k = 0; k < width; ++k) {
        moved[k] += now_.leaves[row][k];
        next_.state.effects[row][k] = now_.parents[row][k] + moved[k];
      }
      notes[row][0] = ratio, notes[row][1] = share, notes[row][2] = spread;
    }
  });
  model_.find_means(beta(now_), next_.state);
  vectorised([&] {
    Pack slope[kMostEffects];
    for (Index row = 0; row < model_.rows(); ++row) {
      const Pack share = notes[row][1], scale = Pack::of(1) / notes[row][2];
      Pack ratio = notes[row][0] + leaf_density(next_.state, row, totals_[row], next_.leaves[row],
                                                prior, factor_.lower[row], slope);
      for (int k = 0; k < width; ++k) {
        const Pack back = (second_[row][k] + share * slope[k]) * scale;
        ratio -= 0.5 * back * back;
      }
      for (int lane = 0; lane < kLanes; ++lane) {
        const double own = ratio.v[lane];
        if (!std::isfinite(own) || (own < 0 && !accept(own))) continue;
        for (int k = 0; k < width; ++k) now_.leaves[row][k].v[lane] = next_.leaves[row][k].v[lane];
      }
    }
  });
  find_likelihood(now_);
  work += 2 * costs_.value + costs_.leaves;
}

// Given the effects, a scale of many levels can hardly move. So each is also moved together with
// the effects, which keep their standard coordinates under the quadratic likelihood.
void StrataChain::rescale(int term) {
  const bool leaves = term < model_.first_term();
  const int width = model_.width(), levels = model_.data().terms[term].levels;
  const Packs &information = curvature_.information[term], &live = curvature_.live[term];
  Effects& prior = priors_[term];
  const auto moments = [&](const Point& point) {
    return leaves ? prior.moments(point.leaves) : prior.moments(&point.trunk[first_effect(term)]);
  };
  // The trunk's scales move only once in an epoch, so they wait for fewer turns.
  const int turn = leaves ? iteration_ : iteration_ / epoch_;
  const int turns = leaves ? turns_ : (turns_ + 1) / 2;
  Moments current = moments(now_);
  prior.redraw(current, random);

  // The trunk keeps each level's effects together, so they are copied into packs and back.
  Packs node_effects, node_pull;
  Factor node_factor;
  curvature_.score(now_.state.effects, beta(now_), second_);
  if (!leaves) {
    move_.setZero(model_.trunk_size());
    model_.scatter(second_, move_);
    node_effects = node_pull = Packs(information.rows(), width);
    for (int i = 0; i < levels; ++i) {
      for (int k = 0; k < width; ++k) {
        const Index at = first_effect(term) + Index{i} * width + k;
        node_effects.at(i, k) = now_.trunk[at];
        node_pull.at(i, k) = move_[at];
      }
    }
  }
  Packs &pull = leaves ? second_ : node_pull, z;
  const Packs& effects = leaves ? now_.leaves : node_effects;
  Factor& factor = leaves ? factor_ : node_factor;
  vectorised([&] {
    Pack own[kMostEffects];
    for (Index row = 0; row < pull.rows(); ++row) {
      times_symmetric(information[row], width, effects[row], own);
      for (int k = 0; k < width; ++k) pull[row][k] += own[k];
    }
  });
  factor.compute(information, prior.precision(), live);
  standardise(factor, pull, effects, z);

  next_.component = now_.component;
  next_.trunk = now_.trunk;
  if (leaves) next_.parents = now_.parents;
  if (leaves_ && !leaves) next_.leaves = now_.leaves;
  for (int part = 0; part <= kParts; ++part) {
    const bool trading = part == kParts;
    if (!(trading ? !leaves && prior.has(1) && prior.has(3) : prior.has(part))) continue;
    if (!trading && (turn + part) % turns != 0) continue;
    Pace& pace = scale_paces_[term][part];
    const ByPart scales = prior.scales();
    const double before = now_.likelihood + prior.value(current) - factor.log_determinant;
    // Steps of nearly one length explore faster than normal ones (Yang and Rodriguez 2013).
    const double stride = pace.step * ((random.uniform() < 0.5 ? -1 : 1) + 0.33 * random.normal());
    ByPart proposed = scales;
    if (trading) {
      trade(proposed, likeness(information, width), stride);
    } else {
      proposed[part] *= std::exp(stride);
    }
    double chance = 0;
    if (prior.set_scales(proposed)) {
      trial_.compute(information, prior.precision(), live);
      unstandardise(trial_, pull, z, leaves ? next_.leaves : node_effects);
      if (!leaves) {
        for (int i = 0; i < levels; ++i) {
          for (int k = 0; k < width; ++k) {
            next_.trunk[first_effect(term) + Index{i} * width + k] = node_effects.at(i, k);
          }
        }
        model_.gather(next_.trunk, next_.parents);
      }
      find_likelihood(next_);
      const Moments moved = moments(next_);
      if (accept(next_.likelihood + prior.value(moved) - trial_.log_determinant - before, chance)) {
        std::swap(now_, next_);
        std::swap(factor, trial_);
        current = moved;
      } else {
        prior.set_scales(scales);
      }
    }
    if (tuning_) pace.tune(chance);
  }
  work += leaves ? 4 * costs_.leaves : 4.0 * levels * width * width;
}

void StrataChain::jump() {
  // The urn proposes what the approximation favours, and the other two what lies near.
  const double kind = random.uniform();
  const int curves = grid_.curves(), from = now_.component;
  int to = from;
  double ratio = 0;
  if (kind < 0.7) {
    to = urn_.draw(random);
    ratio = urn_.log_chance(from) - urn_.log_chance(to);
  } else if (kind < 0.8) {
    to += static_cast<int>(random.uniform() * curves) - from % curves;
  } else {
    const int half = grid_.scales() / 2, side = random.uniform() < 0.5 ? -1 : 1;
    to += side * curves * (kind < 0.94 ? 1 : half);
  }
  if (to == from || to < 0 || to >= grid_.components()) return;
  ratio += metric_.carry(from, to, beta(now_), move_);
  next_.component = to;
  next_.trunk = now_.trunk + move_;
  move_trunk(next_, false);
  work += 2 * costs_.solve;
  if (accept(ratio + next_.density - now_.density)) std::swap(now_, next_);
}

// A quarter turn, which under a normal posterior ends at an independent point. With kicks of
// tan(h / 2) and drifts of sin(h), a step of the leapfrog is an exact rotation there. The usual
// h / 2 and h err a little in every coordinate, and so need shorter steps as the trunk grows.
void StrataChain::glide() {
  double step = pace_.step * (0.75 + 0.5 * random.uniform());
  const int steps = static_cast<int>(std::min(std::ceil(kQuarterTurn / step), kMostSteps));
  // Some very short moves free a chain from a corner where the posterior is steep.
  const double kind = random.uniform();
  const bool cautious = kind < 0.06;
  step = std::min(step, 1.15 * kQuarterTurn / steps) * (cautious ? std::exp(-1 - 40 * kind) : 1);
  const double push = std::tan(step / 2), drift = std::sin(step);

  find_density(now_, true);
  fill(momentum_);
  const double before = momentum_.squaredNorm() / 2 - now_.density;
  const auto kick = [&](const Point& at, double length) {
    move_ = at.gradient;
    metric_.to_slope(now_.component, move_);
    momentum_ += length * move_;
  };
  kick(now_, push);
  next_.component = now_.component;
  next_.trunk = now_.trunk;
  double gain = -kInfinity;
  for (int i = 1; i <= steps; ++i) {
    if (i % 8 == 0) Context::check_current();
    move_ = drift * momentum_;
    metric_.to_step(now_.component, move_);
    next_.trunk += move_;
    move_trunk(next_, true);
    work += 2 * costs_.solve;
    if (!std::isfinite(next_.density)) break;
    kick(next_, i == steps ? push : 2 * push);
    if (i == steps) gain = before - momentum_.squaredNorm() / 2 + next_.density;
  }
  double chance = 0;
  if (accept(gain, chance)) std::swap(now_, next_);
  if (tuning_ && !cautious) pace_.tune(chance);
}

}  // namespace unlisted::bayes
