#include "bindings.h"

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <string>
#include <utility>

#include "core/optimize/penalised.h"

namespace unlisted {

Vector as_vector(SEXP x) {
  const Rcpp::NumericVector values(x);
  return Eigen::Map<const Vector>(values.begin(), values.size());
}

Matrix as_matrix(SEXP x) {
  const Rcpp::NumericMatrix values(x);
  return Eigen::Map<const Matrix>(values.begin(), values.nrow(), values.ncol());
}

Rcpp::NumericVector to_r(const Vector& x) {
  return Rcpp::NumericVector(x.data(), x.data() + x.size());
}

Rcpp::NumericMatrix to_r(const Matrix& x) {
  return Rcpp::NumericMatrix(static_cast<int>(x.rows()), static_cast<int>(x.cols()), x.data());
}

std::vector<int> as_indices(SEXP x) {
  const Rcpp::IntegerVector values(x);
  std::vector<int> indices(values.size());
  std::transform(values.begin(), values.end(), indices.begin(),
                 [](int value) { return value == NA_INTEGER ? -1 : value - 1; });
  return indices;
}

Groups as_groups(const Rcpp::List& groups) {
  return {as_indices(groups["index"]), Rcpp::as<int>(groups["count"])};
}

Control as_control(const Rcpp::List& control) {
  const auto method = Rcpp::as<std::string>(control["method"]);
  Control found;
  if (method == "newton") found.method = Method::kNewton;
  if (method == "em") found.method = Method::kEm;
  if (!Rf_isNull(control["max_iterations"])) found.max_iterations = control["max_iterations"];
  found.tolerance = control["tolerance"];
  return found;
}

Context make_context(int threads) {
  using Clock = std::chrono::steady_clock;
  return Context(threads, [next = Clock::now() + std::chrono::seconds(3)](double share) mutable {
    poll_r();
    if (Clock::now() < next) return;
    next = Clock::now() + std::chrono::milliseconds(250);
    const Rcpp::Function show = Rcpp::Environment::namespace_env("unlisted")["show_core_progress"];
    show(share);
  });
}

namespace {

std::unique_ptr<Likelihood> make_model_likelihood(const Rcpp::List& problem, Context& context) {
  const auto model = Rcpp::as<std::string>(problem["model"]);
  if (model == "table") return make_table_likelihood(problem, context);
  if (model == "panel") return make_panel_likelihood(problem, context);
  if (model == "logit") return make_logit_likelihood(problem, context);
  throw std::invalid_argument("unknown model " + model);
}

}  // namespace

std::unique_ptr<Likelihood> make_likelihood(const Rcpp::List& problem, Context& context) {
  std::unique_ptr<Likelihood> model = make_model_likelihood(problem, context);
  if (!problem.containsElementNamed("penalty")) return model;
  const Rcpp::List given = problem["penalty"];
  Prior prior{as_matrix(given["root"]), {}, given["share_weight"]};
  const Rcpp::List classes = given["classes"];
  for (R_xlen_t i = 0; i < classes.size(); ++i) prior.classes.push_back(as_groups(classes[i]));
  return std::make_unique<Penalised>(std::move(model), std::move(prior),
                                     Rf_xlength(problem["counts"]));
}

}  // namespace unlisted
