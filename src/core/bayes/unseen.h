#ifndef UNLISTED_BAYES_UNSEEN_H
#define UNLISTED_BAYES_UNSEEN_H

#include <array>

#include "core/bayes/chain.h"
#include "core/bayes/data.h"

namespace unlisted::bayes {

// The random part of the change in the log of the number missed, then what the rest of it depends
// on: the grid's scale, the model's log odds of being missed, those of independent lists, how
// unequal the lists are, and how nested.
constexpr int kLiftParts = 6;
using Lift = std::array<double, kLiftParts>;

// The part of the prior that changes the number missed and no observed cell. It may depend on the
// chances of the observed cells. The data say nothing more about it, so it is drawn afresh for each
// point of a chain. vignette("model") gives the formulas. Each Vector has a value for each scale.
struct Unseen {
  // The log of the number missed moves by an exponential with mean `lifts`, or by a normal if
  // `doubt` gives it a deviation.
  Vector lifts;
  double doubt;

  // It also moves by `gates` times a regression with these `slopes`: on 1, the log odds of
  // independent lists, what the model adds to those, and the inequality. Student's t adds an error,
  // whose scale is at least `floor`, and grows with `errors` and exp(nesting * nestedness).
  Vector gates, errors;
  std::array<double, 4> slopes;
  double nesting, floor, freedom;

  // How the missed are divided among the strata: the share of the model's differences in log odds
  // that is believed, and the deviation of unseen ones, in part `relative` to the visible ones.
  Vector trust, relative, absolute;

  // Turns the expected numbers missed that the log-linear model gives into the final ones.
  Lift apply(const Data& data, Snapshot& snapshot, Random& random) const;

 private:
  void divide(const Data& data, Snapshot& snapshot, Random& random) const;
};

}  // namespace unlisted::bayes

#endif
