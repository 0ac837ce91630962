#include "bindings.h"
#include "core/classic/heterogeneity.h"

using namespace unlisted;

// A row for each model of fit_heterogeneity(). The columns are the fields of NamedFit.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_heterogeneity(SEXP totals, SEXP frequencies, SEXP shapes) {
  Context context = make_context(1);
  const std::vector<NamedFit> fits =
      fit_heterogeneity(as_vector(totals), as_vector(frequencies), as_matrix(shapes), context);
  Matrix found(static_cast<Index>(fits.size()), 5);
  Index row = 0;
  for (const NamedFit& fit : fits) {
    found.row(row++) << fit.value, fit.missed, fit.variance, static_cast<double>(fit.parameters),
        1 + static_cast<int>(fit.status);
  }
  return to_r(found);
}
