#include <vector>

#include "bindings.h"
#include "core/dirichlet/chains.h"
#include "sample.h"

// [[Rcpp::export(rng = false)]]
Rcpp::List core_dirichlet(const std::vector<double>& history, const std::vector<double>& counts,
                          int lists, const Rcpp::List& settings) {
  namespace model = unlisted::dirichlet;
  const model::Histories histories({history.begin(), history.end()}, counts, lists);
  const Rcpp::NumericVector concentration = settings["concentration"];
  const model::Prior prior{Rcpp::as<int>(settings["max_classes"]), concentration[0],
                           concentration[1]};
  const model::Run run{Rcpp::as<int>(settings["chains"]), Rcpp::as<int>(settings["max_iterations"]),
                       Rcpp::as<double>(settings["rhat"]), Rcpp::as<double>(settings["effective"]),
                       unlisted::draw_seed()};
  unlisted::Context context = unlisted::make_context(Rcpp::as<int>(settings["threads"]));
  const model::Draws draws = model::sample(histories, prior, run, context);
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("size") = unlisted::to_r(draws.size), Named("iterations") = draws.iterations,
      Named("rhat") = draws.mixing.rhat, Named("effective") = draws.mixing.effective,
      Named("converged") = draws.converged, Named("fit_rhat") = draws.fit_rhat,
      Named("classes") = draws.classes);
}
