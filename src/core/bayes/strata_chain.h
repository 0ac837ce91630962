#ifndef UNLISTED_BAYES_STRATA_CHAIN_H
#define UNLISTED_BAYES_STRATA_CHAIN_H

#include <array>
#include <vector>

#include "core/bayes/chain.h"
#include "core/bayes/metric.h"

namespace unlisted::bayes {

// About the nanoseconds that the parts of an iteration take.
struct Costs {
  Costs(const Model& model, const Layout& layout);

  double value;     // the likelihood
  double solve;     // one pass through the trunk's factor
  double refactor;  // the trunk's factor
  double leaves;    // the small matrices of all the leaves

  double gradient() const { return 2.5 * value + 2 * solve; }
  double iteration() const { return 8 * gradient() + 6 * leaves; }
};

// The chain for a table of several strata. One iteration
//  1. moves each leaf, and accepts or rejects each by itself;
//  2. moves the scales of the effects;
//  3. proposes another component of the grid;
//  4. moves the trunk by Hamiltonian Monte Carlo, with the leaves following.
// No step needs thousands of strata to agree, so the time is linear in their number. Each proposal
// would be an independent draw if the likelihood were quadratic. All are corrected by the exact
// posterior.
class StrataChain : public Chain {
 public:
  StrataChain(const Model& model, const Layout& layout, const Grid& grid, const ByPart& guesses,
              Random generator);

  void warm_up() override;
  void step() override;
  void look(Snapshot& snapshot) override;
  void tabulate(Matrix& observed, Matrix& expected) override;

 private:
  struct Point {
    int component = 0;
    Vector trunk;
    Packs leaves, parents;  // by slot: their own effects, and the sums of the trunk's
    State state;
    double likelihood = 0;
    // Given the scales. The gradient is that of the trunk with the leaves following, and `slope`
    // the same without the trunk's prior.
    double density = 0;
    Vector gradient, slope;
  };

  const double* beta(const Point& point) const {
    return &point.trunk[point.trunk.size() - model_.shared()];
  }
  Index first_effect(int term) const { return Index{model_.first_node(term)} * model_.width(); }

  // strata_density.cpp
  void find_likelihood(Point& point);
  void slope_through_leaves(Point& point);
  void find_density(Point& point, bool sloped);
  void follow(const Point& point, double sign, const Packs& from, Packs& result);
  void tie_leaves();
  void move_trunk(Point& point, bool sloped);
  void place();

  // strata_start.cpp
  void climb();
  void climb_leaves();
  void learn(const Visits& visits);

  // strata_chain.cpp
  void move_leaves();
  void rescale(int term);
  void jump();
  void glide();

  const Model& model_;
  const Grid& grid_;
  const bool leaves_;
  const Costs costs_;
  std::vector<Effects> priors_;
  Curvature curvature_;
  Metric metric_;
  Urn urn_;
  Point now_, next_;

  // The leaves are anchor_ - K (parents + projection * beta), where K is the gain of factor_.
  Factor factor_;
  Packs anchor_;

  // The totals of Model, with the unplaced where place() put them; and those people.
  struct Placed {
    int stratum, cell;
    double people;
  };
  Packs totals_;
  std::vector<Placed> placed_;

  bool tuning_ = true;
  int iteration_ = 0, epoch_ = 1;  // the trunk's scales move once in each epoch
  int turns_ = 1;  // and the parts of a term take up to this many turns to move with their effects
  Pace pace_{0.5, 0.8};
  using ScalePaces = std::array<Pace, kParts + 1>;  // for each part, and for trading two of them
  std::vector<ScalePaces> scale_paces_;

  // Scratch space.
  Packs first_, second_, third_;
  Factor trial_;
  Vector momentum_, move_;
};

}  // namespace unlisted::bayes

#endif
