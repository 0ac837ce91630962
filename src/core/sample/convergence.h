#ifndef UNLISTED_SAMPLE_CONVERGENCE_H
#define UNLISTED_SAMPLE_CONVERGENCE_H

#include "core/optimize/types.h"

namespace unlisted {

struct Mixing {
  double rhat, effective;
};

// Split, rank-normalised R-hat (the larger of the bulk's and the folded one) and the bulk effective
// size of Vehtari and others (2021), from iterations by chains. Both are NaN if a draw is NaN, all
// draws are equal, or there are under 12 iterations. Safe on any thread.
Mixing assess_chains(const Matrix& draws);

}  // namespace unlisted

#endif
