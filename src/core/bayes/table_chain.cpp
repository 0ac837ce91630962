#include "core/bayes/table_chain.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace unlisted::bayes {

namespace {

constexpr int kWarmUp = 60;
constexpr double kMostTurns = 48;
// The moves at each scale that tune its pace. The tuning ends, and so leaves the posterior exact.
constexpr double kTuned = 300;

}  // namespace

TableChain::TableChain(const Mixture& mixture, Random generator)
    : Chain(generator),
      mixture_(mixture),
      urn_(mixture.evidence()),
      momentum_(mixture.size()),
      paces_(mixture.grid().scales(), {0.5, 0.75}) {
  now_.z = next_.z = Vector::Zero(mixture.size());
  mixture.evidence().maxCoeff(&now_.component);
  evaluate(now_, false);
}

void TableChain::warm_up() {
  double rate = 0;
  for (int i = 0; i < 2 * kWarmUp; ++i) rate += redraw() / (2 * kWarmUp);
  independent_ = rate > 0.76;
  for (int i = 0; !independent_ && i < kWarmUp; ++i) step();
}

void TableChain::step() {
  if (!independent_) jump();
  // Independent draws alone would stick in a tail that is heavier than the normal's.
  if (independent_ && iteration_++ % 8 > 0) {
    redraw();
  } else {
    glide();
  }
}

void TableChain::look(Snapshot& snapshot) {
  snapshot.scale = mixture_.grid().scale_of(now_.component);
  snapshot.beta = now_.beta;
  snapshot.seen.setConstant(1, now_.cells.seen);
  snapshot.missed.setConstant(1, now_.cells.missed);
  const Vector& chances = snapshot.chances = now_.cells.chances;
  const double odds =
      independent_odds(mixture_.lists(), [&](int j, int k) { return chances[1 << j | 1 << k]; });
  snapshot.independent = odds > 0 ? odds * now_.cells.seen : now_.cells.missed;
}

void TableChain::tabulate(Matrix& observed, Matrix& expected) {
  observed = mixture_.counts();
  expected = now_.cells.seen * now_.cells.chances;
}

void TableChain::evaluate(Point& point, bool sloped) {
  point.beta = point.z;
  mixture_.place(point.component, point.beta);
  point.excess =
      mixture_.density(point.component, point.beta, point.cells, sloped ? &point.slope : nullptr) +
      point.z.squaredNorm() / 2 - urn_.log_chance(point.component);
  if (sloped) point.slope += point.z;
  point.sloped = sloped;
  const auto size = static_cast<double>(mixture_.size());
  work += (sloped ? 1 : 0.6) *
          (200 + 0.3 * size * size + 10 * static_cast<double>(mixture_.counts().size()));
}

double TableChain::decide(double log_ratio) {
  double chance = 0;
  if (accept(log_ratio, chance)) std::swap(now_, next_);
  return chance;
}

double TableChain::redraw() {
  next_.component = urn_.draw(random);
  fill(next_.z);
  evaluate(next_, false);
  return decide(next_.excess - now_.excess);
}

void TableChain::jump() {
  next_.component = urn_.draw(random);
  next_.z = now_.z;
  evaluate(next_, false);
  decide(next_.excess - now_.excess);
}

// The normal part of the motion is a rotation, so only the excess limits the step.
void TableChain::glide() {
  Pace& pace = paces_[mixture_.grid().scale_of(now_.component)];
  const double step = pace.step * (0.7 + 0.6 * random.uniform());
  const int steps = static_cast<int>(std::min(std::ceil(kQuarterTurn / step), kMostTurns));
  // Some very short moves free a chain from a corner where the posterior is steep.
  const double kind = random.uniform();
  const bool cautious = kind < 0.15;
  const double angle =
      std::min(kQuarterTurn / steps, step) * (cautious ? std::exp(-1 - 15 * kind) : 1);
  const double along = std::cos(angle), across = std::sin(angle);
  if (!now_.sloped) evaluate(now_, true);
  next_.component = now_.component;
  next_.z = now_.z;
  next_.slope = now_.slope;
  next_.excess = now_.excess;
  fill(momentum_);
  const auto energy = [&] {
    return (next_.z.squaredNorm() + momentum_.squaredNorm()) / 2 - next_.excess;
  };
  const double before = energy();
  for (int i = 0; i < steps && energy() < before + 200; ++i) {
    momentum_ += angle / 2 * next_.slope;
    turned_ = along * next_.z + across * momentum_;
    momentum_ = along * momentum_ - across * next_.z;
    next_.z.swap(turned_);
    evaluate(next_, true);
    momentum_ += angle / 2 * next_.slope;
  }
  const double taken = decide(before - energy());
  if (!cautious && pace.moves < kTuned) pace.tune(taken);
}

}  // namespace unlisted::bayes
