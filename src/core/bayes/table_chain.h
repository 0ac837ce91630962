#ifndef UNLISTED_BAYES_TABLE_CHAIN_H
#define UNLISTED_BAYES_TABLE_CHAIN_H

#include <vector>

#include "core/bayes/chain.h"
#include "core/bayes/mixture.h"

namespace unlisted::bayes {

// The chain for a table with one stratum. It moves in the coordinates that make `mixture` standard
// normal. Where that is nearly exact, most proposals are independent draws. Otherwise it alternates
// Hamiltonian moves with jumps between components at fixed coordinates.
class TableChain : public Chain {
 public:
  TableChain(const Mixture& mixture, Random generator);

  void warm_up() override;
  void step() override;
  void look(Snapshot& snapshot) override;
  void tabulate(Matrix& observed, Matrix& expected) override;

 private:
  struct Point {
    int component = 0;
    Vector z, beta, slope;
    Mixture::Cells cells;
    // The log of the posterior over the proposal, of which `slope` is the gradient if `sloped`.
    double excess = 0;
    bool sloped = false;
  };

  void evaluate(Point& point, bool sloped);
  double decide(double log_ratio);
  double redraw();
  void jump();
  void glide();

  const Mixture& mixture_;
  Urn urn_;
  Point now_, next_;
  Vector momentum_, turned_;
  std::vector<Pace> paces_;  // by scale
  bool independent_ = false;
  int iteration_ = 0;
};

}  // namespace unlisted::bayes

#endif
