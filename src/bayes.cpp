// Bindings of the Bayesian log-linear model. bayes_problem() in R describes `problem`.

#include "bindings.h"
#include "core/bayes/posterior.h"
#include "core/bayes/statements.h"
#include "sample.h"

namespace {

using Rcpp::Named;
using unlisted::as_indices;
using unlisted::as_matrix;
using unlisted::as_vector;
using unlisted::to_r;
namespace bayes = unlisted::bayes;

bayes::Data as_bayes_data(const Rcpp::List& problem) {
  bayes::Data data{{Rcpp::as<int>(problem["lists"]), as_indices(problem["corners"])},
                   as_indices(problem["strata"]),
                   as_indices(problem["cells"]),
                   as_vector(problem["counts"]),
                   {},
                   as_matrix(problem["possible"]),
                   as_indices(problem["kinds"]),
                   as_vector(problem["dependence"]),
                   {},
                   Rcpp::as<bool>(problem["leaves"])};
  for (const Rcpp::List group : Rcpp::List(problem["unplaced"])) {
    data.unplaced.push_back(
        {as_indices(group["strata"]), as_indices(group["cells"]), as_vector(group["counts"]),
         as_vector(group["lower"]), as_vector(group["upper"]),
         Rcpp::as<std::vector<int>>(group["erroneous"]), Rcpp::as<bool>(group["coupled"])});
  }
  for (const Rcpp::List term : Rcpp::List(problem["terms"])) {
    data.terms.push_back({Rcpp::as<int>(term["levels"]), as_indices(term["index"]),
                          as_vector(term["active"]), Rcpp::as<bool>(term["ordered"])});
  }
  return data;
}

bayes::Prior as_bayes_prior(const Rcpp::List& problem) {
  const Rcpp::List unseen = problem["unseen"];
  const unlisted::Vector guesses = as_vector(problem["guesses"]),
                         slopes = as_vector(unseen["slopes"]);
  return {{as_matrix(problem["means"]), as_matrix(problem["scales"]),
           as_vector(problem["log_weights"])},
          {as_vector(unseen["lifts"]),
           unseen["doubt"],
           as_vector(unseen["gates"]),
           as_vector(unseen["errors"]),
           {slopes[0], slopes[1], slopes[2], slopes[3]},
           unseen["nesting"],
           unseen["floor"],
           unseen["freedom"],
           as_vector(unseen["trust"]),
           as_vector(unseen["relative"]),
           as_vector(unseen["absolute"])},
          {guesses[0], guesses[1], guesses[2], guesses[3]}};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_bayes_needs(const Rcpp::List& problem) {
  const bayes::Needs needs = bayes::estimate_needs(as_bayes_data(problem));
  return Rcpp::List::create(Named("strata") = needs.strata_work, Named("trunk") = needs.trunk_work,
                            Named("bytes") = needs.bytes);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_bayes(const Rcpp::List& problem, const Rcpp::List& effort, int threads) {
  unlisted::Context context = unlisted::make_context(threads);
  const bayes::Posterior found =
      bayes::sample_posterior(as_bayes_data(problem), as_bayes_prior(problem),
                              {effort["draws"], effort["effective"], effort["error"],
                               effort["leisure"], effort["patience"], effort["iterations"]},
                              unlisted::draw_seed(), context);
  return Rcpp::List::create(
      Named("missed") = to_r(found.missed), Named("placed") = to_r(found.placed),
      Named("erroneous") = to_r(found.erroneous), Named("coefficients") = to_r(found.coefficients),
      Named("lifts") = to_r(found.lifts), Named("scales") = to_r(found.spreads),
      Named("check") =
          Rcpp::List::create(Named("observed") = to_r(found.observed),
                             Named("expected") = to_r(found.expected), Named("p") = found.excess),
      Named("sampler") = Rcpp::List::create(
          Named("exact") = true, Named("chains") = bayes::kChains,
          Named("iterations") = found.iterations, Named("rhat") = found.mixing.rhat,
          Named("effective") = found.mixing.effective, Named("error") = found.error));
}

// condition_by_copula() in R describes `problem`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_condition(const Rcpp::List& problem, int draws, int threads) {
  unlisted::Context context = unlisted::make_context(threads);
  const bayes::Copula copula{as_vector(problem["knots"]),     as_vector(problem["totals"]),
                             as_vector(problem["means"]),     as_vector(problem["slopes"]),
                             as_vector(problem["growths"]),   problem["scatter"],
                             as_matrix(problem["quantiles"]), as_matrix(problem["loadings"])};
  std::vector<bayes::Statement> statements;
  for (const Rcpp::List one : Rcpp::List(problem["statements"])) {
    statements.push_back({as_indices(one["blocks"]), one["seen"], one["at_least"], one["at_most"],
                          one["estimate"], one["below"], one["above"]});
  }
  return to_r(bayes::draw_given(copula, statements, draws, unlisted::draw_seed(), context));
}
