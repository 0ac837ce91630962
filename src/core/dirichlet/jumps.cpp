#include "core/dirichlet/jumps.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace unlisted::dirichlet {
namespace {

constexpr double kMajor = 12;
constexpr double kFreedom = 20;

std::vector<int> in_order(std::size_t count) {
  std::vector<int> places(count);
  std::iota(places.begin(), places.end(), 0);
  return places;
}

// The posterior over the proposal. The minor classes' total is proposed as a gamma variate with the
// concentration as its shape, and the rest of them from the prior, so nearly all of that cancels.
double log_weight(const std::vector<Mode>& modes, const State& state, const Expectation& expected) {
  const int major = major_classes(state);
  double proposal = -kInfinity;
  for (const Mode& mode : modes) {
    if (mode.classes() != major) continue;
    const double density = mode.log_density(state);
    proposal = std::max(proposal, density) + std::log1p(std::exp(-std::abs(proposal - density)));
  }
  if (!std::isfinite(proposal)) return kNaN;
  double tail = std::accumulate(state.size.begin() + major, state.size.end(), 0.0);
  double sum = expected.log_likelihood(state) + tail - proposal;
  for (int k = major - 1; k >= 0; --k) {
    tail += state.size[k];
    sum += std::log(state.concentration / tail);
  }
  return sum - state.concentration * std::log(tail);
}

void draw_minor(State& state, int major, int lists, Random& random) {
  const int classes = static_cast<int>(state.size.size());
  double stick = random.gamma(state.concentration);
  for (int k = major; k < classes; ++k) {
    const double kept = k + 1 < classes ? std::exp(-random.exponential() / state.concentration) : 0;
    state.size[k] = stick * (1 - kept);
    stick *= kept;
    for (int j = 0; j < lists; ++j) state.chance.set(j, k, random.uniform());
  }
}

}  // namespace

int major_classes(const State& state) {
  const auto minor = [](double size) { return size < kMajor; };
  return static_cast<int>(std::find_if(state.size.begin(), state.size.end(), minor) -
                          state.size.begin());
}

void sort_classes(State& state, int lists) {
  const State old = state;
  std::vector<int> order = in_order(old.size.size());
  std::stable_sort(order.begin(), order.end(),
                   [&](int k, int l) { return old.size[k] > old.size[l]; });
  for (int k = 0; k < static_cast<int>(order.size()); ++k) {
    state.size[k] = old.size[order[k]];
    for (int j = 0; j < lists; ++j) state.chance.set(j, k, old.chance.get(j, order[k]));
  }
}

Mode::Mode(const std::vector<State>& states, int classes, int lists)
    : classes_(classes),
      lists_(lists),
      largest_(lists),
      leading_(classes),
      centre_(Matrix::Zero(lists, classes)),
      spread_(centre_) {
  const auto count = static_cast<double>(states.size());
  Matrix listed = centre_;
  for (const State& state : states) {
    for (int k = 0; k < classes; ++k) {
      for (int j = 0; j < lists; ++j) {
        centre_(j, k) += std::sqrt(state.chance.get(j, k)) / count;
        spread_(j, k) += state.chance.get(j, k) / count;
        listed(j, k) += state.size[k] * state.chance.get(j, k) * (1 - state.chance.get(j, k));
      }
    }
  }
  spread_ -= centre_.cwiseAbs2();
  for (int j = 0; j < lists; ++j) listed.row(j).maxCoeff(&largest_[j]);
  for (int k = 0; k < classes; ++k) centre_.col(k).maxCoeff(&leading_[k]);

  const Index size = Index{classes} * (lists + 1);
  Matrix points(size, states.size());
  Vector point(size);
  for (Index i = 0; i < points.cols(); ++i) {
    encode(states[i], in_order(classes), point);
    points.col(i) = point;
  }
  mean_ = points.rowwise().mean();
  points.colwise() -= mean_;
  const Eigen::LLT<Matrix> factor(points.lazyProduct(points.transpose()) / count);
  root_ = factor.matrixL();
  const auto half = static_cast<double>(size) / 2;
  log_constant_ = log_factorial(kFreedom / 2 + half - 1) - log_factorial(kFreedom / 2 - 1) -
                  half * std::log(kFreedom * 3.141592653589793) -
                  root_.diagonal().array().log().sum();
  usable_ = factor.info() == Eigen::Success && std::isfinite(log_constant_);
}

// For each of the mode's classes in turn, the nearest of the state's that is still free.
std::vector<int> Mode::match(const State& state) const {
  std::vector<int> places = in_order(classes_);
  for (int k = 0; k + 1 < classes_; ++k) {
    int nearest = k;
    double least = kInfinity;
    for (int l = k; l < classes_; ++l) {
      double sum = 0;
      for (int j = 0; j < lists_; ++j) {
        const double gap = std::sqrt(state.chance.get(j, places[l])) - centre_(j, k);
        sum += gap * gap / spread_(j, k);
      }
      if (sum < least) {
        least = sum;
        nearest = l;
      }
    }
    std::swap(places[k], places[nearest]);
  }
  return places;
}

// Returns the logarithm of the Jacobian, d point / d (sizes, chances).
double Mode::encode(const State& state, const std::vector<int>& places, Vector& point) const {
  Eigen::Map<Matrix> table(point.data(), lists_ + 1, classes_);
  double jacobian = 0;
  for (int k = 0; k < classes_; ++k) {
    double unseen = 1;
    for (int j = 0; j < lists_; ++j) unseen *= 1 - state.chance.get(j, places[k]);
    const double missed = state.size[places[k]] * unseen;
    for (int j = 0; j < lists_; ++j) {
      const double chance = state.chance.get(j, places[k]);
      table(j, k) = missed * chance / (1 - chance);
    }
    table(lists_, k) = table(leading_[k], k) / missed;
    jacobian += (lists_ - 1) * std::log(missed) - std::log(unseen);
  }
  for (int j = 0; j < lists_; ++j) {
    table(j, largest_[j]) = table.row(j).sum();
    double product = 1;
    for (int k = 0; k < classes_; ++k) {
      const double odds = is_paired(j, k) ? table(lists_, k) : 1;
      table(j, k) = std::cbrt(table(j, k) * odds);
      product *= 3 * table(j, k) * table(j, k) / odds;
    }
    jacobian -= std::log(product);
  }
  for (int k = 0; k < classes_; ++k) table(lists_, k) = std::log(table(lists_, k));
  return jacobian;
}

double Mode::distance(const Vector& point) const {
  return root_.triangularView<Eigen::Lower>().solve(point - mean_).squaredNorm();
}

bool Mode::covers(const State& state) const {
  if (major_classes(state) != classes_) return false;
  Vector point(mean_.size());
  encode(state, match(state), point);
  return distance(point) < 4 * static_cast<double>(point.size());
}

double Mode::log_density(const State& state) const {
  Vector point(mean_.size());
  double sum = log_constant_ + encode(state, match(state), point), tail = 0;
  for (int k = classes_ - 1; k >= 0; --k) {
    tail += state.size[k];
    sum += std::log(state.size[k] / tail);
  }
  const double power = (kFreedom + static_cast<double>(point.size())) / 2;
  return sum - power * std::log1p(distance(point) / kFreedom);
}

bool Mode::draw(State& state, Random& random) const {
  Vector normal(mean_.size());
  const double scale = std::sqrt(kFreedom / 2 / random.gamma(kFreedom / 2));
  for (Index i = 0; i < normal.size(); ++i) normal[i] = scale * random.normal();
  Vector point = mean_ + root_.lazyProduct(normal);
  Eigen::Map<Matrix> table(point.data(), lists_ + 1, classes_);
  for (int k = 0; k < classes_; ++k) table(lists_, k) = std::exp(table(lists_, k));
  for (int j = 0; j < lists_; ++j) {
    for (int k = 0; k < classes_; ++k) {
      table(j, k) *= table(j, k) * table(j, k) / (is_paired(j, k) ? table(lists_, k) : 1);
    }
    table(j, largest_[j]) = 2 * table(j, largest_[j]) - table.row(j).sum();
    if (table.row(j).minCoeff() <= 0) return false;
  }
  // The order of exponential waits is an order drawn in proportion to their rates.
  std::vector<double> size(classes_), wait(classes_);
  for (int k = 0; k < classes_; ++k) {
    size[k] = table(lists_, k) = table(leading_[k], k) / table(lists_, k);  // the missed
    for (int j = 0; j < lists_; ++j) size[k] *= 1 + table(j, k) / table(lists_, k);
    wait[k] = random.exponential() / size[k];
  }
  std::vector<int> places(classes_);
  for (int k = 0; k < classes_; ++k) {
    const auto earlier = [&](double other) { return other < wait[k]; };
    places[k] = static_cast<int>(std::count_if(wait.begin(), wait.end(), earlier));
    state.size[places[k]] = size[k];
    for (int j = 0; j < lists_; ++j) {
      state.chance.set(j, places[k], table(j, k) / (table(j, k) + table(lists_, k)));
    }
  }
  return match(state) == places;
}

int jump(const std::vector<Mode>& modes, State& state, Expectation& expected, int lists, int tries,
         Random& random) {
  if (modes.empty() || tries == 0) return 0;
  double weight = log_weight(modes, state, expected);
  if (std::isnan(weight)) return 0;
  int accepted = 0;
  State proposed = state;
  for (int i = 0; i < tries; ++i) {
    const Mode& mode =
        modes[static_cast<int>(random.uniform() * static_cast<double>(modes.size()))];
    if (!mode.draw(proposed, random)) continue;
    draw_minor(proposed, mode.classes(), lists, random);
    if (major_classes(proposed) != mode.classes()) continue;
    expected.evaluate(proposed);
    const double other = log_weight(modes, proposed, expected);
    if (-random.exponential() < other - weight) {
      state = proposed;
      weight = other;
      ++accepted;
    }
  }
  expected.evaluate(state);
  return accepted;
}

}  // namespace unlisted::dirichlet
