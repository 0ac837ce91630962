#include "core/bayes/layer.h"

#include <algorithm>

#include "core/simd/kernels.h"

namespace unlisted::bayes {

namespace {

// With the width known, the loops unroll and the unknowns stay in registers.
template <int kWidth>
void solve_rows(const Packs& factor, Packs& rows) {
  if (rows.width() < kWidth) {
    if constexpr (kWidth > 1) solve_rows<kWidth - 1>(factor, rows);
    return;
  }
  vectorised([&] {
    for (Index row = 0; row < rows.rows(); ++row) {
      const Pack* lower = factor[row];
      Pack *own = rows[row], x[kWidth];
#pragma GCC unroll 16
      for (int i = 0; i < kWidth; ++i) {
        Pack rest = own[i];
#pragma GCC unroll 16
        for (int j = 0; j < i; ++j) rest -= lower[packed(i, j)] * x[j];
        x[i] = rest * lower[packed(i, i)];
      }
#pragma GCC unroll 16
      for (int i = kWidth - 1; i >= 0; --i) {
        Pack rest = x[i];
#pragma GCC unroll 16
        for (int j = kWidth - 1; j > i; --j) rest -= lower[packed(j, i)] * x[j];
        own[i] = x[i] = rest * lower[packed(i, i)];
      }
    }
  });
}

}  // namespace

void Factor::solve(Packs& x) const { solve_rows<kMostEffects>(lower, x); }

void Factor::compute(const Packs& information, const Precision& prior, const Packs& live) {
  const int width = prior.width;
  if (lower.size() != information.size()) lower = Packs(information.rows(), information.width());
  double added[packed(kMostEffects, 0)];
  for (int i = 0; i < width; ++i) {
    for (int j = 0; j <= i; ++j) added[packed(i, j)] = prior(i, j);
  }
  Packs products(information.rows(), 1);
  log_determinant = vectorised([&] {
    // Column by column, and four rows of packs in turn, so that few steps wait for a square root.
    for (Index first = 0; first < information.rows(); first += 4) {
      const Index end = std::min(first + 4, information.rows());
      for (Index row = first; row < end; ++row) *products[row] = Pack::of(1);
      for (int j = 0; j < width; ++j) {
        for (Index row = first; row < end; ++row) {
          Pack* above = lower[row] + packed(j, 0);
          for (int i = j; i < width; ++i) {
            Pack* own = lower[row] + packed(i, 0);
            Pack rest = information[row][packed(i, j)] + Pack::of(added[packed(i, j)]);
            for (int k = 0; k < j; ++k) rest -= own[k] * above[k];
            own[j] = i == j ? Pack::of(1) / rest.root() : rest * above[j];
          }
          *products[row] = *products[row] * above[j];
        }
      }
    }
    log_in_place(products.data(), products.size());
    Pack total = Pack::of(0);
    for (Index row = 0; row < products.rows(); ++row) total -= *products[row] * *live[row];
    return total.sum();
  });
}

void compute_gain(const Packs& information, const Factor& factor, int width, Packs& gain) {
  if (gain.rows() != information.rows()) gain = Packs(information.rows(), Index{width} * width);
  vectorised([&] {
    for (Index row = 0; row < information.rows(); ++row) {
      const Pack *lower = factor.lower[row], *own = information[row];
      Pack* x = gain[row];
      for (int i = 0; i < width; ++i) {
        for (int k = 0; k < width; ++k) {
          Pack rest = own[k < i ? packed(i, k) : packed(k, i)];
          for (int j = 0; j < i; ++j) rest -= lower[packed(i, j)] * x[j * width + k];
          x[i * width + k] = rest * lower[packed(i, i)];
        }
      }
      for (int i = width - 1; i >= 0; --i) {
        Pack column[kMostEffects];
        for (int j = i; j < width; ++j) column[j] = lower[packed(j, i)];
        for (int k = 0; k < width; ++k) {
          Pack rest = x[i * width + k];
          for (int j = i + 1; j < width; ++j) rest -= column[j] * x[j * width + k];
          x[i * width + k] = rest * column[i];
        }
      }
    }
  });
}

void standardise(const Factor& factor, const Packs& pull, const Packs& effects, Packs& z) {
  const int width = static_cast<int>(effects.width());
  z = effects;
  vectorised([&] {
    Pack centre[kMostEffects];
    for (Index row = 0; row < z.rows(); ++row) {
      for (int k = 0; k < width; ++k) centre[k] = pull[row][k];
      solve_lower(factor.lower[row], width, centre);
      times_upper(factor.lower[row], width, z[row]);
      for (int k = 0; k < width; ++k) z[row][k] -= centre[k];
    }
  });
}

void unstandardise(const Factor& factor, const Packs& pull, const Packs& z, Packs& effects) {
  const int width = static_cast<int>(z.width());
  effects = pull;
  vectorised([&] {
    for (Index row = 0; row < z.rows(); ++row) {
      solve_lower(factor.lower[row], width, effects[row]);
      for (int k = 0; k < width; ++k) effects[row][k] += z[row][k];
      solve_upper(factor.lower[row], width, effects[row]);
    }
  });
}

}  // namespace unlisted::bayes
