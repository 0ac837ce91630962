// Sums of a survey's replicate weights, which are too many to copy.

#include <Rcpp/Lightest>
#include <stdexcept>

#include "poll.h"

// Entry i adds amount[i] * weights(row[i], r) to its pattern in replicate r. Both count from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_replicate_sums(const Rcpp::NumericMatrix& weights,
                                        const Rcpp::IntegerVector& row,
                                        const Rcpp::NumericVector& amount,
                                        const Rcpp::IntegerVector& pattern, int patterns) {
  const R_xlen_t entries = row.size();
  bool valid = amount.size() == entries && pattern.size() == entries;
  for (R_xlen_t i = 0; valid && i < entries; ++i) {
    valid = row[i] >= 1 && row[i] <= weights.nrow() && pattern[i] >= 1 && pattern[i] <= patterns;
  }
  if (!valid) throw std::invalid_argument("the weights do not belong to these rows");
  Rcpp::NumericMatrix sums(patterns, weights.ncol());
  const int* const rows = row.begin();
  const int* const groups = pattern.begin();
  const double* const amounts = amount.begin();
  for (R_xlen_t r = 0; r < weights.ncol(); ++r) {
    const double* const from = weights.begin() + r * weights.nrow();
    double* const to = sums.begin() + r * patterns;
    for (R_xlen_t i = 0; i < entries; ++i) to[groups[i] - 1] += amounts[i] * from[rows[i] - 1];
    unlisted::poll_r();
  }
  return sums;
}
