#include "core/optimize/maximise.h"

#include <memory>

namespace unlisted {

Optimum maximise(Likelihood& likelihood, const Vector& start, const Control& control,
                 Context& context) {
  if (control.method == Method::kEm) return accelerated_em(likelihood, start, control, context);
  Optimum first = newton(likelihood, start, control, context);
  if (first.converged || control.method == Method::kNewton || control.max_iterations > 0) {
    return first;
  }

  constexpr int kRescueSteps = 20;
  Vector theta = first.theta;
  for (int step = 0; step < kRescueSteps; ++step) {
    context.check();
    if (!likelihood.em_step(theta)) return first;
  }
  Optimum second = newton(likelihood, theta, control, context);
  second.iterations += first.iterations + kRescueSteps;
  return second.value >= first.value - likelihood.negligible() ? second : first;
}

std::vector<Optimum> maximise_each(const Likelihood& likelihood, const Matrix& starts,
                                   const Control& control, Context& context) {
  std::vector<Optimum> optima(starts.cols());
  std::vector<std::unique_ptr<Likelihood>> clones(context.threads());
  context.parallel_for(starts.cols(), [&](std::ptrdiff_t i, int worker) {
    if (!clones[worker]) clones[worker] = likelihood.clone();
    Vector theta = starts.col(i);
    clones[worker]->prepare_start(theta);
    optima[i] = maximise(*clones[worker], theta, control, context);
  });
  return optima;
}

}  // namespace unlisted
