#ifndef UNLISTED_SEARCH_SEARCH_H
#define UNLISTED_SEARCH_SEARCH_H

#include <vector>

#include "core/search/fitter.h"

namespace unlisted {

std::vector<Candidate> fit_models(Fitters& fitters, const std::vector<Model>& models,
                                  Context& context);

// Moves to the best neighbour until none is better. Returns every model that it fitted.
std::vector<Candidate> stepwise(Fitters& fitters, const Space& space, const Model& start,
                                Context& context);

struct Ranking {
  std::vector<Candidate> models;
  double fitted = 0, failed = 0;
  double left_out = 0;  // at most this share of all models' weight lies outside `models`
};

// The `keep` best models with an estimable size, by branch and bound. Others fill any places that
// remain. Every likelihood must be concave, so that a fit bounds those of the models within it.
// With `weigh`, it goes on past the proof to tighten `left_out`. It gives up after `most` fits,
// and then returns no model.
Ranking best_models(Fitters& fitters, const Space& space, std::size_t keep, bool weigh, double most,
                    Context& context);

}  // namespace unlisted

#endif
