#ifndef UNLISTED_BAYES_DATA_H
#define UNLISTED_BAYES_DATA_H

#include <cmath>
#include <vector>

#include "core/bayes/features.h"

namespace unlisted::bayes {

constexpr int kMostLists = 8;

// A grouping of the strata. Each of its levels has a vector of effects: on the log of the number
// seen, on each list, and on the dependence of the lists.
struct Term {
  int levels;
  std::vector<int> level;  // by stratum
  Vector active;           // by effect: 1, or 0 where the term has none
  bool ordered;            // are neighbouring levels alike?
};

constexpr int kMostEffects = kMostLists + 2;

// People whose missing covariates leave them in any of several strata, or whose number is known
// only within bounds.
struct Unplaced {
  std::vector<int> strata, cells;
  // By cell. The bounds are equal where the count is exact, and `counts` lies between them.
  Vector counts, lower, upper;
  std::vector<int> erroneous;  // by cell: are the records that `upper` has too many nobody's?
  bool coupled;                // do the moves allow for what their places would have told?
};

struct Data {
  Features features;
  std::vector<int> strata, cells;  // of the people whose stratum is known
  Vector counts;
  std::vector<Unplaced> unplaced;
  Matrix possible;         // 0 or 1: cells by kinds of stratum
  std::vector<int> kinds;  // by stratum
  Vector dependence;       // what a unit of that effect adds, by number of lists
  std::vector<Term> terms;
  // Is the first term, which has a level for each stratum, moved level by level? Its effects are
  // then the *leaves*. All other parameters are the *trunk*, and move together.
  bool leaves;

  int strata_count() const { return static_cast<int>(kinds.size()); }
  int width() const { return features.lists() + 2; }

  bool any_erroneous() const {
    for (const Unplaced& group : unplaced) {
      for (const int erroneous : group.erroneous) {
        if (erroneous != 0) return true;
      }
    }
    return false;
  }

  // The people in each cell, whatever their stratum.
  Vector by_cell() const {
    Vector result = Vector::Zero(features.cells());
    for (Index i = 0; i < counts.size(); ++i) result[cells[i]] += counts[i];
    for (const Unplaced& group : unplaced) {
      for (Index i = 0; i < group.counts.size(); ++i) result[group.cells[i]] += group.counts[i];
    }
    return result;
  }

  // Shared coefficients to start from: independent lists, with as many missed as seen.
  Vector start() const {
    Vector beta = Vector::Zero(features.size()), listed = by_cell();
    features.to_corners(listed);
    beta[0] = std::log(listed[0] / strata_count());
    for (int k = 0; k < features.lists(); ++k) {
      beta[k + 1] = std::log((listed[1 << k] + 0.5) / (2 * listed[0] - listed[1 << k] + 0.5));
    }
    return beta;
  }
};

}  // namespace unlisted::bayes

#endif
