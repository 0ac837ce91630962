#ifndef UNLISTED_TABLE_IPF_H
#define UNLISTED_TABLE_IPF_H

#include <vector>

#include "core/table/design.h"

namespace unlisted {

// Iterative proportional fitting, for a design whose terms are margins.
class Ipf {
 public:
  Ipf(const Table& table, const Design& design);

  bool applies() const { return !margins_.empty(); }

  // Scales `means` to each margin of `target` in turn, and moves `theta` to match. Margins that
  // have fallen below `floor` fall no further, which keeps the parameters finite.
  void cycle(const Vector& target, double floor, Vector& means, Vector& theta);

 private:
  struct Margin {
    std::vector<int> axes;
    Shape shape;
    std::vector<int> corners;  // the design's corner for each cell of the margin
  };

  const Table* table_;
  Index corners_;
  std::vector<Margin> margins_;
  Matrix unmap_;
  std::vector<int> index_;
};

}  // namespace unlisted

#endif
