#ifndef UNLISTED_BAYES_CHAINS_H
#define UNLISTED_BAYES_CHAINS_H

#include <cstdint>
#include <vector>

#include "core/bayes/mixture.h"
#include "core/sample/convergence.h"

namespace unlisted::bayes {

// Draws components in proportion to their weights.
class Urn {
 public:
  explicit Urn(const Vector& weights);
  int draw(Random& random) const;

 private:
  std::vector<double> cumulative_;
};

struct Effort {
  int draws;
  // The Monte Carlo error that is aimed at in the ends of a 95% interval, on the log scale.
  double error;
  // Operations as in Mixture::cost(), and iterations a chain.
  double budget, iterations;
};

struct Sample {
  Matrix points;  // parameters by draws
  std::vector<int> components;
  std::vector<double> lifts;
  Mixing mixing;  // of the log of the expected number missed, as is `error`
  double error, iterations, acceptance;
};

// Draws from the exact posterior by Markov chain Monte Carlo, in the coordinates that make
// `mixture` standard normal. Where that is nearly exact, most proposals are independent draws.
// Otherwise it alternates Hamiltonian moves with jumps between components at fixed coordinates.
Sample run_chains(const Mixture& mixture, const Effort& effort, std::uint64_t seed,
                  Context& context);

}  // namespace unlisted::bayes

#endif
