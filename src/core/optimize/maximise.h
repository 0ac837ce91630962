#ifndef UNLISTED_OPTIMIZE_MAXIMISE_H
#define UNLISTED_OPTIMIZE_MAXIMISE_H

#include <vector>

#include "core/optimize/context.h"
#include "core/optimize/likelihood.h"

namespace unlisted {

enum class Method { kAuto, kNewton, kEm };

struct Control {
  Method method = Method::kAuto;
  int max_iterations = 0;   // 0 for the method's own limit
  double tolerance = 1e-8;  // on the relative change in the missed count

  int iterations_or(int fallback) const { return max_iterations > 0 ? max_iterations : fallback; }
};

struct Optimum {
  Vector theta;
  double value = -kInfinity;
  double missed = kNaN;
  int iterations = 0;
  bool converged = false;
};

// Both methods stop when a Newton step would gain less than Likelihood::resolution() and the missed
// count has settled. The relative change in a log-likelihood near 1e7 would stop them far too soon.

// Newton's method, damped towards the model's metric where the surface is not concave.
Optimum newton(Likelihood& likelihood, const Vector& start, const Control& control,
               Context& context);

// The model's EM step, accelerated. Throws if it has none.
Optimum accelerated_em(Likelihood& likelihood, const Vector& start, const Control& control,
                       Context& context);

// By control.method. kAuto is Newton, which falls back on EM steps if it stalls.
Optimum maximise(Likelihood& likelihood, const Vector& start, const Control& control,
                 Context& context);

// One optimum for each column of `starts`, after Likelihood::prepare_start(), on threads.
std::vector<Optimum> maximise_each(const Likelihood& likelihood, const Matrix& starts,
                                   const Control& control, Context& context);

}  // namespace unlisted

#endif
