#include "logit.h"

#include <string>

#include "core/logit/kernels.h"

namespace unlisted {
namespace {

std::vector<int> from_one_based(SEXP x) {
  std::vector<int> index = Rcpp::as<std::vector<int>>(x);
  for (int& i : index) --i;
  return index;
}

}  // namespace

std::vector<ListSet> as_list_sets(SEXP codes) {
  const Rcpp::NumericVector values(codes);
  return {values.begin(), values.end()};
}

ListEffects as_list_effects(const Rcpp::List& effects) {
  return {ListFeatures(Rcpp::as<int>(effects["lists"]), as_list_sets(effects["features"])),
          from_one_based(effects["slot_feature"]),
          from_one_based(effects["slot_column"]),
          as_matrix(effects["basis"]),
          as_vector(effects["offset"]),
          Rcpp::as<int>(effects["own"]),
          Rcpp::as<int>(effects["free_classes"])};
}

}  // namespace unlisted

// The log normaliser and the feature means for each row of natural parameters.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_history_moments(int lists, SEXP features, SEXP natural) {
  using namespace unlisted;
  HistoryDistribution distribution(ListFeatures(lists, as_list_sets(features)));
  distribution.evaluate(as_matrix(natural), Moments::kMeans);
  return Rcpp::List::create(Rcpp::Named("log_normaliser") = to_r(distribution.log_normaliser()),
                            Rcpp::Named("means") = to_r(distribution.means()));
}
