#ifndef UNLISTED_PANEL_SPREAD_H
#define UNLISTED_PANEL_SPREAD_H

#include <vector>

#include "core/panel/layout.h"

// Wherever a probability is a sum over things unseen, the complete-data score varies between its
// terms. By Louis's formula that variance is the information lost to not seeing them.
namespace unlisted::panel {

using Slice = Eigen::Ref<const Vector>;

// Receives a variance as weighted differences d, each of which stands for weight * d d'.
class Spread {
 public:
  static constexpr int kAllLanes = -1;  // the difference has a block for every class

  virtual ~Spread() = default;

  // A difference that stops after the head is zero in the list coefficients.
  virtual void add(int lane, double weight, const Slice& difference) = 0;
};

// The running weighted mean of the terms of one sum, which was used `usage` times.
class Blend {
 public:
  // `spread` may be null. `mean` need not be initialised.
  Blend(double* mean, Index width, Spread* spread, int lane, double usage)
      : mean_(mean, width), spread_(spread), lane_(lane), usage_(usage) {}

  // Overwrites `term`. The share must be positive.
  void add(double share, double* term);

 private:
  Eigen::Map<Vector> mean_;
  Spread* spread_;
  int lane_;
  double usage_;
  double total_ = 0;
};

// A sum of outer products, taken in batches because a matrix product is several times faster.
class OuterSum {
 public:
  explicit OuterSum(Index width) : width_(width) {}
  void add(double weight, const Slice& x);
  Matrix total();

 private:
  void flush();

  Index width_;
  Index held_ = 0;
  Matrix batch_, lower_;
};

// Adds the differences up into a matrix over all the coefficients.
class LostInformation final : public Spread {
 public:
  explicit LostInformation(const Layout& layout);
  void add(int lane, double weight, const Slice& difference) override;
  Matrix total();

 private:
  Layout layout_;
  OuterSum head_, all_;
  std::vector<OuterSum> lanes_;
};

}  // namespace unlisted::panel

#endif
