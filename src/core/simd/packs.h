#ifndef UNLISTED_SIMD_PACKS_H
#define UNLISTED_SIMD_PACKS_H

#include <cmath>
#include <cstddef>
#include <vector>

#define UNLISTED_INLINE __attribute__((always_inline)) inline

// GCC on Windows does not align the stack for AVX.
#if defined(__x86_64__) && !defined(_WIN32)
#define UNLISTED_WIDE __attribute__((target("avx2,fma")))
#define UNLISTED_HAS_WIDE (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#else
#define UNLISTED_WIDE
#define UNLISTED_HAS_WIDE false
#endif

namespace unlisted {

// Does the processor have AVX2, and has force_portable_kernels() not ruled it out?
bool use_wide();

constexpr int kLanes = 4;

// Four numbers that are computed with at once, each in its own lane.
struct alignas(32) Pack {
  using Real = double __attribute__((vector_size(32)));
  using Unaligned = double __attribute__((vector_size(32), aligned(8), may_alias));
  Real v;

  Pack() = default;
  UNLISTED_INLINE Pack(const Real& x) : v(x) {}
  // GCC copies a plain struct in halves, and reading those back whole stalls the processor.
  UNLISTED_INLINE Pack(const Pack& x) : v(x.v) {}
  UNLISTED_INLINE Pack& operator=(const Pack& x) {
    v = x.v;
    return *this;
  }

  static UNLISTED_INLINE Pack of(double x) { return {Real{x, x, x, x}}; }
  static UNLISTED_INLINE Pack load(const double* from) {
    const Real x = *reinterpret_cast<const Unaligned*>(from);
    return {x};
  }
  UNLISTED_INLINE void store(double* to) const { *reinterpret_cast<Unaligned*>(to) = v; }
  UNLISTED_INLINE double sum() const { return (v[0] + v[2]) + (v[1] + v[3]); }
  UNLISTED_INLINE Pack root() const {
    return {Real{std::sqrt(v[0]), std::sqrt(v[1]), std::sqrt(v[2]), std::sqrt(v[3])}};
  }
  UNLISTED_INLINE void operator+=(const Pack& x) { v += x.v; }
  UNLISTED_INLINE void operator-=(const Pack& x) { v -= x.v; }
};

UNLISTED_INLINE Pack operator+(const Pack& x, const Pack& y) { return {x.v + y.v}; }
UNLISTED_INLINE Pack operator-(const Pack& x, const Pack& y) { return {x.v - y.v}; }
UNLISTED_INLINE Pack operator*(const Pack& x, const Pack& y) { return {x.v * y.v}; }
UNLISTED_INLINE Pack operator*(double x, const Pack& y) { return {x * y.v}; }
UNLISTED_INLINE Pack operator/(const Pack& x, const Pack& y) { return {x.v / y.v}; }

// Swaps the rows and lanes of four packs.
UNLISTED_INLINE void transpose(const Pack& a, const Pack& b, const Pack& c, const Pack& d,
                               Pack* to) {
  using Real = Pack::Real;
  const Real ab_even{a.v[0], b.v[0], a.v[2], b.v[2]}, ab_odd{a.v[1], b.v[1], a.v[3], b.v[3]};
  const Real cd_even{c.v[0], d.v[0], c.v[2], d.v[2]}, cd_odd{c.v[1], d.v[1], c.v[3], d.v[3]};
  to[0].v = Real{ab_even[0], ab_even[1], cd_even[0], cd_even[1]};
  to[1].v = Real{ab_odd[0], ab_odd[1], cd_odd[0], cd_odd[1]};
  to[2].v = Real{ab_even[2], ab_even[3], cd_even[2], cd_even[3]};
  to[3].v = Real{ab_odd[2], ab_odd[3], cd_odd[2], cd_odd[3]};
}

// `width` numbers for each of many items. Item i is lane i % 4 of the packs of row i / 4.
class Packs {
 public:
  Packs() = default;
  Packs(std::ptrdiff_t rows, std::ptrdiff_t width)
      : rows_(rows), width_(width), packs_(rows * width, Pack::of(0)) {}

  std::ptrdiff_t rows() const { return rows_; }
  std::ptrdiff_t width() const { return width_; }
  Pack* operator[](std::ptrdiff_t row) { return packs_.data() + row * width_; }
  const Pack* operator[](std::ptrdiff_t row) const { return packs_.data() + row * width_; }

  std::ptrdiff_t size() const { return rows_ * width_ * kLanes; }
  double* data() { return reinterpret_cast<double*>(packs_.data()); }
  const double* data() const { return reinterpret_cast<const double*>(packs_.data()); }
  double& at(std::ptrdiff_t item, std::ptrdiff_t k) { return data()[offset(item, k)]; }
  double at(std::ptrdiff_t item, std::ptrdiff_t k) const { return data()[offset(item, k)]; }

  // this = first + weight * second, all of one shape.
  void set_sum(const Packs& first, double weight, const Packs& second);

 private:
  std::size_t offset(std::size_t item, std::size_t k) const {
    return (item / kLanes * width_ + k) * kLanes + item % kLanes;
  }

  std::ptrdiff_t rows_ = 0, width_ = 0;
  std::vector<Pack> packs_;
};

template <typename Work>
UNLISTED_WIDE __attribute__((flatten)) auto run_wide(const Work& work) {
  return work();
}

// Runs `work`, which is compiled twice: for AVX2, and for any processor.
template <typename Work>
auto vectorised(const Work& work) {
  return use_wide() ? run_wide(work) : work();
}

inline void Packs::set_sum(const Packs& first, double weight, const Packs& second) {
  vectorised([&] {
    const Pack *left = first[0], *right = second[0];
    for (Pack& own : packs_) own = *left++ + weight * *right++;
  });
}

}  // namespace unlisted

#endif
