#ifndef UNLISTED_OPTIMIZE_PROFILE_H
#define UNLISTED_OPTIMIZE_PROFILE_H

#include "core/optimize/maximise.h"

namespace unlisted {

// What a profile holds in place, and how. The subject t is weights' theta if there are weights, and
// the log of the size otherwise.
struct Pin {
  Vector weights;
  SizeTarget size;

  // With a stiffness, subtract stiffness (t - at)^2 / 2. The maximum then lies exactly on the
  // profile curve, though at a t slightly off `at`, so no multiplier has to be found.
  // Without, `at` is a missed count taken as data, Poisson with mean exp(t).
  double at = 0;
  double stiffness = 0;

  // Finite for a likelihood that is conditional on being seen. The mean is then itself known only
  // as well as a count of this many people, which makes the missed count negative binomial.
  double support = kInfinity;
};

struct ProfilePoint {
  Vector theta;
  double value;    // of the likelihood alone
  double penalty;  // what the pin adds; for a count, relative to its saturated value
  double subject;
  bool converged;
};

ProfilePoint profile_point(Likelihood& likelihood, const Pin& pin, const Vector& start,
                           const Control& control, Context& context);

}  // namespace unlisted

#endif
