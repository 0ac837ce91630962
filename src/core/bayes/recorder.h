#ifndef UNLISTED_BAYES_RECORDER_H
#define UNLISTED_BAYES_RECORDER_H

#include <vector>

#include "core/bayes/chain.h"
#include "core/bayes/unseen.h"

namespace unlisted::bayes {

// The sums of the posterior predictive check: cells by strata, or one column for all of many
// strata. `further` counts the draws in which new data lie further from the model than the real.
struct Check {
  Matrix observed, expected;
  double draws = 0, further = 0;
};

// Runs a chain, and turns its points into numbers of people. It keeps evenly spaced iterations, and
// drops every other one whenever it has more than `capacity`.
class Recorder {
 public:
  // A record holds, in this order, the total missed, the Lift, the shared coefficients, and by
  // stratum the people missed, those placed and the erroneous records.
  Recorder(const Data& data, const Unseen& unseen, Chain& chain, Index capacity);

  void run(Index iterations);

  Index count() const { return static_cast<Index>(records_.size()) / size_; }
  const double* record(Index i) const { return &records_[i * size_]; }
  const Check& check() const { return check_; }
  Vector spreads() const { return spreads_ / looks_; }  // the mean of Snapshot::spreads

 private:
  void keep();
  void compare();

  const Data& data_;
  const Unseen& unseen_;
  Chain& chain_;
  Index capacity_, size_, stride_ = 1, iteration_ = 0;
  std::vector<double> records_;
  Snapshot snapshot_;
  Vector spreads_;
  double looks_ = 0;
  Check check_;
  Matrix observed_, expected_;
};

}  // namespace unlisted::bayes

#endif
