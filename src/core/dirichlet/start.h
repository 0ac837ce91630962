#ifndef UNLISTED_DIRICHLET_START_H
#define UNLISTED_DIRICHLET_START_H

#include <functional>

#include "core/dirichlet/model.h"
#include "core/sample/random.h"

namespace unlisted::dirichlet {

// A rough logarithm of the posterior mass of the mode near a state, up to a constant.
double rough_mass(const Histories& histories, State state);

// A state near a good mode. With many lists the modes differ by hundreds in log density, and a
// chain never leaves the one that it starts in. So this runs EM from a random state, then replaces
// one class at a time, until `patience` tries in a row have gained nothing. `check` may throw.
State searched_start(const Histories& histories, int classes, int patience, Random& random,
                     const std::function<void()>& check);

}  // namespace unlisted::dirichlet

#endif
