// Bindings of the Bayesian log-linear model. bayes_problem() in R describes `problem`.

#include <stdexcept>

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

bayes::Model as_model(const Rcpp::List& problem) {
  bayes::Data data;
  data.strata = as_indices(problem["strata"]);
  data.cells = as_indices(problem["cells"]);
  data.counts = as_vector(problem["counts"]);
  data.possible = as_matrix(problem["possible"]);
  data.kinds = as_indices(problem["kinds"]);
  data.dependence = as_vector(problem["dependence"]);
  for (const Rcpp::List group : Rcpp::List(problem["unplaced"])) {
    data.unplaced.push_back({as_indices(group["strata"]), as_indices(group["cells"]),
                             as_vector(group["counts"]), Rcpp::as<bool>(group["coupled"])});
  }
  int first = 0;
  for (const Rcpp::List term : Rcpp::List(problem["terms"])) {
    data.terms.push_back({first, Rcpp::as<int>(term["levels"]), as_indices(term["index"]),
                          as_vector(term["active"]), Rcpp::as<bool>(term["ordered"])});
    for (int& node : data.terms.back().nodes) node += first;
    first += data.terms.back().levels;
  }
  return {{Rcpp::as<int>(problem["lists"]), as_indices(problem["corners"])}, std::move(data)};
}

bayes::Grid as_grid(const Rcpp::List& problem) {
  return {as_matrix(problem["means"]),        as_matrix(problem["scales"]),
          as_vector(problem["log_weights"]),  as_vector(problem["lifts"]),
          Rcpp::as<double>(problem["doubt"]), as_vector(problem["trust"]),
          as_vector(problem["unseen"])};
}

}  // namespace

// The operations in one evaluation, or infinity if the groups cross too much to be fitted.
// [[Rcpp::export(rng = false)]]
double core_bayes_cost(const Rcpp::List& problem) {
  const bayes::Model model = as_model(problem);
  const bayes::Grid grid = as_grid(problem);
  unlisted::Context context = unlisted::make_context(1);
  try {
    return bayes::Mixture(model, grid, as_vector(problem["guesses"]), context).cost();
  } catch (const std::length_error&) {
    return unlisted::kInfinity;
  }
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_bayes(const Rcpp::List& problem, const Rcpp::List& effort, int threads) {
  const bayes::Model model = as_model(problem);
  const bayes::Grid grid = as_grid(problem);
  unlisted::Context context = unlisted::make_context(threads);
  const std::uint64_t seed = unlisted::draw_seed();
  const bool exact = effort["exact"];
  const int draws = effort["draws"];

  bayes::Mixture mixture(model, grid, as_vector(problem["guesses"]), context);
  mixture.fit(!exact);
  bayes::Sample sample{};
  if (exact) {
    sample = bayes::run_chains(
        mixture, {draws, effort["error"], effort["budget"], effort["iterations"]}, seed, context);
  }
  const bayes::Posterior found =
      bayes::draw_people(mixture, exact ? &sample : nullptr, draws, seed, context);
  return Rcpp::List::create(
      Named("missed") = to_r(found.missed), Named("placed") = to_r(found.placed),
      Named("coefficients") = to_r(found.coefficients), Named("lifts") = to_r(found.lifts),
      Named("scales") = to_r(mixture.effects().scales()),
      Named("check") =
          Rcpp::List::create(Named("observed") = to_r(found.observed),
                             Named("expected") = to_r(found.expected), Named("p") = found.excess),
      Named("sampler") = Rcpp::List::create(
          Named("exact") = exact, Named("centred") = mixture.converged(),
          Named("iterations") = sample.iterations, Named("acceptance") = sample.acceptance,
          Named("rhat") = sample.mixing.rhat, Named("effective") = sample.mixing.effective,
          Named("error") = sample.error));
}
