#ifndef UNLISTED_BAYES_UNSEEN_H
#define UNLISTED_BAYES_UNSEEN_H

#include "core/bayes/data.h"
#include "core/sample/random.h"

namespace unlisted::bayes {

// The part of the prior that changes the number missed and no observed cell. The data say nothing
// about it, so it is drawn afresh for each point of a chain.
struct Unseen {
  // The log of the number missed moves by an exponential with a mean for each scale of the grid, or
  // by a normal if `doubt` gives it a deviation.
  Vector lifts;
  double doubt;

  // For each scale, how the missed are divided among the strata: the share of the model's
  // differences in log odds that is believed, and the deviation of unseen ones.
  Vector trust, unseen;

  // Turns the expected numbers missed that the log-linear model gives into the final ones. Returns
  // the change in the log of their total.
  double apply(const Data& data, int scale, const Vector& seen, Vector& missed,
               Random& random) const;
};

}  // namespace unlisted::bayes

#endif
