#ifndef UNLISTED_DIRICHLET_JUMPS_H
#define UNLISTED_DIRICHLET_JUMPS_H

#include <vector>

#include "core/dirichlet/model.h"
#include "core/optimize/types.h"
#include "core/sample/random.h"

namespace unlisted::dirichlet {

// How many classes, from the first on, are large enough to belong to a mode. The others come and
// go.
int major_classes(const State& state);

// Puts the classes in decreasing order of size.
void sort_classes(State& state, int lists);

// A Student distribution fitted to the major classes of one mode, whatever their order.
//
// Its coordinates follow what the data fix, so that ridges are straight. A class has the log odds
// of its likeliest list, and the cube roots of its counts on that list alone and with each other
// one. For each list, the class with the most people on it gives its place to the cube root of the
// total on that list alone.
class Mode {
 public:
  // The states must have `classes` major classes, in one order.
  Mode(const std::vector<State>& states, int classes, int lists);

  int classes() const { return classes_; }
  bool usable() const { return usable_; }
  bool covers(const State& state) const;

  // The density of a state's major classes in their order, which is drawn in proportion to size.
  double log_density(const State& state) const;

  // Replaces the major classes. False if the draw is no state, or one that would be read otherwise.
  bool draw(State& state, Random& random) const;

 private:
  std::vector<int> match(const State& state) const;
  double encode(const State& state, const std::vector<int>& places, Vector& point) const;
  bool is_paired(int j, int k) const { return j != leading_[k] && k != largest_[j]; }
  double distance(const Vector& point) const;

  int classes_, lists_;
  bool usable_ = false;
  std::vector<int> largest_;  // by list: the class that gives its place
  std::vector<int> leading_;  // by class: its likeliest list
  Matrix centre_, spread_;    // of the square roots of the chances: lists by classes
  Vector mean_;
  Matrix root_;  // Cholesky's factor of the covariance
  double log_constant_ = 0;
};

// Metropolis proposals of a whole state from known modes. With few lists, two sets of classes can
// fit alike and give sizes that differ threefold, and local moves pass between them very seldom.
// Returns the number accepted. `expected` describes `state` before and after.
int jump(const std::vector<Mode>& modes, State& state, Expectation& expected, int lists, int tries,
         Random& random);

}  // namespace unlisted::dirichlet

#endif
