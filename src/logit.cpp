#include "logit.h"

#include <algorithm>
#include <memory>
#include <stdexcept>

#include "core/logit/mixture.h"
#include "core/logit/sampler.h"
#include "core/simd/kernels.h"

namespace unlisted {
namespace {

// A view of R's own memory, which can be large.
MatrixMap view_matrix(SEXP x) {
  if (TYPEOF(x) != REALSXP || Rf_isMatrix(x) == FALSE) {
    throw std::invalid_argument("a numeric matrix is needed");
  }
  return {REAL(x), Rf_nrows(x), Rf_ncols(x)};
}

std::unique_ptr<LogitMixture> make_mixture(const Rcpp::List& problem, Context& context) {
  auto model = std::make_shared<const LogitModel>(
      as_list_effects(problem["effects"]), Rcpp::as<int>(problem["classes"]),
      view_matrix(problem["x"]), view_matrix(problem["membership"]));
  auto rows =
      std::make_shared<const Rows>(as_indices(problem["profile"]), as_indices(problem["cell"]),
                                   as_list_sets(problem["history"]));
  return std::make_unique<LogitMixture>(model, rows, as_vector(problem["counts"]), context);
}

}  // namespace

std::vector<ListSet> as_list_sets(SEXP codes) {
  const Rcpp::NumericVector values(codes);
  return {values.begin(), values.end()};
}

ListEffects as_list_effects(const Rcpp::List& effects) {
  return {ListFeatures(Rcpp::as<int>(effects["lists"]), as_list_sets(effects["features"])),
          as_indices(effects["slot_feature"]),
          as_indices(effects["slot_column"]),
          as_matrix(effects["basis"]),
          as_vector(effects["offset"]),
          Rcpp::as<int>(effects["own"]),
          Rcpp::as<int>(effects["free_classes"])};
}

std::unique_ptr<Likelihood> make_logit_likelihood(const Rcpp::List& problem, Context& context) {
  return make_mixture(problem, context);
}

}  // namespace unlisted

using namespace unlisted;
using Rcpp::Named;

// The log normaliser and the feature means for each row of natural parameters.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_history_moments(int lists, SEXP features, SEXP natural) {
  HistoryDistribution distribution(ListFeatures(lists, as_list_sets(features)));
  const MatrixMap all = view_matrix(natural);
  Vector log_normaliser(all.rows());
  Matrix means(all.rows(), all.cols());
  for (Index start = 0; start < all.rows(); start += Block::kRows) {
    const Index rows = std::min(Block::kRows, all.rows() - start);
    distribution.evaluate(all.middleRows(start, rows), Moments::kMeans);
    log_normaliser.segment(start, rows) = distribution.log_normaliser();
    means.middleRows(start, rows) = distribution.means();
    poll_r();
  }
  return Rcpp::List::create(Named("log_normaliser") = to_r(log_normaliser),
                            Named("means") = to_r(means));
}

// Deals out `people`, a matrix of rows of `natural` by replicates, and keeps those on some list.
// [[Rcpp::export]]
Rcpp::List core_draw_histories(int lists, SEXP features, SEXP natural, SEXP people) {
  HistorySampler sampler(ListFeatures(lists, as_list_sets(features)),
                         [](double trials, double chance) { return R::rbinom(trials, chance); });
  const MatrixMap all = view_matrix(natural);
  const MatrixMap sizes = view_matrix(people);
  std::vector<int> rows, replicates;
  std::vector<double> histories, counts;
  for (int row = 0; row < all.rows(); ++row) {
    if (row % Block::kRows == 0) poll_r();
    sampler.set_natural(all.middleRows(row, 1));
    for (int replicate = 0; replicate < sizes.cols(); ++replicate) {
      sampler.draw(sizes(row, replicate), [&](ListSet history, double count) {
        if (history == 0) return;
        rows.push_back(row + 1);
        replicates.push_back(replicate + 1);
        histories.push_back(static_cast<double>(history));
        counts.push_back(count);
      });
    }
  }
  return Rcpp::List::create(Named("row") = rows, Named("replicate") = replicates,
                            Named("history") = histories, Named("count") = counts);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_logit_empirical_information(const Rcpp::List& problem, SEXP theta,
                                                     int threads) {
  Context context = make_context(threads);
  return to_r(make_mixture(problem, context)->empirical_information(as_vector(theta)));
}

// The rest let the tests reach what users meet only indirectly.

// [[Rcpp::export(rng = false)]]
Rcpp::List core_logit_log_size(const Rcpp::List& problem, SEXP theta, const Rcpp::List& groups,
                               int group, bool whole) {
  Context context = make_context(1);
  Vector gradient;
  Matrix hessian;
  const double value =
      make_mixture(problem, context)
          ->log_size(as_vector(theta), {as_groups(groups), group - 1, whole}, &gradient, &hessian);
  return Rcpp::List::create(Named("value") = value, Named("gradient") = to_r(gradient),
                            Named("hessian") = to_r(hessian));
}

// exp(x), log(x) and log1p(x), by column.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_logit_kernels(SEXP x) {
  Matrix values = as_vector(x).replicate(1, 3);
  exp_in_place(values.col(0).data(), values.rows());
  log_in_place(values.col(1).data(), values.rows());
  log1p_in_place(values.col(2).data(), values.rows());
  return to_r(values);
}

// [[Rcpp::export(rng = false)]]
bool core_force_portable_kernels(bool portable) { return force_portable_kernels(portable); }
