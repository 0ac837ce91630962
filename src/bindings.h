#ifndef UNLISTED_BINDINGS_H
#define UNLISTED_BINDINGS_H

// Conversions between R's objects and the core's. R has validated everything that arrives here.

#include <Rcpp/Lightest>
#include <memory>
#include <vector>

#include "core/optimize/maximise.h"
#include "poll.h"

namespace unlisted {

Vector as_vector(SEXP x);
Matrix as_matrix(SEXP x);
Rcpp::NumericVector to_r(const Vector& x);
Rcpp::NumericMatrix to_r(const Matrix& x);

// R's indices from 1 as indices from 0, and NA as -1.
std::vector<int> as_indices(SEXP x);

Control as_control(const Rcpp::List& control);

// From list(index, count), where the index counts from 1 and NA means no group.
Groups as_groups(const Rcpp::List& groups);

// A context that stops on Ctrl-C or a time limit, and shows progress once it has run a while.
Context make_context(int threads);

// Builds the likelihood that problem$model names, less any problem$penalty. It must not outlive
// `problem` or `context`.
std::unique_ptr<Likelihood> make_likelihood(const Rcpp::List& problem, Context& context);

// One for each model, in the model's own binding file.
std::unique_ptr<Likelihood> make_table_likelihood(const Rcpp::List& problem, Context& context);
std::unique_ptr<Likelihood> make_panel_likelihood(const Rcpp::List& problem, Context& context);
std::unique_ptr<Likelihood> make_logit_likelihood(const Rcpp::List& problem, Context& context);

}  // namespace unlisted

#endif
