#ifndef UNLISTED_BAYES_CHAIN_H
#define UNLISTED_BAYES_CHAIN_H

#include <algorithm>
#include <cmath>

#include "core/optimize/types.h"
#include "core/sample/random.h"

namespace unlisted::bayes {

// Where a chain stands.
struct Snapshot {
  int scale = 0;         // of the grid
  Vector beta, spreads;  // the shared coefficients, and each term's scales
  // By stratum: the expected numbers, the people who are placed there, and the erroneous records.
  // The last two are empty where the data have none.
  Vector seen, missed, placed, erroneous;
  Vector chances;          // by cell, of someone who is seen in any stratum
  double independent = 0;  // the total missed if each stratum's lists were independent
};

// A Markov chain on the exact posterior. Each runs on one thread at a time.
class Chain {
 public:
  explicit Chain(Random generator) : random(generator) {}
  Chain(const Chain&) = delete;
  Chain& operator=(const Chain&) = delete;
  virtual ~Chain() = default;

  // Tunes the moves, which stay as they are from then on.
  virtual void warm_up() = 0;
  virtual void step() = 0;

  virtual void look(Snapshot& snapshot) = 0;
  // The observed and expected counts: cells by strata, or with one column their sums.
  virtual void tabulate(Matrix& observed, Matrix& expected) = 0;

  Random random;
  double work = 0;  // about the nanoseconds so far, reckoned so that no clock affects a result

 protected:
  static constexpr double kQuarterTurn = 1.5707963267948966;

  // Metropolis's rule. `chance` gets the probability of acceptance.
  bool accept(double log_ratio, double& chance) {
    chance = std::isnan(log_ratio) ? 0 : std::exp(std::min(log_ratio, 0.0));
    return random.uniform() < chance;
  }
  bool accept(double log_ratio) { return log_ratio > -random.exponential(); }

  void fill(Vector& z) {
    for (Index i = 0; i < z.size(); ++i) z[i] = random.normal();
  }
};

// The length of a move, tuned toward a rate of acceptance.
struct Pace {
  double step, aim, moves = 3;

  void tune(double chance) {
    step = std::clamp(step * std::exp((chance - aim) * 4 / ++moves), 1e-4, 2.5);
  }
};

}  // namespace unlisted::bayes

#endif
