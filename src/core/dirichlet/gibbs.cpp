#include "core/dirichlet/gibbs.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace unlisted::dirichlet {
namespace {

// Beyond this, differences of log-factorials are lost to rounding.
constexpr double kMostMissed = 1e13;

double log_gamma_function(double x) { return log_factorial(x) - std::log(x); }

bool accept(double log_ratio, Random& random) { return -random.exponential() < log_ratio; }

}  // namespace

Gibbs::Gibbs(const Histories& histories, const Prior& prior)
    : histories_(histories), prior_(prior), classes_(prior.classes), tails_(prior.classes + 1) {}

double Gibbs::sweep(State& state, Expectation& expected, Random& random) {
  allocate(expected, random);
  for (Class& group : classes_) move_missed(group, state.concentration, random);
  reorder(state.concentration, random);
  move_concentration(state.concentration, random);
  draw_state(state, random);
  expected.evaluate(state);
  return total();
}

int Gibbs::occupied() const {
  const auto holds = [](const Class& group) { return group.seen > 0; };
  return static_cast<int>(std::count_if(classes_.begin(), classes_.end(), holds));
}

double Gibbs::total() const {
  double sum = 0;
  for (const Class& group : classes_) sum += group.size();
  return sum;
}

void Gibbs::allocate(const Expectation& expected, Random& random) {
  const auto& nodes = histories_.nodes;
  for (int k = 0; k < prior_.classes; ++k) {
    classes_[k].seen = 0;
    classes_[k].missed = random.poisson(expected.mean(0, k));
    classes_[k].listed.assign(histories_.lists, 0);
  }
  for (int i = 1; i < static_cast<int>(nodes.size()); ++i) {
    double left = nodes[i].count;
    if (left == 0) continue;
    for (int k = prior_.classes - 1; k >= 0; --k) tails_[k] = tails_[k + 1] + expected.mean(i, k);
    if (!(tails_[0] > 0 && std::isfinite(tails_[0]))) {
      throw std::runtime_error("the probability of an observed history is beyond double precision");
    }
    const auto assign = [&](int k, double people) {
      left -= people;
      classes_[k].seen += people;
      for (int at = i; at > 0; at = nodes[at].parent) classes_[k].listed[nodes[at].list] += people;
    };
    // A few people are quicker to place one by one.
    int k = 0;
    for (; left > 8; ++k) assign(k, random.binomial(left, expected.mean(i, k) / tails_[k]));
    while (left > 0) {
      const double point = random.uniform() * tails_[k];
      int chosen = k;
      while (tails_[chosen + 1] > point) ++chosen;
      assign(chosen, 1);
    }
  }
}

// The log-probability of the classes' sizes, in their order. The sticks' beta functions telescope.
double Gibbs::log_sticks(double concentration) const {
  double tail = classes_.back().size();
  double sum = log_gamma_function(concentration + tail) - log_factorial(tail);
  for (int k = prior_.classes - 2; k >= 0; --k) {
    tail += classes_[k].size();
    sum += std::log(concentration / (concentration + tail));
  }
  return sum + log_gamma_function(tail) - log_gamma_function(concentration + tail);
}

// A random walk in the logarithm of the missed count plus a uniform fraction.
void Gibbs::move_missed(Class& group, double concentration, Random& random) {
  if (group.seen == 0) return;
  const auto log_density = [&] {
    const double size = group.size(), whole = log_factorial(size);
    double sum = log_sticks(concentration) + whole - log_factorial(group.missed);
    for (double on : group.listed) sum += log_factorial(size - on) - whole;
    return sum - histories_.lists * std::log(size + 1);
  };
  double overlap = -group.seen;
  for (double on : group.listed) overlap += on;
  const double old = group.missed, jump = 2.4 * random.normal() / std::sqrt(overlap + 2);
  const double proposed = std::floor((old + random.uniform()) * std::exp(jump));
  if (proposed == old || proposed > kMostMissed) return;
  const double before = log_density();
  group.missed = proposed;
  if (!accept(log_density() - before + jump, random)) group.missed = old;
}

void Gibbs::reorder(double concentration, Random& random) {
  const auto as_last = [&](double size) {
    return log_gamma_function(concentration + size) - log_factorial(size);
  };
  double tail = 0;
  for (int k = prior_.classes - 1; k > 0; --k) {
    const double early = classes_[k - 1].size(), late = classes_[k].size();
    const double log_ratio =
        k == prior_.classes - 1
            ? as_last(early) - as_last(late)
            : std::log((concentration + tail + late) / (concentration + tail + early));
    if (accept(log_ratio, random)) std::swap(classes_[k - 1], classes_[k]);
    tail += classes_[k].size();
  }
}

void Gibbs::move_concentration(double& concentration, Random& random) const {
  const auto log_density = [&](double x) {
    return log_sticks(x) + prior_.shape * std::log(x) - prior_.rate * x;
  };
  double current = log_density(concentration);
  for (double spread : {4.0, 1.0}) {
    const double proposed = concentration * std::exp(spread * random.normal());
    if (proposed < 1e-250) continue;
    const double density = log_density(proposed);
    if (accept(density - current, random)) {
      concentration = proposed;
      current = density;
    }
  }
}

void Gibbs::draw_state(State& state, Random& random) const {
  double later = total(), stick = random.gamma(later);
  for (int k = 0; k < prior_.classes; ++k) {
    const Class& group = classes_[k];
    later -= group.size();
    const double own = random.gamma(1 + group.size());
    const double rest = k + 1 < prior_.classes ? random.gamma(state.concentration + later) : 0;
    state.size[k] = stick * own / (own + rest);
    stick *= rest / (own + rest);
    for (int j = 0; j < histories_.lists; ++j) {
      const double on = random.gamma(1 + group.listed[j]);
      const double off = random.gamma(1 + group.size() - group.listed[j]);
      state.chance.set(j, k, std::min(on / (on + off), 1 - 1e-15));
    }
  }
}

}  // namespace unlisted::dirichlet
