#ifndef UNLISTED_DIRICHLET_GIBBS_H
#define UNLISTED_DIRICHLET_GIBBS_H

#include <vector>

#include "core/dirichlet/model.h"
#include "core/sample/random.h"

namespace unlisted::dirichlet {

// The paper's Gibbs sweep, on counts. While the people have classes, the shares and chances can be
// integrated out, which allows long moves of the missed counts, the concentration and the order of
// the classes.
class Gibbs {
 public:
  Gibbs(const Histories& histories, const Prior& prior);

  // Returns a draw of the population's size. `expected` describes `state` before and after.
  double sweep(State& state, Expectation& expected, Random& random);

  // How many classes held observed people in the last sweep.
  int occupied() const;

 private:
  struct Class {
    double seen = 0, missed = 0;
    std::vector<double> listed;
    double size() const { return seen + missed; }
  };

  void allocate(const Expectation& expected, Random& random);
  double log_sticks(double concentration) const;
  void move_missed(Class& group, double concentration, Random& random);
  void reorder(double concentration, Random& random);
  void move_concentration(double& concentration, Random& random) const;
  void draw_state(State& state, Random& random) const;
  double total() const;

  const Histories& histories_;
  Prior prior_;
  std::vector<Class> classes_;
  std::vector<double> tails_;
};

}  // namespace unlisted::dirichlet

#endif
