#include "core/simd/kernels.h"

#include <atomic>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

#include "core/simd/packs.h"

// Each loop is written once, on the compiler's vector types, and inlined into one function for each
// instruction set. Vectors never cross a call by value, since that ABI differs between the sets.
namespace unlisted {
namespace {

struct Narrow {
  static constexpr int kLanes = 2;
  using Real = double __attribute__((vector_size(16)));
  using Bits = std::uint64_t __attribute__((vector_size(16)));
};

struct Wide {
  static constexpr int kLanes = 4;
  using Real = double __attribute__((vector_size(32)));
  using Bits = std::uint64_t __attribute__((vector_size(32)));
};

// log(2) in two parts. The first has 32 bits, so its product with an exponent is exact.
constexpr double kLog2High = 0x1.62e42feep-1;
constexpr double kLog2Low = 0x1.a39ef35793c76p-33;
constexpr std::uint64_t kOneBits = 0x3ff0000000000000;
constexpr std::uint64_t kInfinityBits = 0x7ff0000000000000;

// exp(x) = 2^k exp(r) with |r| <= log(2) / 2, where 13 terms of the series reach rounding.
struct Exp {
  template <class Set>
  static UNLISTED_INLINE void apply(double* data) {
    using Real = typename Set::Real;
    using Bits = typename Set::Bits;
    constexpr double kRounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
    Real x;
    std::memcpy(&x, data, sizeof x);
    const Real rounded = x * 1.4426950408889634 + kRounder;
    const Real k = rounded - kRounder;
    const Real r = (x - k * kLog2High) - k * kLog2Low;
    const Real r2 = r * r;
    const Real r4 = r2 * r2;
    const Real low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const Real middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const Real high =
        (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    const Real series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)));
    const Real power = (Real)(((Bits)rounded << 52) + kOneBits);
    const Bits under = (Bits)(x < -708.0);
    const Bits over = (Bits)(x > 709.0);
    const Bits result = ((Bits)(series * power) & ~(under | over)) | (over & kInfinityBits);
    std::memcpy(data, &result, sizeof result);
  }
};

// log(u) = k log(2) + 2 atanh((m - 1) / (m + 1)), where u = 2^k m and 1/2 <= m^2 < 2.
template <bool kPlusOne>
struct Log {
  template <class Set>
  static UNLISTED_INLINE void apply(double* data) {
    using Real = typename Set::Real;
    using Bits = typename Set::Bits;
    constexpr std::uint64_t kRootHalfBits = 0x3fe6a09e667f3bcd;
    Real x;
    std::memcpy(&x, data, sizeof x);
    const Real u = kPlusOne ? x + 1.0 : x;
    const Bits ordinary = (Bits)(u >= std::numeric_limits<double>::min()) &
                          (Bits)(u <= std::numeric_limits<double>::max());
    std::uint64_t all = 1;
    for (int i = 0; i < Set::kLanes; ++i) all &= ordinary[i];
    if (all == 0) {
      for (int i = 0; i < Set::kLanes; ++i) data[i] = kPlusOne ? std::log1p(x[i]) : std::log(x[i]);
      return;
    }
    const Bits biased = ((Bits)u + (kOneBits - kRootHalfBits)) >> 52;
    const Real k = (Real)(biased | 0x4330000000000000) - (0x1p52 + 1023);
    const Real m = (Real)((Bits)u - (biased << 52) + kOneBits);
    const Real s = (m - 1.0) / (m + 1.0);
    const Real t = s * s;
    const Real t2 = t * t;
    const Real t4 = t2 * t2;
    const Real low = (2.0 / 3 + t * (2.0 / 5)) + t2 * (2.0 / 7 + t * (2.0 / 9));
    const Real middle = (2.0 / 11 + t * (2.0 / 13)) + t2 * (2.0 / 15 + t * (2.0 / 17));
    const Real high = 2.0 / 19 + t * (2.0 / 21);
    Real small = s * t * (low + t4 * (middle + t4 * high)) + k * kLog2Low;
    if (kPlusOne) small += (x - (u - 1.0)) / u;  // what rounding 1 + x lost
    const Real result = k * kLog2High + (2.0 * s + small);
    std::memcpy(data, &result, sizeof result);
  }
};

template <class Set, class Function>
UNLISTED_INLINE void map(double* x, std::ptrdiff_t n) {
  std::ptrdiff_t i = 0;
  for (; i + Set::kLanes <= n; i += Set::kLanes) Function::template apply<Set>(x + i);
  if (i == n) return;
  double tail[Set::kLanes];
  for (int j = 0; j < Set::kLanes; ++j) tail[j] = i + j < n ? x[i + j] : 1.0;
  Function::template apply<Set>(tail);
  for (int j = 0; i + j < n; ++j) x[i + j] = tail[j];
}

// One running sum for each of `K`. The folds unroll, which keeps the sums in registers.
template <class Set, int... K>
UNLISTED_INLINE void dot_tile(const double* weight, const double* left, const double* const* right,
                              std::ptrdiff_t n, double* out) {
  using Real = typename Set::Real;
  Real sums[sizeof...(K)] = {};
  std::ptrdiff_t i = 0;
  for (; i + Set::kLanes <= n; i += Set::kLanes) {
    Real product;
    Real next;
    std::memcpy(&product, weight + i, sizeof product);
    std::memcpy(&next, left + i, sizeof next);
    product *= next;
    ((std::memcpy(&next, right[K] + i, sizeof next), sums[K] += product * next), ...);
  }
  if constexpr (Set::kLanes == 4) {
    ((out[K] += (sums[K][0] + sums[K][2]) + (sums[K][1] + sums[K][3])), ...);
  } else {
    ((out[K] += sums[K][0] + sums[K][1]), ...);
  }
  for (; i < n; ++i) ((out[K] += weight[i] * left[i] * right[K][i]), ...);
}

template <class Set>
UNLISTED_INLINE void dots(const double* weight, const double* left, const double* const* right,
                          std::ptrdiff_t count, std::ptrdiff_t n, double* out) {
  for (; count >= 6; count -= 6, right += 6, out += 6) {
    dot_tile<Set, 0, 1, 2, 3, 4, 5>(weight, left, right, n, out);
  }
  if (count == 5) dot_tile<Set, 0, 1, 2, 3, 4>(weight, left, right, n, out);
  if (count == 4) dot_tile<Set, 0, 1, 2, 3>(weight, left, right, n, out);
  if (count == 3) dot_tile<Set, 0, 1, 2>(weight, left, right, n, out);
  if (count == 2) dot_tile<Set, 0, 1>(weight, left, right, n, out);
  if (count == 1) dot_tile<Set, 0>(weight, left, right, n, out);
}

template <class Function>
UNLISTED_WIDE void map_wide(double* x, std::ptrdiff_t n) {
  map<Wide, Function>(x, n);
}

UNLISTED_WIDE void dots_wide(const double* weight, const double* left, const double* const* right,
                             std::ptrdiff_t count, std::ptrdiff_t n, double* out) {
  dots<Wide>(weight, left, right, count, n, out);
}

std::atomic<bool> portable_only{false};

template <class Function>
void dispatch(double* x, std::ptrdiff_t n) {
  if (use_wide()) return map_wide<Function>(x, n);
  map<Narrow, Function>(x, n);
}

}  // namespace

bool use_wide() { return UNLISTED_HAS_WIDE && !portable_only.load(std::memory_order_relaxed); }

void exp_in_place(double* x, std::ptrdiff_t n) { dispatch<Exp>(x, n); }
void log1p_in_place(double* x, std::ptrdiff_t n) { dispatch<Log<true>>(x, n); }
void log_in_place(double* x, std::ptrdiff_t n) { dispatch<Log<false>>(x, n); }

void add_weighted_dots(const double* weight, const double* left, const double* const* right,
                       std::ptrdiff_t count, std::ptrdiff_t n, double* out) {
  if (use_wide()) return dots_wide(weight, left, right, count, n, out);
  dots<Narrow>(weight, left, right, count, n, out);
}

bool force_portable_kernels(bool portable) { return portable_only.exchange(portable); }

}  // namespace unlisted
