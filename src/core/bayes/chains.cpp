#include "core/bayes/chains.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace unlisted::bayes {

namespace {

constexpr int kChains = 4;
constexpr int kWarmUp = 60;
constexpr double kQuarterTurn = 1.5707963267948966;
constexpr double kMostSteps = 48;
constexpr double kAim = 0.75, kAdapted = 300;  // the rate of acceptance, and the moves that seek it
// The standard error of a normal sample's 2.5% quantile, for one draw of unit variance.
constexpr double kTailError = 2.67;
constexpr double kMostStored = 2e7;

// The approximate weights, with a share for components that they may underrate.
Vector proposal_weights(const Vector& evidence) {
  const Vector roots = ((evidence.array() - evidence.maxCoeff()) / 2).exp();
  return 0.9 * roots.cwiseAbs2() / roots.squaredNorm() + 0.1 * roots / roots.sum();
}

class Chain {
 public:
  Chain(const Mixture& mixture, const Vector& weights, Random random)
      : mixture_(mixture),
        urn_(weights),
        log_weights_(weights.array().log()),
        random_(random),
        paces_(mixture.scale_of(weights.size() - 1) + 1) {
    now_.z = Vector::Zero(mixture.model().size());
    weights.maxCoeff(&now_.component);
    evaluate(now_, false);
  }

  // Each move returns its chance of acceptance.
  double redraw() {
    next_.component = urn_.draw(random_);
    fill(next_.z);
    evaluate(next_, false);
    return decide(next_.excess - now_.excess);
  }

  void jump() {
    next_.component = urn_.draw(random_);
    next_.z = now_.z;
    evaluate(next_, false);
    decide(next_.excess - now_.excess);
  }

  // The normal part of the motion is a rotation, so only the excess limits the step.
  double glide() {
    Pace& pace = paces_[mixture_.scale_of(now_.component)];
    const double step = pace.step * (0.7 + 0.6 * random_.uniform());
    const int steps = static_cast<int>(std::min(std::ceil(kQuarterTurn / step), kMostSteps));
    // Some very short moves free a chain from a corner where the posterior is steep.
    const double chance = random_.uniform();
    const bool cautious = chance < 0.15;
    const double angle =
        std::min(kQuarterTurn / steps, step) * (cautious ? std::exp(-1 - 15 * chance) : 1);
    const double along = std::cos(angle), across = std::sin(angle);
    if (!now_.sloped) evaluate(now_, true);
    next_ = now_;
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
    // The adaptation ends, and so leaves the posterior exact.
    if (!cautious && ++pace.moves < kAdapted) {
      pace.step = std::clamp(pace.step * std::exp((taken - kAim) * 4 / pace.moves), 1e-4, 2.5);
    }
    return taken;
  }

  void warm_up(Context& context) {
    for (int i = 0; i < kWarmUp; ++i) {
      context.check();
      jump();
      glide();
    }
  }

  void run(int iterations, bool independent, Context& context) {
    for (int i = 0; i < iterations; ++i) {
      if (i % 8 == 0) context.check();
      if (!independent) jump();
      // Independent draws alone would stick in a tail that is heavier than the normal's.
      accepted += independent && i % 8 > 0 ? redraw() : glide();
      points.insert(points.end(), now_.x.data(), now_.x.data() + now_.x.size());
      components.push_back(now_.component);
      lifts.push_back(mixture_.draw_lift(now_.component, random_));
      log_missed.push_back(std::log1p(now_.missed * std::exp(lifts.back())));
    }
  }

  std::vector<double> points, lifts, log_missed;
  std::vector<int> components;
  double accepted = 0, evaluations = 0;

 private:
  struct Pace {
    double step = 0.5, moves = 3;
  };

  struct Point {
    int component = 0;
    Vector z, x, slope;
    // The log of the posterior over the proposal, of which `slope` is the gradient if `sloped`.
    double excess = 0, missed = 0;
    bool sloped = false;
  };

  void fill(Vector& z) {
    z.resize(now_.z.size());
    for (Index i = 0; i < z.size(); ++i) z[i] = random_.normal();
  }

  void evaluate(Point& point, bool sloped) {
    point.x = point.z;
    mixture_.place(&point.component, point.x);
    point.excess =
        mixture_.density(point.component, point.x, state_, sloped ? &point.slope : nullptr) +
        point.z.squaredNorm() / 2 - log_weights_[point.component];
    if (sloped) point.slope += point.z;
    point.sloped = sloped;
    point.missed = state_.missed.sum();
    evaluations += sloped ? 1 : 0.6;
  }

  double decide(double log_ratio) {
    const double chance = std::isnan(log_ratio) ? 0 : std::exp(std::min(log_ratio, 0.0));
    if (random_.uniform() < chance) std::swap(now_, next_);
    return chance;
  }

  const Mixture& mixture_;
  Urn urn_;
  Vector log_weights_, momentum_, turned_;
  Random random_;
  State state_;
  Point now_, next_;
  std::vector<Pace> paces_;  // by scale
};

// A long trace is assessed by the means of its stretches, which is quicker and loses nothing.
void assess(const Matrix& trace, Sample& sample) {
  const auto variance = [](const Matrix& x) { return (x.array() - x.mean()).square().mean(); };
  const Index stretch = std::max<Index>(trace.rows() / 200, 1);
  Matrix means(trace.rows() / stretch, kChains);
  for (Index i = 0; i < means.rows(); ++i) {
    means.row(i) = trace.middleRows(i * stretch, stretch).colwise().mean();
  }
  const Mixing mixing = assess_chains(means);
  const double ratio = variance(means) / variance(trace);
  sample.mixing = {1 + (mixing.rhat - 1) * ratio, mixing.effective / ratio};
  sample.error = kTailError * std::sqrt(variance(means) / mixing.effective);
}

// Keeps evenly spaced ranks of the number missed, so that few draws have the quantiles of many.
void thin(const std::vector<Chain>& chains, const Matrix& trace, int draws, Sample& sample) {
  std::vector<std::pair<double, Index>> ranked(trace.size());
  for (Index i = 0; i < trace.size(); ++i) ranked[i] = {trace(i), i};
  const Index count = std::min<Index>(draws, trace.size());
  if (count < trace.size()) std::sort(ranked.begin(), ranked.end());
  std::vector<Index> kept(count);
  for (Index j = 0; j < count; ++j)
    kept[j] = ranked[(2 * j + 1) * trace.size() / (2 * count)].second;
  std::sort(kept.begin(), kept.end());
  const Index size = static_cast<Index>(chains[0].points.size()) / trace.rows();
  sample.points.resize(size, count);
  for (Index j = 0; j < count; ++j) {
    const Chain& chain = chains[kept[j] / trace.rows()];
    const Index i = kept[j] % trace.rows();
    sample.points.col(j) = Eigen::Map<const Vector>(&chain.points[i * size], size);
    sample.components.push_back(chain.components[i]);
    sample.lifts.push_back(chain.lifts[i]);
  }
}

}  // namespace

Urn::Urn(const Vector& weights) : cumulative_(weights.size()) {
  std::partial_sum(weights.data(), weights.data() + weights.size(), cumulative_.begin());
}

int Urn::draw(Random& random) const {
  const double at = random.uniform() * cumulative_.back();
  return static_cast<int>(std::lower_bound(cumulative_.begin(), cumulative_.end() - 1, at) -
                          cumulative_.begin());
}

Sample run_chains(const Mixture& mixture, const Effort& effort, std::uint64_t seed,
                  Context& context) {
  const Vector weights = proposal_weights(mixture.evidence());
  std::vector<Chain> chains;
  chains.reserve(kChains);
  for (int k = 0; k < kChains; ++k) chains.emplace_back(mixture, weights, Random(seed, k));
  const auto each = [&](const auto& task) {
    context.parallel_for(kChains, [&](std::ptrdiff_t k, int) { task(chains[k]); });
  };
  const auto total = [&](double Chain::*field) {
    double sum = 0;
    for (const Chain& chain : chains) sum += chain.*field;
    return sum;
  };

  double pilot = 0;
  for (Chain& chain : chains) {
    for (int i = 0; i < kWarmUp; ++i) pilot += chain.redraw() / (kChains * kWarmUp);
    context.check();
  }
  const bool independent = pilot > 0.78;
  if (!independent) each([&](Chain& chain) { chain.warm_up(context); });

  const auto size = static_cast<double>(mixture.model().size());
  const double most = std::max(std::min(effort.iterations, kMostStored / (kChains * size)), 12.0);
  Sample sample{};
  Matrix trace;
  for (double wanted = std::min(250.0, most); wanted >= sample.iterations + 1;) {
    const auto more = static_cast<int>(wanted - sample.iterations);
    each([&](Chain& chain) { chain.run(more, independent, context); });
    sample.iterations += more;
    trace.resize(static_cast<Index>(sample.iterations), kChains);
    for (int k = 0; k < kChains; ++k) {
      trace.col(k) = Eigen::Map<const Vector>(chains[k].log_missed.data(), trace.rows());
    }
    assess(trace, sample);
    double growth =
        std::max(std::pow(sample.error / effort.error, 2), 1000 / sample.mixing.effective);
    if (sample.mixing.rhat > 1.02) growth = std::max(growth, 2.0);
    // A constant trace, as where nobody can be missed, has no error to reduce.
    growth = growth > 1.1 ? 1.05 * growth : 1;
    const double affordable = effort.budget / (total(&Chain::evaluations) * mixture.cost());
    wanted = std::max(sample.iterations * std::min(growth, affordable > 1.2 ? affordable : 1),
                      std::ceil(effort.draws / (2.0 * kChains)));
    wanted = std::min(wanted, most);
  }
  sample.acceptance = total(&Chain::accepted) / (kChains * sample.iterations);
  thin(chains, trace, effort.draws, sample);
  return sample;
}

}  // namespace unlisted::bayes
