#ifndef UNLISTED_BAYES_POSTERIOR_H
#define UNLISTED_BAYES_POSTERIOR_H

#include <cstdint>

#include "core/bayes/effects.h"
#include "core/bayes/grid.h"
#include "core/bayes/recorder.h"
#include "core/optimize/context.h"
#include "core/sample/convergence.h"

namespace unlisted::bayes {

constexpr int kChains = 4;

struct Prior {
  Grid grid;
  Unseen unseen;
  ByPart guesses;  // see Effects
};

// The chains run until the total has `effective` draws, or `patience` is spent. While `leisure`
// lasts, they also go on until the ends of its 95% interval have a Monte Carlo error of `error`, on
// the log scale. Both are in the units of Chain::work.
struct Effort {
  int draws;
  double effective, error, leisure, patience;
  double iterations;  // of each chain, at most
};

// What a fit will take, known before it starts. Infinite if the covariates cross too much.
struct Needs {
  double strata_work, trunk_work;  // of one iteration, in the units of Chain::work
  double bytes;                    // without the draws
};
Needs estimate_needs(const Data& data);

struct Posterior {
  // Draws are rows, chain after chain and in their order. The first three are by stratum: the
  // people missed, and Snapshot's `placed` and `erroneous`. `lifts` is what Unseen::apply()
  // returns.
  Matrix missed, placed, erroneous, coefficients, lifts;
  Vector spreads;  // the mean scale of each part of each term

  // The means of Check, and its p-value.
  Matrix observed, expected;
  double excess = 0;

  Mixing mixing{};  // of the total, over the draws that are returned
  double error = 0, iterations = 0;
};

Posterior sample_posterior(const Data& data, const Prior& prior, const Effort& effort,
                           std::uint64_t seed, Context& context);

}  // namespace unlisted::bayes

#endif
