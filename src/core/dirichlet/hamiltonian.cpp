#include "core/dirichlet/hamiltonian.h"

#include <algorithm>
#include <cmath>

namespace unlisted::dirichlet {
namespace {

// The sticks after the last class of this size shrink geometrically, too fast for any step. They
// stay still, and that class bounces off this size, so the way back moves the same classes.
constexpr double kSmallest = 4;

double size_speed(double unseen) { return 1 / std::sqrt(1.05 - unseen); }

}  // namespace

Hamiltonian::Hamiltonian(int lists, int classes)
    : lists_(lists),
      points_(classes),
      tails_(classes + 1),
      rise_(lists, classes),
      squared_speed_(rise_),
      time_(1, classes),
      size_(time_),
      start_(lists, classes) {}

double Hamiltonian::move(State& state, Expectation& expected, double step, int steps,
                         Random& random) {
  moving_ = static_cast<int>(state.size.size());
  while (moving_ > 0 && state.size[moving_ - 1] <= kSmallest) --moving_;
  if (moving_ == 0) return 1;
  for (int k = 0; k < moving_; ++k) {
    points_[k] = {2 * std::sqrt(state.size[k]), 0, random.normal(), random.normal()};
    for (int j = 0; j < lists_; ++j) {
      const double up = random.normal(), around = random.normal(), chance = state.chance.get(j, k);
      rise_.set(j, k, up * std::sqrt(chance * (1 - chance)));
      squared_speed_.set(j, k, up * up + around * around);
    }
  }
  start_ = state;
  expected.restrict_to(moving_);
  const double before = energy(state, expected);
  for (int i = 0; i < steps; ++i) {
    kick(state, expected, i == 0 ? step / 2 : step);
    drift_sizes(state, expected, step / 2);
    drift_chances(state, expected.pairs(), step);
    expected.update_chances(state);
    drift_sizes(state, expected, step / 2);
    expected.update_sizes(state);
  }
  kick(state, expected, step / 2);
  const double gain = before - energy(state, expected);
  const double acceptance = std::isfinite(gain) ? std::exp(std::min(gain, 0.0)) : 0;
  if (random.uniform() >= acceptance) {
    state = start_;
    expected.evaluate(state);
    // A failed trajectory may have left NaN beside a class that was not moving.
    rise_ = squared_speed_ = Grid(lists_, static_cast<int>(state.size.size()));
  }
  return acceptance;
}

// With S(k) the sum of the sizes from class k on, and K classes, the prior density of the sizes is
// (S(K) / S(1))^concentration / (S(1) S(2) ... S(K)).
double Hamiltonian::energy(const State& state, const Expectation& expected) const {
  const int classes = static_cast<int>(state.size.size());
  double sum = -expected.log_likelihood(state), tail = 0;
  for (int k = classes - 1; k >= 0; --k) {
    tail += state.size[k];
    if (k >= moving_) continue;
    const double power = 1 + state.concentration * ((k == 0) - (k == classes - 1));
    sum += power * std::log(tail);
    sum += (points_[k].dx * points_[k].dx + points_[k].dy * points_[k].dy) / 2;
    for (int j = 0; j < lists_; ++j) {
      const double chance = state.chance.get(j, k);
      sum += chance > 0 && chance < 1 ? squared_speed_.get(j, k) / 2 : HUGE_VAL;
    }
  }
  return sum;
}

void Hamiltonian::set_speeds(const State& state, double time) {
  for (int k = 0; k < moving_; ++k) time_.set(0, k, time / std::sqrt(state.size[k] + 2));
  if (moving_ % 2 == 1) time_.set(0, moving_, 0);
}

void Hamiltonian::kick(const State& state, const Expectation& expected, double time) {
  const int classes = static_cast<int>(state.size.size());
  for (int k = classes - 1; k >= 0; --k) tails_[k] = tails_[k + 1] + state.size[k];
  double prior = 0;
  for (int k = 0; k < moving_; ++k) {
    prior -= (1 + state.concentration * ((k == 0) - (k == classes - 1))) / tails_[k];
    const double unseen = expected.unseen(k), members = expected.members(k);
    const double push =
        time * size_speed(unseen) * (members / state.size[k] - (1 - unseen) + prior) / 2;
    points_[k].dx += push * points_[k].x;
    points_[k].dy += push * points_[k].y;
    size_.set(0, k, members + state.size[k] * unseen);
  }
  set_speeds(state, time);
  for (int j = 0; j < lists_; ++j) {
    const Pair *chance = state.chance.row(j), *listed = expected.listed().row(j);
    const Pair* precision = expected.precision().row(j);
    Pair *rise = rise_.row(j), *squared = squared_speed_.row(j);
    for (int p = 0; p < expected.pairs(); ++p) {
      const Pair push = time_.row(0)[p] * (listed[p] - chance[p] * size_.row(0)[p]);
      squared[p] += push * precision[p] * (2 * rise[p] + push);
      rise[p] += push;
    }
  }
}

void Hamiltonian::drift_sizes(State& state, const Expectation& expected, double time) {
  for (int k = 0; k < moving_; ++k) {
    Point& point = points_[k];
    const double span = time * size_speed(expected.unseen(k));
    const double x = point.x + span * point.dx, y = point.y + span * point.dy;
    const double size = (x * x + y * y) / 4;
    if (k == moving_ - 1 && size <= kSmallest) {
      point = {point.x, point.y, -point.dx, -point.dy};
    } else {
      point = {x, y, point.dx, point.dy};
      state.size[k] = size;
    }
  }
}

// Along a great circle, by the angle whose half has the tangent speed * time / 2: its sine and
// cosine are rational.
void Hamiltonian::drift_chances(State& state, int pairs, double time) {
  set_speeds(state, time);
  for (int j = 0; j < lists_; ++j) {
    Pair *chance = state.chance.row(j), *rise = rise_.row(j);
    const Pair* squared = squared_speed_.row(j);
    for (int p = 0; p < pairs; ++p) {
      const Pair span = time_.row(0)[p], turn = squared[p] * span / 2;
      const Pair sine = span / (1 + turn * span / 2), versine = turn * sine;
      const Pair depth = 0.5 - chance[p];
      chance[p] += depth * versine + rise[p] * sine;
      rise[p] += depth * squared[p] * sine - rise[p] * versine;
    }
  }
}

}  // namespace unlisted::dirichlet
