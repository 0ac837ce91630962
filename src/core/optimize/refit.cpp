#include "core/optimize/refit.h"

#include <memory>
#include <utility>

#include "core/optimize/assess.h"

namespace unlisted {

Outcome classify(Likelihood& likelihood, Optimum optimum) {
  Outcome outcome{std::move(optimum), Status::kFailed, likelihood.parameters(), {}};
  if (!outcome.optimum.converged) return outcome;
  const Assessment shape = assess(likelihood, outcome.optimum.theta, false);
  if (shape.saddle) return outcome;
  outcome.travelled = shape.diverging * (shape.diverging.transpose() * outcome.optimum.theta);
  const Index ridges = std::max<Index>(shape.null_space.cols() - shape.diverging.cols(), 0);
  outcome.rank -= ridges;
  const Verdict verdict = judge_sizes(likelihood, outcome.optimum.theta, shape, Groups())[0];
  if (verdict == Verdict::kInfinite) {
    outcome.status = Status::kInfinite;
  } else if (verdict == Verdict::kUndetermined) {
    outcome.status = Status::kUndetermined;
  } else if (ridges > 0) {
    outcome.status = Status::kNotIdentified;
  } else {
    outcome.status = shape.diverging.cols() > 0 ? Status::kBoundary : Status::kOk;
  }
  return outcome;
}

std::size_t best_optimum(const std::vector<Optimum>& optima, double tie) {
  const auto merit = [&](std::size_t i) {
    return optima[i].value + (optima[i].converged ? tie : 0);
  };
  std::size_t best = 0;
  for (std::size_t i = 1; i < optima.size(); ++i) {
    if (merit(i) > merit(best)) best = i;
  }
  return best;
}

std::vector<Outcome> refit_each(const Likelihood& likelihood, const Matrix& counts,
                                const Matrix& starts, const Vector& reference,
                                const Control& control, Context& context) {
  std::vector<Outcome> outcomes(counts.cols());
  std::vector<std::unique_ptr<Likelihood>> clones(context.threads());
  context.parallel_for(counts.cols(), [&](std::ptrdiff_t i, int worker) {
    if (!clones[worker]) clones[worker] = likelihood.clone();
    Likelihood& own = *clones[worker];
    own.set_counts(counts.col(i));
    if (!(own.people() > 0)) {
      outcomes[i].optimum.theta = reference;
      return;
    }
    std::vector<Optimum> optima;
    optima.reserve(starts.cols());
    for (Index s = 0; s < starts.cols(); ++s) {
      optima.push_back(maximise(own, starts.col(s), control, context));
    }
    Optimum& best = optima[best_optimum(optima, own.negligible())];
    own.match_classes(best.theta, reference);
    outcomes[i] = classify(own, std::move(best));
  });
  return outcomes;
}

}  // namespace unlisted
