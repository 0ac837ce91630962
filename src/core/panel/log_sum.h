#ifndef UNLISTED_PANEL_LOG_SUM_H
#define UNLISTED_PANEL_LOG_SUM_H

#include <cmath>

#include "core/optimize/types.h"

namespace unlisted::panel {

// The log of the sum of exp(x) over `count` values `stride` apart. Replaces each by its share of
// the sum, or by 0 if the sum is 0.
inline double log_sum(double* x, Index count, Index stride) {
  Index top = 0;
  for (Index i = 1; i < count; ++i) {
    if (x[i * stride] > x[top * stride]) top = i;
  }
  const double largest = x[top * stride];
  if (count == 1 || largest == -kInfinity) {
    for (Index i = 0; i < count; ++i) x[i * stride] = largest == -kInfinity ? 0 : 1;
    return largest;
  }
  double sum = 0;
  for (Index i = 0; i < count; ++i) {
    sum += x[i * stride] = i == top ? 1 : std::exp(x[i * stride] - largest);
  }
  for (Index i = 0; i < count; ++i) x[i * stride] /= sum;
  return largest + std::log(sum);
}

// Kahan's sum. Plain addition over a million rows would hide the optimiser's last gains.
class CompensatedSum {
 public:
  void add(double x) {
    const double corrected = x - lost_;
    const double next = sum_ + corrected;
    lost_ = std::isfinite(next) ? (next - sum_) - corrected : 0;
    sum_ = next;
  }
  double total() const { return sum_; }

 private:
  double sum_ = 0, lost_ = 0;
};

// The sum of weights * logs, in which a weight of 0 cancels even an infinite log.
inline double weighted_sum(const Vector& weights, const double* logs) {
  CompensatedSum sum;
  for (Index i = 0; i < weights.size(); ++i) {
    if (weights[i] != 0) sum.add(weights[i] * logs[i]);
  }
  return sum.total();
}

}  // namespace unlisted::panel

#endif
