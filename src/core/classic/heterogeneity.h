#ifndef UNLISTED_CLASSIC_HETEROGENEITY_H
#define UNLISTED_CLASSIC_HETEROGENEITY_H

#include <vector>

#include "core/optimize/refit.h"

namespace unlisted {

struct NamedFit {
  double value = kNaN;  // the log-likelihood, without the log factorials of the counts
  double missed = kNaN;
  double variance = kNaN;  // of the size
  Index parameters = 0;
  Status status = Status::kFailed;
};

// Independent lists, Chao's lower bound, and then one model for each column of `shapes`, which is a
// function of the number of captures. The other arguments are those of CaptureLikelihood.
std::vector<NamedFit> fit_heterogeneity(const Vector& totals, const Vector& frequencies,
                                        const Matrix& shapes, Context& context);

}  // namespace unlisted

#endif
