#ifndef UNLISTED_OPTIMIZE_REFIT_H
#define UNLISTED_OPTIMIZE_REFIT_H

#include <vector>

#include "core/optimize/maximise.h"

namespace unlisted {

// How a fit ended. R's `fit_statuses` names these in the same order.
enum class Status { kOk, kBoundary, kNotIdentified, kInfinite, kUndetermined, kFailed };

struct Outcome {
  Optimum optimum;
  Status status = Status::kFailed;
  Index rank = 0;    // parameters, less those along flat ridges
  Vector travelled;  // the part of theta that is on its way to infinity
};

Outcome classify(Likelihood& likelihood, Optimum optimum);

// The best of the optima, preferring one that converged among those that tie.
std::size_t best_optimum(const std::vector<Optimum>& optima, double tie);

// Fits each column of `counts` from every column of `starts` and keeps the best, with classes
// matched to `reference`.
std::vector<Outcome> refit_each(const Likelihood& likelihood, const Matrix& counts,
                                const Matrix& starts, const Vector& reference,
                                const Control& control, Context& context);

}  // namespace unlisted

#endif
