#include "sample.h"

#include <string>

#include "bindings.h"
#include "core/sample/convergence.h"
#include "core/sample/random.h"

std::uint64_t unlisted::draw_seed() {
  const Rcpp::RNGScope scope;
  const auto half = [] { return static_cast<std::uint64_t>(unif_rand() * 0x1p32); };
  const std::uint64_t high = half();
  return high << 32 | half();
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_assess_chains(SEXP draws) {
  const unlisted::Mixing mixing = unlisted::assess_chains(unlisted::as_matrix(draws));
  return Rcpp::NumericVector::create(Rcpp::Named("rhat") = mixing.rhat,
                                     Rcpp::Named("effective") = mixing.effective);
}

// Lets the tests compare each distribution with R's.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_random(int count, const std::string& kind, double first, double second) {
  unlisted::Random random(unlisted::draw_seed(), 0);
  const auto draw = [&] {
    if (kind == "normal") return random.normal();
    if (kind == "exponential") return random.exponential();
    if (kind == "gamma") return random.gamma(first);
    if (kind == "log_gamma") return random.log_gamma(first);
    if (kind == "poisson") return random.poisson(first);
    if (kind == "binomial") return random.binomial(first, second);
    return random.uniform();
  };
  Rcpp::NumericVector draws(count);
  for (double& value : draws) value = draw();
  return draws;
}
