#ifndef UNLISTED_SAMPLE_RANDOM_H
#define UNLISTED_SAMPLE_RANDOM_H

#include <array>
#include <cstdint>

namespace unlisted {

// Random numbers for one thread. R's generator cannot be called from a worker, and the standard
// library's distributions differ between compilers. The bits are Blackman and Vigna's xoshiro256++.
// Every method is exact, and answers NaN to a parameter outside its range.
class Random {
 public:
  // Draw `seed` in R and give each chain or task its own `stream`: set.seed() then fixes the result
  // whichever thread runs it.
  Random(std::uint64_t seed, std::uint64_t stream);

  // Strictly between 0 and 1.
  double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }

  double normal();
  double exponential();

  // With scale 1.
  double gamma(double shape);

  // The logarithm of a gamma variate, finite even where a tiny shape makes the variate underflow.
  double log_gamma(double shape);

  // Counts are doubles, and their cost does not grow with the mean.
  double poisson(double mean);
  double binomial(double trials, double probability);

 private:
  static std::uint64_t rotate(std::uint64_t x, int by) { return (x << by) | (x >> (64 - by)); }

  std::uint64_t bits() {
    const std::uint64_t result = rotate(state_[0] + state_[3], 23) + state_[0];
    const std::uint64_t shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = rotate(state_[3], 45);
    return result;
  }

  std::array<std::uint64_t, 4> state_{};
};

// log(x!) for any real x > -1. std::lgamma writes to a global, so threads cannot share it.
double log_factorial(double x);

}  // namespace unlisted

#endif
