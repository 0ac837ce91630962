#ifndef UNLISTED_BAYES_CURVATURE_H
#define UNLISTED_BAYES_CURVATURE_H

#include <vector>

#include "core/bayes/blocks.h"
#include "core/bayes/layer.h"
#include "core/bayes/model.h"

namespace unlisted::bayes {

// Sums over the points that a chain has visited.
struct Visits {
  double count = 0;
  Matrix chances;  // cells by strata
  Vector seen, people;
  Packs effects, score;
  Vector trunk, slope;  // the slope leaves out the trunk's prior

  // `state` has been differentiated.
  void add(const Model& model, const State& state, const Vector& at, const Vector& gradient);
};

// The blocks that the trunk's information has. See Layout for `limit`.
Layout trunk_layout(const Model& model, double limit);

// A quadratic approximation to the log-likelihood, averaged over some visits. It only shapes the
// chain's proposals, so its errors cost time and never accuracy.
//
// When the trunk moves, the leaves follow: by -K (d + P b), where K is their gain, d the change in
// the stratum's nodes and b that in the shared coefficients. P, the *projection*, turns b into the
// change of effects that is most like it. So a move of the trunk sees nearly the posterior with the
// leaves integrated out, at a cost for each stratum that does not grow with the coefficients.
class Curvature {
 public:
  Curvature(const Model& model, const Layout& layout);

  // `leaves` is their prior, or null if there are none.
  void compute(const Visits& visits, const Precision* leaves);

  // The approximate score of each stratum, at these effects and shared coefficients.
  void score(const Packs& effects, const double* beta, Packs& result) const;

  // By term: each level's information, and which lanes hold a level. The leaves are in slots.
  std::vector<Packs> information, live;
  Matrix projection;
  // The trunk's information if everyone were placed, and what is lost because they are not.
  Blocks complete, missing;
  bool any_missing = false;
  Vector centre, slope;  // the visits' means

 private:
  void find_own(const Visits& visits);
  void find_trunk(const Visits& visits);
  void find_missing(const Visits& visits, const Unplaced& group);
  Matrix gain_of(int stratum) const;

  const Model& model_;
  Packs own_, intercept_, gain_;  // by slot
  Matrix own_means_, means_;      // of the features, by stratum; 0 in the place of the number seen
};

}  // namespace unlisted::bayes

#endif
