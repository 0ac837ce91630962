#ifndef UNLISTED_DIRICHLET_MODEL_H
#define UNLISTED_DIRICHLET_MODEL_H

#include <cstdint>
#include <vector>

// Manrique-Vallier's (2016) model. Lists are independent within classes, a class's chance of being
// on a list is uniform, the classes' shares come from a truncated stick-breaking process, and the
// size N has the prior 1 / N.
//
// That prior is a Poisson count whose mean M has the prior 1 / M. So a class is described here by
// its expected size, and the count of each history is Poisson.
namespace unlisted::dirichlet {

// The observed histories as a tree: each adds one list to its parent. Its probability is then its
// parent's times one odds, whatever the number of lists. The root is the history on no list.
struct Histories {
  struct Node {
    int parent, list;
    double count;  // 0 for a history that is only on the way to another
  };

  // Bit j of a code says whether the history is on list j.
  Histories(const std::vector<std::uint64_t>& codes, const std::vector<double>& counts, int width);

  int lists;
  double people = 0;
  std::vector<Node> nodes;  // parents come before their children
};

struct Prior {
  int classes;
  double shape, rate;  // of the concentration's gamma prior
};

// Two classes side by side, which every processor can multiply in one instruction.
using Pair = double __attribute__((vector_size(16)));

// Rows by classes. An odd number of classes is padded with one that holds nobody.
class Grid {
 public:
  Grid(int rows, int classes, double value = 0)
      : pairs_((classes + 1) / 2),
        values_(static_cast<std::size_t>(rows) * pairs_, Pair{value, value}) {}

  int pairs() const { return pairs_; }
  Pair* row(int i) { return values_.data() + static_cast<std::size_t>(i) * pairs_; }
  const Pair* row(int i) const { return values_.data() + static_cast<std::size_t>(i) * pairs_; }
  double get(int i, int k) const { return row(i)[k / 2][k % 2]; }
  void set(int i, int k, double value) { row(i)[k / 2][k % 2] = value; }

 private:
  int pairs_;
  std::vector<Pair> values_;
};

struct State {
  State(int lists, int classes) : size(classes), chance(lists, classes, 0.5) {}

  std::vector<double> size;  // expected, by class
  Grid chance;               // lists by classes
  double concentration = 1;
};

// The expected counts under a state, and how the observed people divide among its classes.
class Expectation {
 public:
  Expectation(const Histories& histories, int classes);

  // Evaluates every class.
  void evaluate(const State& state);

  // From now until evaluate(), only the first `classes` will change.
  void restrict_to(int classes);

  // The two halves of an update, as the sizes may change between them.
  void update_chances(const State& state);
  void update_sizes(const State& state);

  double log_likelihood(const State& state) const;

  // The chance of being on no list.
  double unseen(int k) const { return unseen_.get(0, k); }

  // The expected count of a history in a class.
  double mean(int node, int k) const { return mean_.get(node, k); }

  // Observed people by class, in all and on each list.
  double members(int k) const { return below_.get(0, k); }
  const Grid& listed() const { return listed_; }

  // 1 / (chance (1 - chance)).
  const Grid& precision() const { return precision_; }

  int pairs() const { return pairs_; }

 private:
  template <int kPairs>
  void sweep();

  const Histories& histories_;
  int pairs_;
  Grid unseen_, odds_, precision_, listed_, mean_, below_;
  std::vector<double> total_, fixed_;  // by history: over all classes, and those that stay
};

}  // namespace unlisted::dirichlet

#endif
