#ifndef UNLISTED_BAYES_LAYER_H
#define UNLISTED_BAYES_LAYER_H

#include "core/bayes/effects.h"

namespace unlisted::bayes {

// Given all else, a level's effects are nearly normal, with precision A = H + Q: its information
// plus the prior's. These work on the small matrices of all of a term's levels, four at a time.

// A symmetric or lower triangular matrix is kept by rows.
constexpr int packed(int row, int column) { return row * (row + 1) / 2 + column; }

// The Cholesky factor L of A, with reciprocals on its diagonal.
struct Factor {
  Packs lower;
  double log_determinant = 0;  // of L, summed over the live levels

  void compute(const Packs& information, const Precision& prior, const Packs& live);

  // x = A^-1 x, for each row of packs.
  void solve(Packs& x) const;
};

// x = L^-1 x, x = L'^-1 x, x = L' x and result = H x, for one row of packs.
UNLISTED_INLINE void solve_lower(const Pack* lower, int width, Pack* x) {
  for (int i = 0; i < width; lower += ++i) {
    Pack rest = x[i];
    for (int j = 0; j < i; ++j) rest -= lower[j] * x[j];
    x[i] = rest * lower[i];
  }
}

UNLISTED_INLINE void solve_upper(const Pack* lower, int width, Pack* x) {
  for (int i = width - 1; i >= 0; --i) {
    const Pack* row = lower + packed(i, 0);
    const Pack found = x[i] = x[i] * row[i];
    for (int j = 0; j < i; ++j) x[j] -= row[j] * found;
  }
}

UNLISTED_INLINE void times_upper(const Pack* lower, int width, Pack* x) {
  for (int i = 0; i < width; lower += ++i) {
    const Pack own = x[i];
    for (int j = 0; j < i; ++j) x[j] += lower[j] * own;
    x[i] = own / lower[i];
  }
}

UNLISTED_INLINE void times_symmetric(const Pack* matrix, int width, const Pack* x, Pack* result) {
  for (int i = 0; i < width; matrix += ++i) {
    const Pack own = x[i];
    Pack sum = matrix[i] * own;
    for (int j = 0; j < i; ++j) {
      sum += matrix[j] * x[j];
      result[j] += matrix[j] * own;
    }
    result[i] = sum;
  }
}

// The gain K = A^-1 H, by rows: when the other effects of a level's strata rise by d, its own fall
// by K d.
void compute_gain(const Packs& information, const Factor& factor, int width, Packs& gain);

// Between effects u and standard normal coordinates z = L' u - L^-1 b, where `pull` is b, the
// gradient of the approximate log-likelihood at u = 0.
void standardise(const Factor& factor, const Packs& pull, const Packs& effects, Packs& z);
void unstandardise(const Factor& factor, const Packs& pull, const Packs& z, Packs& effects);

}  // namespace unlisted::bayes

#endif
