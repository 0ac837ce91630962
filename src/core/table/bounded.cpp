#include "core/table/bounded.h"

#include <algorithm>
#include <cmath>

#include "core/optimize/types.h"

namespace unlisted {
namespace {

// log(k!) - k log(k) + k, which Stirling's series gives without cancelling large terms.
double factorial_remainder(double k) {
  if (k < 30) {
    double factorial = 1;
    for (int i = 2; i <= k; ++i) factorial *= i;
    return k > 0 ? std::log(factorial) - k * std::log(k) + k : 0;
  }
  constexpr double kTwoPi = 6.283185307179586;
  const double r = 1 / (k * k);
  return std::log(kTwoPi * k) / 2 + (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / k;
}

}  // namespace

BoundedCount bounded_count(double rate, double lower, double upper) {
  if (!(rate < kInfinity)) return {-kInfinity, kNaN, kNaN};
  if (rate == 0) return {lower > 0 ? -kInfinity : 0, lower, 0};
  // Far from both bounds, the chance beyond them is lost in rounding.
  const double reach = 10 * std::sqrt(rate) + 30;
  if (rate + reach < upper && (lower == 0 || lower < rate - reach)) return {0, rate, rate};

  // Sum outwards from the likeliest count, with chances and distances measured from it.
  constexpr double kSmallest = 1e-18;
  const double top = std::clamp(std::floor(rate), lower, upper);
  double total = 1, first = 0, second = 0;
  const auto add = [&](double chance, double distance) {
    total += chance;
    first += chance * distance;
    second += chance * distance * distance;
  };
  double chance = 1;
  for (long long step = 1; top + static_cast<double>(step) <= upper && chance > kSmallest; ++step) {
    const auto distance = static_cast<double>(step);
    chance *= rate / (top + distance);
    add(chance, distance);
  }
  chance = 1;
  for (long long step = 1; top - static_cast<double>(step) >= lower && chance > kSmallest; ++step) {
    const auto distance = static_cast<double>(step);
    chance *= (top - distance + 1) / rate;
    add(chance, -distance);
  }
  const double at_top = (top > 0 ? top * std::log(rate / top) : 0) + top - rate;
  const double shift = first / total;
  return {at_top - factorial_remainder(top) + std::log(total), top + shift,
          second / total - shift * shift};
}

}  // namespace unlisted
