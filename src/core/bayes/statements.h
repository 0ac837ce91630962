#ifndef UNLISTED_BAYES_STATEMENTS_H
#define UNLISTED_BAYES_STATEMENTS_H

#include <cstdint>
#include <vector>

#include "core/optimize/context.h"
#include "core/optimize/types.h"

namespace unlisted::bayes {

// A smooth stand-in for joint draws of the counts of some blocks of strata. Each block has a
// standard normal score, which is `loadings` times some shared normal factors plus an error of its
// own. Its count is the whole part of exp(q(score)), where q is linear between the evenly spaced
// `knots` and beyond them.
struct Copula {
  Vector knots;
  Matrix quantiles;  // knots by blocks
  Matrix loadings;   // blocks by factors, each row shorter than 1
};

// What is known of the size `seen` + the sum of some blocks' counts. An estimate, unless it is NaN,
// has a normal error on the log scale with one deviation `below` it and one `above`.
struct Statement {
  std::vector<int> blocks;
  double seen, at_least, at_most, estimate, below, above;
};

// Draws by blocks, from four Markov chains one after the other. A draw can break a bound only if no
// counts obey them all.
Matrix draw_given(const Copula& copula, const std::vector<Statement>& statements, int draws,
                  std::uint64_t seed, Context& context);

}  // namespace unlisted::bayes

#endif
