#ifndef UNLISTED_BAYES_POSTERIOR_H
#define UNLISTED_BAYES_POSTERIOR_H

#include "core/bayes/chains.h"

namespace unlisted::bayes {

struct Posterior {
  // Draws by strata: the people missed, and those with missing covariates who belong there. The
  // second is empty if there are none.
  Matrix missed, placed;
  Matrix coefficients;  // draws by shared coefficients
  Vector lifts;

  // The posterior predictive check: cells by strata, or one column for all of many strata. `excess`
  // is the share of draws in which new data lie further from the model than the real ones.
  Matrix observed, expected;
  double excess;
};

// From the points of `sample`, or if that is null from `draws` points of the approximation.
Posterior draw_people(const Mixture& mixture, const Sample* sample, int draws, std::uint64_t seed,
                      Context& context);

}  // namespace unlisted::bayes

#endif
