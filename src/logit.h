#ifndef UNLISTED_LOGIT_H
#define UNLISTED_LOGIT_H

#include "bindings.h"
#include "core/logit/effects.h"

namespace unlisted {

// From the numbers that history_codes() gives in R.
std::vector<ListSet> as_list_sets(SEXP codes);

// From the list that list_effects() gives in R.
ListEffects as_list_effects(const Rcpp::List& effects);

}  // namespace unlisted

#endif
