#ifndef UNLISTED_BAYES_MODEL_H
#define UNLISTED_BAYES_MODEL_H

#include <vector>

#include "core/bayes/blocks.h"
#include "core/bayes/features.h"

namespace unlisted::bayes {

// A grouping of the strata. Each of its levels is a node with a vector of effects: on the log of
// the number seen, on each list, and on the dependence of the lists.
struct Term {
  int first, levels;       // its nodes
  std::vector<int> nodes;  // by stratum
  Vector active;           // by effect: 1, or 0 where the term has none
  bool ordered;            // are neighbouring levels alike?
};

// People whose missing covariates leave them in any of several strata.
struct Unplaced {
  std::vector<int> strata, cells;
  Vector counts;  // by cell
  bool coupled;   // is what their places would tell taken out of the information?
};

struct Data {
  std::vector<int> strata, cells;  // of the people whose stratum is known
  Vector counts;
  std::vector<Unplaced> unplaced;
  Matrix possible;         // 0 or 1: cells by kinds of stratum
  std::vector<int> kinds;  // by stratum
  Vector dependence;       // what a unit of that effect adds, by number of lists
  std::vector<Term> terms;
};

// What one evaluation finds. Each thread has its own.
struct State {
  Matrix chances;       // cells by strata, given that a person is seen
  Vector seen, missed;  // expected, by stratum
  Matrix totals;        // effects by strata: sums over the people, with the unplaced shared out
  Vector common, by_cell, pooled, by_order;
  Matrix effects;
};

// The log-likelihood. The number seen in a stratum is Poisson and their cells are log-linear. The
// parameters are every node's effects, then the shared coefficients, of which the first belongs to
// the number seen. Rows with missing covariates are missing at random.
class Model {
 public:
  Model(Features features, Data data);

  const Features& features() const { return features_; }
  const Data& data() const { return data_; }
  int strata() const { return static_cast<int>(data_.kinds.size()); }
  Index width() const { return features_.lists() + 2; }
  Index shared() const { return features_.size(); }
  Index size() const { return nodes_ * width() + shared(); }

  // Minus infinity where it overflows.
  double value(const Eigen::Ref<const Vector>& x, State& state) const;

  // These follow value() on the same state.
  void gradient(State& state, Vector& result) const;
  // `weight` from 0 to 1 moves from the complete data's information to the observed.
  void information(State& state, double weight, Blocks& result) const;
  // The chance that someone in cell `i` of `group` is in each of its strata.
  static void places(const State& state, const Unplaced& group, std::size_t i, Vector& result);

  // An empty matrix with room for information(), and for links between neighbouring levels.
  Blocks layout() const;

  Vector start() const;

 private:
  double stratum_value(int stratum, double top, State& state) const;
  double unplaced_value(State& state) const;
  void add_between(int row, int column, const Eigen::Ref<const Matrix>& block, Blocks& to) const;
  void add_border(int stratum, const Matrix& block, Blocks& to) const;
  void remove_missing(const Unplaced& group, const State& state, const Matrix& means,
                      const Matrix& own_means, double weight, Blocks& from) const;

  Features features_;
  Data data_;
  Index nodes_ = 0;
  Matrix design_;   // effects by cells
  Matrix totals_;   // of the placed
  Vector by_cell_;  // everyone
};

}  // namespace unlisted::bayes

#endif
