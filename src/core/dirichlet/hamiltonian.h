#ifndef UNLISTED_DIRICHLET_HAMILTONIAN_H
#define UNLISTED_DIRICHLET_HAMILTONIAN_H

#include <vector>

#include "core/dirichlet/model.h"
#include "core/sample/random.h"

namespace unlisted::dirichlet {

// Hamiltonian moves of the sizes and chances, with the people's classes summed out. The data fix
// only some directions, and a Gibbs sampler needs about as many sweeps as there are people to
// wander along the others. A trajectory needs about the square root.
//
// Classes grow and vanish, so no fixed mass matrix suits. These coordinates need none:
// * A chance is the height of a point on a sphere. A uniform point has a uniform height, and the
//   sphere's metric is one person's Fisher information, so a class moves at 1 / sqrt(size).
// * A size is a quarter of a point's squared distance from the origin of a plane, where a Poisson
//   count has information 1. It moves faster in a class that the lists seldom see.
// Each speed depends only on what is held still in its part of a step, so every part is reversible
// and keeps volume.
class Hamiltonian {
 public:
  Hamiltonian(int lists, int classes);

  // One trajectory, accepted or not. `expected` describes `state` before and after.
  // Returns the probability of acceptance.
  double move(State& state, Expectation& expected, double step, int steps, Random& random);

 private:
  struct Point {
    double x, y, dx, dy;
  };

  double energy(const State& state, const Expectation& expected) const;
  void kick(const State& state, const Expectation& expected, double time);
  void drift_sizes(State& state, const Expectation& expected, double time);
  void drift_chances(State& state, int pairs, double time);
  void set_speeds(const State& state, double time);

  int lists_, moving_ = 0;
  std::vector<Point> points_;
  std::vector<double> tails_;  // the sum of the sizes from each class on
  Grid rise_, squared_speed_;  // on the spheres: the chance's rate of change, and the whole motion
  Grid time_, size_;           // one row each
  State start_;
};

}  // namespace unlisted::dirichlet

#endif
