#ifndef UNLISTED_DIRICHLET_CHAINS_H
#define UNLISTED_DIRICHLET_CHAINS_H

#include <cstdint>

#include "core/dirichlet/model.h"
#include "core/optimize/context.h"
#include "core/sample/convergence.h"

namespace unlisted::dirichlet {

struct Run {
  int chains, max_iterations;  // the latter for each chain, after its warm-up
  double rhat, effective;      // to reach
  std::uint64_t seed;
};

struct Draws {
  Matrix size;  // kept iterations by chains
  int iterations;
  Mixing mixing;  // of the kept sizes
  bool converged;
  double fit_rhat;  // of the log-likelihood: large if the chains are in different modes
  double classes;   // the mean number that hold observed people
};

// Lengthens the chains until they have mixed. The result does not depend on the threads.
Draws sample(const Histories& histories, const Prior& prior, const Run& run, Context& context);

}  // namespace unlisted::dirichlet

#endif
