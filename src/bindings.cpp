#include "bindings.h"

#include <algorithm>
#include <stdexcept>
#include <string>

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
  return Context(threads, [] { Rcpp::checkUserInterrupt(); });
}

std::unique_ptr<Likelihood> make_likelihood(const Rcpp::List& problem, Context& context) {
  const auto model = Rcpp::as<std::string>(problem["model"]);
  if (model == "table") return make_table_likelihood(problem, context);
  if (model == "panel") return make_panel_likelihood(problem, context);
  if (model == "logit") return make_logit_likelihood(problem, context);
  throw std::invalid_argument("unknown model " + model);
}

}  // namespace unlisted
