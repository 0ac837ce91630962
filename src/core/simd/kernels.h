#ifndef UNLISTED_SIMD_KERNELS_H
#define UNLISTED_SIMD_KERNELS_H

#include <cstddef>

// Vectorised loops over raw arrays, which need no alignment. Each has an AVX2 version, chosen at
// run time, and a portable twin. The two agree to rounding.
namespace unlisted {

// x[i] = exp(x[i]) to about an ulp; but 0 below -708 and infinity above 709. NaN stays NaN.
void exp_in_place(double* x, std::ptrdiff_t n);

// x[i] = log(1 + x[i]) to a few ulps, with the special values of std::log1p.
void log1p_in_place(double* x, std::ptrdiff_t n);

// x[i] = log(x[i]) to a few ulps, with the special values of std::log.
void log_in_place(double* x, std::ptrdiff_t n);

// out[k] += the sum over i < n of weight[i] * left[i] * right[k][i], for each k < count.
void add_weighted_dots(const double* weight, const double* left, const double* const* right,
                       std::ptrdiff_t count, std::ptrdiff_t n, double* out);

// Forces the portable twins, or lifts that, for the whole process. Returns the earlier setting.
bool force_portable_kernels(bool portable);

}  // namespace unlisted

#endif
