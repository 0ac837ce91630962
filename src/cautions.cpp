// The sums over histories behind R/table-cautions.R.

#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bindings.h"
#include "core/table/derived.h"

using namespace unlisted;
using Rcpp::Named;

// [[Rcpp::export(rng = false)]]
Rcpp::List core_derived_lists(const Rcpp::NumericVector& history, const Rcpp::NumericVector& counts,
                              int lists, double most_doubt) {
  if (counts.size() != history.size()) throw std::invalid_argument("the columns differ in length");
  std::vector<HistoryCount> rows(history.size());
  for (R_xlen_t i = 0; i < history.size(); ++i) {
    rows[i] = {static_cast<std::uint64_t>(history[i]), counts[i]};
  }
  Context context = make_context(1);
  Rcpp::List found;
  for (const Derivation& one : derived_lists(std::move(rows), lists, most_doubt, context)) {
    found.push_back(Rcpp::List::create(
        Named("list") = one.list + 1, Named("rule") = static_cast<int>(one.rule) + 1,
        Named("sources") = static_cast<double>(one.sources), Named("exceptions") = one.exceptions));
  }
  return found;
}

// The people of each group on each list: groups by lists. A row of group NA counts nowhere.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_list_sums(const Rcpp::NumericVector& history,
                                   const Rcpp::NumericVector& counts,
                                   const Rcpp::IntegerVector& group, int groups, int lists) {
  if (counts.size() != history.size() || group.size() != history.size()) {
    throw std::invalid_argument("the columns differ in length");
  }
  Rcpp::NumericMatrix sums(groups, lists);
  const std::uint64_t all = (std::uint64_t{1} << lists) - 1;
  for (R_xlen_t i = 0; i < history.size(); ++i) {
    if (group[i] < 1 || group[i] > groups) continue;
    for (auto on = static_cast<std::uint64_t>(history[i]) & all; on != 0; on &= on - 1) {
      sums(group[i] - 1, __builtin_ctzll(on)) += counts[i];
    }
  }
  return sums;
}
