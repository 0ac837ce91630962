#include "core/sample/random.h"

#include <cmath>

#include "core/optimize/types.h"

namespace unlisted {
namespace {

constexpr double kLogRootTwoPi = 0.91893853320467274;

// Below this mean, adding up probabilities beats rejection, whose hats are not valid there.
constexpr double kSmallMean = 10;

// Stirling's series is good to 1e-14 from here on.
constexpr double kStirlingFrom = 16;

// One step of SplitMix64, which turns neighbouring seeds into unrelated states.
std::uint64_t scramble(std::uint64_t& counter) {
  std::uint64_t x = counter += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// Marsaglia and Tsang's ziggurat: layers of equal area under exp(-x^2 / 2), the widest first.
struct Ziggurat {
  static constexpr int kLayers = 256;
  static constexpr double kTail = 3.6541528853610088, kArea = 0.00492867323397465;
  std::array<double, kLayers + 1> width{}, height{};

  Ziggurat() noexcept {
    width[1] = kTail;
    height[1] = std::exp(-kTail * kTail / 2);
    width[0] = kArea / height[1];
    for (int i = 2; i < kLayers; ++i) {
      height[i] = height[i - 1] + kArea / width[i - 1];
      width[i] = std::sqrt(-2 * std::log(height[i]));
    }
    height[kLayers] = 1;
  }
};
const Ziggurat kZiggurat;

// log(x!) - (x log x - x).
double stirling_rest(double x) {
  const double s = 1 / (x * x);
  return kLogRootTwoPi + std::log(x) / 2 +
         (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s / 1680))) / x;
}

// The plain formula would subtract numbers near 1e16 from each other when the mean is 1e15.
double log_poisson(double count, double mean) {
  if (count < kStirlingFrom) return count * std::log(mean) - mean - log_factorial(count);
  const double gap = count - mean, v = gap / (count + mean), s = v * v;
  const double deviance = std::abs(v) < 0.01
                              ? v * (gap + 2 * count * s * (1.0 / 3 + s * (1.0 / 5 + s / 7)))
                              : count * std::log(count / mean) - gap;
  return -deviance - stirling_rest(count);
}

// Inverts a distribution on 0, 1, ..., given P(0) and the ratio P(k) / P(k - 1).
template <typename Ratio>
double invert(Random& random, double at_zero, Ratio ratio) {
  for (;;) {  // rounding can leave a sliver beyond the last count
    double left = random.uniform(), mass = at_zero;
    for (int count = 0; mass > 0; mass *= ratio(++count)) {
      if (left <= mass) return count;
      left -= mass;
    }
  }
}

// Hoermann's (1993) transformed rejection with a squeeze, shared by his Poisson and binomial hats.
struct Hat {
  double a, b, mean, shift, squeeze, largest;

  // `log_mass` gives the log-probability of a count over the hat's height.
  template <typename LogMass>
  double draw(Random& random, LogMass log_mass) const {
    const double whole = std::floor(mean), rest = mean - whole + shift;
    for (;;) {
      const double u = random.uniform() - 0.5, v = random.uniform(), edge = 0.5 - std::abs(u);
      const double count = whole + std::floor((2 * a / edge + b) * u + rest);
      if (count < 0 || count > largest) continue;
      if (edge >= 0.07 && v <= squeeze) return count;
      if (std::log(v / (a / (edge * edge) + b)) <= log_mass(count)) return count;
    }
  }
};

}  // namespace

double log_factorial(double x) {
  if (!(x > -1)) return kNaN;
  double product = 1;
  while (x < kStirlingFrom) product *= ++x;
  return x * std::log(x) - x + stirling_rest(x) - (product == 1 ? 0 : std::log(product));
}

Random::Random(std::uint64_t seed, std::uint64_t stream) {
  std::uint64_t counter = scramble(seed) ^ stream;
  counter = scramble(counter);
  for (std::uint64_t& word : state_) word = scramble(counter);
}

double Random::normal() {
  const auto& width = kZiggurat.width;
  const auto& height = kZiggurat.height;
  for (;;) {
    const std::uint64_t word = bits(), layer = word % Ziggurat::kLayers;
    const double x = (static_cast<double>(word >> 11) * 0x1p-52 - 1) * width[layer];
    if (std::abs(x) < width[layer + 1]) return x;
    if (layer == 0) {
      double beyond = 0;
      do beyond = exponential() / Ziggurat::kTail;
      while (beyond * beyond > 2 * exponential());
      return std::copysign(Ziggurat::kTail + beyond, x);
    }
    const double y = height[layer] + uniform() * (height[layer + 1] - height[layer]);
    if (y < std::exp(-x * x / 2)) return x;
  }
}

double Random::exponential() { return -std::log(uniform()); }

// Marsaglia and Tsang (2000).
double Random::gamma(double shape) {
  if (!(shape >= 0 && shape < kInfinity)) return kNaN;
  if (shape < 1) return std::exp(log_gamma(shape));
  const double d = shape - 1.0 / 3, c = 1 / std::sqrt(9 * d);
  for (;;) {
    const double x = normal(), t = c * x, square = x * x;
    if (t <= -1) continue;
    const double u = uniform(), growth = t * (3 + t * (3 + t));  // (1 + t)^3 - 1
    if (u < 1 - 0.0331 * square * square ||
        std::log(u) < square / 2 + d * (3 * std::log1p(t) - growth)) {
      return d * (1 + t) * (1 + t) * (1 + t);
    }
  }
}

double Random::log_gamma(double shape) {
  if (!(shape >= 0 && shape < 1)) return std::log(gamma(shape));
  const double boosted = std::log(gamma(shape + 1));
  return boosted - exponential() / shape;
}

double Random::poisson(double mean) {
  if (!(mean >= 0 && mean < kInfinity)) return kNaN;
  if (mean < kSmallMean) return invert(*this, std::exp(-mean), [=](int k) { return mean / k; });
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const Hat hat{-0.059 + 0.02483 * b, b, mean, 0.43, 0.9277 - 3.6224 / (b - 2), kInfinity};
  return hat.draw(*this, [=](double count) {
    return log_poisson(count, mean) - std::log(1.1239 + 1.1328 / (b - 3.4));
  });
}

double Random::binomial(double trials, double probability) {
  if (!(trials >= 0 && trials < kInfinity && probability >= 0 && probability <= 1)) return kNaN;
  if (probability > 0.5) return trials - binomial(trials, 1 - probability);
  const double mean = trials * probability;
  if (mean < kSmallMean) {
    const double odds = probability / (1 - probability);
    return invert(*this, std::exp(trials * std::log1p(-probability)),
                  [=](int k) { return odds * (trials - k + 1) / k; });
  }
  const double sd = std::sqrt(mean * (1 - probability)), b = 1.15 + 2.53 * sd;
  const Hat hat{-0.0873 + 0.0248 * b + 0.01 * probability, b, mean, 0.5, 0.92 - 4.2 / b, trials};
  // A binomial count is one of two Poisson counts, given their sum.
  const auto log_mass = [=](double count) {
    return log_poisson(count, mean) + log_poisson(trials - count, trials - mean);
  };
  return hat.draw(*this, [=](double count) {
    const double mode = std::floor(mean + probability);
    return log_mass(count) - log_mass(mode) - std::log((2.83 + 5.1 / b) * sd);
  });
}

}  // namespace unlisted
