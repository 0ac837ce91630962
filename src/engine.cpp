// What R can ask of any model.

#include <stdexcept>
#include <vector>

#include "bindings.h"
#include "core/optimize/assess.h"
#include "core/optimize/linalg.h"
#include "core/optimize/profile.h"
#include "core/optimize/refit.h"

using namespace unlisted;
using Rcpp::Named;

namespace {

// A problem's likelihood with the context that it runs in.
struct Job {
  Job(const Rcpp::List& problem, int threads)
      : context(make_context(threads)), likelihood(make_likelihood(problem, context)) {}

  Vector point(SEXP theta) const { return checked(as_vector(theta)); }
  Matrix points(SEXP thetas) const { return checked(as_matrix(thetas)); }

  template <typename T>
  T checked(T values) const {
    if (values.rows() != likelihood->parameters()) {
      throw std::invalid_argument("the parameters do not belong to this model");
    }
    return values;
  }

  Context context;
  std::unique_ptr<Likelihood> likelihood;
};

Rcpp::IntegerVector verdict_codes(const std::vector<Verdict>& verdicts) {
  Rcpp::IntegerVector codes(verdicts.size());
  for (R_xlen_t i = 0; i < codes.size(); ++i) codes[i] = 1 + static_cast<int>(verdicts[i]);
  return codes;
}

Rcpp::List optima_to_r(const std::vector<Optimum>& optima, Index parameters, double constant) {
  const int n = static_cast<int>(optima.size());
  Matrix theta(parameters, n);
  Rcpp::NumericVector loglik(n), missed(n);
  Rcpp::IntegerVector iterations(n);
  Rcpp::LogicalVector converged(n);
  for (int i = 0; i < n; ++i) {
    theta.col(i) = optima[i].theta;
    loglik[i] = optima[i].value + constant;
    missed[i] = optima[i].missed;
    iterations[i] = optima[i].iterations;
    converged[i] = static_cast<int>(optima[i].converged);
  }
  return Rcpp::List::create(Named("theta") = to_r(theta), Named("loglik") = loglik,
                            Named("missed") = missed, Named("iterations") = iterations,
                            Named("converged") = converged);
}

}  // namespace

// R's own product cannot be interrupted.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_product(SEXP left, SEXP right) {
  const Context context = make_context(1);
  const Matrix a = as_matrix(left), b = as_matrix(right);
  if (a.cols() != b.rows()) throw std::invalid_argument("the matrices do not conform");
  return to_r(product(a, b));
}

// Nor can eigen(). The values increase.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_spectrum(SEXP symmetric) {
  const Context context = make_context(1);
  const Spectrum found = symmetric_spectrum(as_matrix(symmetric));
  return Rcpp::List::create(Named("values") = to_r(found.values),
                            Named("vectors") = to_r(found.vectors));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_evaluate(const Rcpp::List& problem, SEXP theta) {
  const Job job(problem, 1);
  Vector score;
  Matrix information;
  const double value = job.likelihood->derivatives(job.point(theta), score, information);
  return Rcpp::List::create(
      Named("loglik") = value + job.likelihood->constant(), Named("score") = to_r(score),
      Named("information") = to_r(job.likelihood->observed_information(job.point(theta))));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_maximise(const Rcpp::List& problem, SEXP starts, const Rcpp::List& control) {
  Job job(problem, control["threads"]);
  Rcpp::List found = optima_to_r(
      maximise_each(*job.likelihood, job.points(starts), as_control(control), job.context),
      job.likelihood->parameters(), job.likelihood->constant());
  found["negligible"] = job.likelihood->negligible();
  return found;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_assess(const Rcpp::List& problem, SEXP theta, const Rcpp::List& control) {
  Job job(problem, control["threads"]);
  Vector at = job.point(theta);
  const double before = job.likelihood->value(at);
  const Assessment shape = settle(*job.likelihood, at, as_control(control), job.context);
  return Rcpp::List::create(
      Named("theta") = to_r(at), Named("covariance") = to_r(shape.covariance),
      Named("null_space") = to_r(shape.null_space), Named("diverging") = to_r(shape.diverging),
      Named("restart") = to_r(retreat(at, shape.diverging)), Named("saddle") = shape.saddle,
      Named("gain") = job.likelihood->value(at) - before,
      Named("missed") = job.likelihood->missed(at),
      Named("verdict") = verdict_codes(judge_sizes(*job.likelihood, at, shape, Groups())));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_sizes(const Rcpp::List& fit, const Rcpp::List& groups, int threads) {
  const Job job(fit["problem"], threads);
  const Vector at = job.point(fit["theta"]);
  const Groups partition = as_groups(groups);
  const Assessment shape{job.points(fit["null_space"]), job.points(fit["diverging"]), {}, false};
  const Sizes sizes = job.likelihood->sizes(at, partition, true);
  return Rcpp::List::create(
      Named("observed") = to_r(sizes.observed), Named("missed") = to_r(sizes.missed),
      Named("lowest") = to_r(sizes.lowest), Named("highest") = to_r(sizes.highest),
      Named("variance") = to_r(sizes.variance), Named("gradient") = to_r(sizes.gradient),
      Named("verdict") = verdict_codes(judge_sizes(*job.likelihood, at, shape, partition)));
}

// `target` is list(weights) or list(groups, group, whole), with the Pin's other fields.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_profile(const Rcpp::List& problem, const Rcpp::List& target, double at, SEXP starts,
                        const Rcpp::List& control) {
  Job job(problem, control["threads"]);
  Pin pin;
  pin.at = at;
  pin.stiffness = target["stiffness"];
  if (target.containsElementNamed("weights")) {
    pin.weights = job.point(target["weights"]);
  } else {
    pin.size = {as_groups(target["groups"]), Rcpp::as<int>(target["group"]) - 1, target["whole"]};
    pin.support = target["support"];
  }
  const Matrix from = job.points(starts);
  ProfilePoint best{from.col(0), -kInfinity, 0, kNaN, false};
  for (Index s = 0; s < from.cols(); ++s) {
    const ProfilePoint point =
        profile_point(*job.likelihood, pin, from.col(s), as_control(control), job.context);
    if (point.value + point.penalty > best.value + best.penalty) best = point;
  }
  return Rcpp::List::create(Named("theta") = to_r(best.theta),
                            Named("loglik") = best.value + job.likelihood->constant(),
                            Named("penalty") = best.penalty, Named("subject") = best.subject,
                            Named("converged") = best.converged);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_refit(const Rcpp::List& problem, SEXP counts, SEXP starts, SEXP reference,
                      const Rcpp::List& control) {
  Job job(problem, control["threads"]);
  const std::vector<Outcome> outcomes =
      refit_each(*job.likelihood, as_matrix(counts), job.points(starts), job.point(reference),
                 as_control(control), job.context);
  std::vector<Optimum> optima;
  std::vector<int> status;
  Matrix travelled =
      Matrix::Zero(job.likelihood->parameters(), static_cast<Index>(outcomes.size()));
  for (const Outcome& outcome : outcomes) {
    if (outcome.travelled.size() > 0)
      travelled.col(static_cast<Index>(optima.size())) = outcome.travelled;
    optima.push_back(outcome.optimum);
    status.push_back(1 + static_cast<int>(outcome.status));
  }
  // The constant depends on the counts, and cancels between models of one resample.
  Rcpp::List found = optima_to_r(optima, job.likelihood->parameters(), 0);
  found["status"] = status;
  found["travelled"] = to_r(travelled);
  return found;
}

// The groups' sizes in each resample: infinite or NaN where the verdict says so, which is only
// sought where `doubtful`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_resample_sizes(const Rcpp::List& problem, SEXP counts, SEXP thetas,
                                        const std::vector<int>& doubtful, const Rcpp::List& groups,
                                        int threads) {
  Job job(problem, threads);
  const Matrix weights = as_matrix(counts);
  const Matrix at = job.points(thetas);
  const Groups partition = as_groups(groups);
  Matrix found = Matrix::Constant(partition.count, at.cols(), kNaN);
  std::vector<std::unique_ptr<Likelihood>> clones(job.context.threads());
  job.context.parallel_for(at.cols(), [&](std::ptrdiff_t i, int worker) {
    if (at.col(i).hasNaN()) return;
    if (!clones[worker]) clones[worker] = job.likelihood->clone();
    Likelihood& own = *clones[worker];
    own.set_counts(weights.col(i));
    const Sizes sizes = own.sizes(at.col(i), partition, false);
    found.col(i) = sizes.observed + sizes.missed;
    if (doubtful[i] == 0) return;
    const auto verdicts = judge_sizes(own, at.col(i), assess(own, at.col(i), false), partition);
    for (int g = 0; g < partition.count; ++g) {
      if (verdicts[g] == Verdict::kInfinite) found(g, i) = kInfinity;
      if (verdicts[g] == Verdict::kUndetermined) found(g, i) = kNaN;
    }
  });
  return to_r(found);
}
