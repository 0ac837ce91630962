#ifndef UNLISTED_BINDINGS_H
#define UNLISTED_BINDINGS_H

// Conversions between R's objects and the core's. R has validated everything that arrives here.

#include <Rcpp/Lightest>
#include <memory>

#include "core/optimize/context.h"
#include "core/optimize/likelihood.h"

namespace unlisted {

Vector as_vector(SEXP x);
Matrix as_matrix(SEXP x);
Rcpp::NumericVector to_r(const Vector& x);
Rcpp::NumericMatrix to_r(const Matrix& x);

// From list(index, count), where the index counts from 1 and NA means no group.
Groups as_groups(const Rcpp::List& groups);

// A context that stops on Ctrl-C.
Context make_context(int threads);

// Builds the likelihood that problem$model names. It must not outlive `problem` or `context`.
std::unique_ptr<Likelihood> make_likelihood(const Rcpp::List& problem, Context& context);

// One for each model, in the model's own binding file.
std::unique_ptr<Likelihood> make_table_likelihood(const Rcpp::List& problem, Context& context);

}  // namespace unlisted

#endif
