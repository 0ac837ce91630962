#ifndef UNLISTED_BAYES_MODEL_H
#define UNLISTED_BAYES_MODEL_H

#include <vector>

#include "core/bayes/data.h"
#include "core/sample/random.h"
#include "core/simd/packs.h"

namespace unlisted::bayes {

// What one evaluation finds. Each of the Packs has an item for each slot of the model.
struct State {
  Packs effects;  // the input: the sum of the stratum's effects
  // From value():
  Packs powers;         // the expected number seen, then the factors of each list and each order
  Packs sums, logs;     // of the weights of the cells
  Packs means;          // the expected number seen, then the means of the other effects' features
  Packs wanted;         // the expected counts that unplaced people need
  Matrix common;        // the shared factor of each cell, by kind of stratum; 0 if impossible
  Vector by_row;        // for each row of unplaced people, the sum of its expected counts
  Vector row_people;    // and its count, or the mean of that within its bounds
  double unlisted = 0;  // the weight of the cell on no list
  // From differentiate():
  Packs totals;     // the features summed over the people, with the unplaced shared out
  Packs score;      // the gradient in `effects`
  Vector expected;  // by cell, given the numbers seen
  // Scratch space.
  Packs shares, pooled;
  Vector by_cell;
};

// The log-likelihood of strata. The number seen in each is Poisson and their cells are log-linear.
// Rows with missing covariates are missing at random.
//
// Strata are computed four at a time. Each has a *slot*, and those that share a pack have the same
// impossible cells, so a few slots are empty. The trunk holds the effects of every *node*, which is
// a level of a term that is not the leaves, and then the shared coefficients.
class Model {
 public:
  explicit Model(const Data& data);

  const Data& data() const { return data_; }
  int width() const { return width_; }
  int nodes() const { return nodes_; }
  Index shared() const { return data_.features.size(); }
  Index trunk_size() const { return Index{nodes_} * width_ + shared(); }
  Index rows() const { return live_.rows(); }
  int slot(int stratum) const { return slots_[stratum]; }
  const Packs& live() const { return live_; }  // 1, or 0 in an empty slot
  const Packs& known_totals() const { return totals_; }
  const Matrix& design() const { return design_; }  // effects by cells
  double places() const { return static_cast<double>(places_.size()); }

  // The terms of the trunk are those from this one on.
  int first_term() const { return data_.leaves ? 1 : 0; }
  int first_node(int term) const { return first_nodes_[term]; }
  int node(int term, int stratum) const {
    return first_nodes_[term] + data_.terms[term].level[stratum];
  }

  State make_state() const;

  // Each stratum's sum of the trunk's effects, and the transpose of that.
  void gather(const Vector& trunk, Packs& sums) const;
  void scatter(const Packs& score, Vector& gradient) const;

  // At state.effects and the shared coefficients `beta`. Minus infinity where it overflows.
  double value(const double* beta, State& state) const;

  // Only the state's `sums`, `logs` and `means`, which are all that a stratum needs once everyone
  // has a place.
  void find_means(const double* beta, State& state) const;

  // These follow value() on the same state.
  void differentiate(State& state, double* beta_gradient) const;
  double missed(const State& state, int stratum) const;
  void chances(const State& state, int stratum, Eigen::Ref<Vector> by_cell) const;

  // The missed if the stratum's lists were independent, given those on one or two lists.
  double missed_if_independent(const State& state, int stratum) const;

  // Draws a count within each pair of bounds and a stratum for everyone who lacks one, and calls
  // put(stratum, cell, people). A fraction of a person is shared out. Erroneous records have cell
  // 0.
  template <typename Put>
  void place(const State& state, Random& random, Put put) const {
    Index row = 0;
    std::vector<double> people;
    for (const Unplaced& group : data_.unplaced) {
      people.resize(group.strata.size());
      const auto share = [&](int cell, double count) {
        place_row(state, row, count, random, people.data());
        for (std::size_t j = 0; j < people.size(); ++j) {
          if (people[j] > 0) put(group.strata[j], cell, people[j]);
        }
      };
      for (Index i = 0; i < group.counts.size(); ++i, ++row) {
        const double count =
            group.lower[i] == group.upper[i]
                ? group.counts[i]
                : draw_bounded(state.by_row[row], group.lower[i], group.upper[i], random);
        share(group.cells[i], count);
        if (group.erroneous[i] != 0) share(0, group.upper[i] - count);
      }
    }
  }

 private:
  double sum_cells(const double* beta, State& state, bool with_wanted) const;
  double spread_cells(State& state, bool with_score) const;
  void assign_slots();
  void index_unplaced();
  double unplaced_value(State& state) const;
  void share_unplaced(State& state) const;
  void place_row(const State& state, Index row, double count, Random& random, double* people) const;
  static double draw_bounded(double rate, double lower, double upper, Random& random);

  const Data& data_;
  int width_, nodes_ = 0;
  std::vector<int> slots_, first_nodes_;
  std::vector<int> nodes_by_slot_;  // by row of packs, term and lane
  Matrix possible_;                 // cells by distinct kinds
  std::vector<int> kinds_;          // by row of packs
  // The runs of four cells, sorted by the number of lists in their first, and where each number
  // starts.
  std::vector<int> runs_, run_starts_;
  Matrix design_;
  Packs live_, totals_;
  Vector known_by_cell_, by_cell_;

  // The cells that each row of packs must supply for the unplaced, and for each row of unplaced
  // people its count and its places in State::wanted.
  std::vector<int> wanted_cells_, wanted_starts_, places_, place_starts_;
  Vector row_counts_;
  struct Bounded {
    Index row;
    int cell;
    double lower, upper;
  };
  std::vector<Bounded> bounded_;
};

}  // namespace unlisted::bayes

#endif
