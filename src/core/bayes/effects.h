#ifndef UNLISTED_BAYES_EFFECTS_H
#define UNLISTED_BAYES_EFFECTS_H

#include <array>

#include "core/bayes/blocks.h"
#include "core/bayes/data.h"
#include "core/sample/random.h"
#include "core/simd/packs.h"

namespace unlisted::bayes {

// A level's effects fall into four orthogonal parts: the number seen, all lists together, the lists
// against each other, and their dependence.
constexpr int kParts = 4;
using ByPart = std::array<double, kParts>;

// A precision matrix over one level's effects: diag(own) + common * lists lists'.
struct Precision {
  int width = 0;
  std::array<double, kMostEffects> own{}, lists{};
  double common = 0;

  double operator()(int i, int j) const {
    return (i == j ? own[i] : 0) + common * lists[i] * lists[j];
  }

  // result = this x, for numbers or for packs.
  template <typename Real>
  UNLISTED_INLINE void times(const Real* x, Real* result) const {
    Real sum = lists[1] * x[1];
    for (int k = 2; k < width - 1; ++k) sum += lists[k] * x[k];
    for (int k = 0; k < width; ++k) result[k] = own[k] * x[k] + common * lists[k] * sum;
  }
};

// By part, sums over a term's levels of the squared effects, of those of all but the two ends, and
// of the products of neighbours. The prior depends on the effects through these alone.
struct Moments {
  ByPart all{}, inner{}, between{};
  double unused = 0;  // the squares of the effects that are not active
};

// The prior of one term's effects. Each part is normal, with a scale that has an exponential prior.
// In an ordered term it is a first-order autoregression, whose correlation has a beta(2, 2) prior.
class Effects {
 public:
  // `guesses`: by part, the prior mean of the scale.
  Effects(const Term& term, const ByPart& guesses);

  bool has(int part) const { return ranks_[part] > 0; }
  const ByPart& scales() const { return scales_; }
  // False, and no change, if a scale is too small to tell from 0.
  bool set_scales(const ByPart& scales);

  // Of one level by itself.
  const Precision& precision() const { return alone_; }

  Moments moments(const double* effects) const;
  Moments moments(const Packs& effects) const;

  // The log density of the effects and of the logs of the scales, given the correlations.
  double value(const Moments& moments) const;

  // The part of that which depends on the effects. Adds to `gradient` unless that is null.
  double value(const double* effects, double* gradient) const;
  void add_information(int first_node, double weight, Blocks& to) const;

  // Updates the scales and correlations, given the effects.
  void redraw(const Moments& moments, Random& random);

 private:
  double form(const Moments& moments, int part, double correlation) const;
  Precision combine(const ByPart& precisions, double unused) const;
  void refresh();

  const Term* term_;
  int width_;
  double lists_;  // how many are active
  ByPart guesses_, scales_, ranks_{}, correlations_{};
  Precision alone_, inner_, end_, between_;
};

}  // namespace unlisted::bayes

#endif
