#ifndef UNLISTED_LOGIT_SAMPLER_H
#define UNLISTED_LOGIT_SAMPLER_H

#include <functional>
#include <vector>

#include "core/logit/distribution.h"

namespace unlisted {

// Deals people out to histories by splitting them on one list at a time. The work grows with the
// histories that occur, so a crowd with equal covariates costs little more than one person.
class HistorySampler {
 public:
  using Binomial = std::function<double(double trials, double probability)>;
  using Receiver = std::function<void(ListSet history, double count)>;

  HistorySampler(ListFeatures features, Binomial binomial);

  // `natural` is one row by features.
  void set_natural(const MatrixView& natural);

  // Calls `receive` once for each history that gets anyone, the empty history included.
  void draw(double people, const Receiver& receive) const { split(0, 1, 0, people, receive); }

 private:
  void split(std::size_t group, Index node, ListSet history, double people,
             const Receiver& receive) const;

  ListFeatures features_;
  Binomial binomial_;

  // For each group, a binary heap whose leaves are its cells' weights and whose nodes are sums.
  std::vector<Vector> trees_;
};

}  // namespace unlisted

#endif
