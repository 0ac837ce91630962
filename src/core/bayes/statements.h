#ifndef UNLISTED_BAYES_STATEMENTS_H
#define UNLISTED_BAYES_STATEMENTS_H

#include <cstdint>
#include <vector>

#include "core/bayes/copula.h"
#include "core/optimize/context.h"
#include "core/optimize/types.h"

namespace unlisted::bayes {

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
