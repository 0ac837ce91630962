#ifndef UNLISTED_TABLE_BINDINGS_H
#define UNLISTED_TABLE_BINDINGS_H

#include "bindings.h"
#include "core/table/factored.h"
#include "core/table/likelihood.h"

namespace unlisted {

TableLikelihood as_table_likelihood(const Rcpp::List& problem, Context& context);

}  // namespace unlisted

#endif
