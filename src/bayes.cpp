// Bindings of the Bayesian log-linear model. bayes_problem() in R describes `problem`.

#include "bindings.h"
#include "core/bayes/posterior.h"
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
    data.unplaced.push_back({as_indices(group["strata"]), as_indices(group["cells"]),
                             as_vector(group["counts"]), Rcpp::as<bool>(group["coupled"])});
  }
  for (const Rcpp::List term : Rcpp::List(problem["terms"])) {
    data.terms.push_back({Rcpp::as<int>(term["levels"]), as_indices(term["index"]),
                          as_vector(term["active"]), Rcpp::as<bool>(term["ordered"])});
  }
  return data;
}

bayes::Prior as_bayes_prior(const Rcpp::List& problem) {
  const unlisted::Vector guesses = as_vector(problem["guesses"]);
  return {{as_matrix(problem["means"]), as_matrix(problem["scales"]),
           as_vector(problem["log_weights"])},
          {as_vector(problem["lifts"]), Rcpp::as<double>(problem["doubt"]),
           as_vector(problem["trust"]), as_vector(problem["unseen"])},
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
      Named("coefficients") = to_r(found.coefficients), Named("lifts") = to_r(found.lifts),
      Named("scales") = to_r(found.spreads),
      Named("check") =
          Rcpp::List::create(Named("observed") = to_r(found.observed),
                             Named("expected") = to_r(found.expected), Named("p") = found.excess),
      Named("sampler") = Rcpp::List::create(
          Named("exact") = true, Named("chains") = bayes::kChains,
          Named("iterations") = found.iterations, Named("rhat") = found.mixing.rhat,
          Named("effective") = found.mixing.effective, Named("error") = found.error));
}
