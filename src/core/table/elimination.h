#ifndef UNLISTED_TABLE_ELIMINATION_H
#define UNLISTED_TABLE_ELIMINATION_H

#include <vector>

#include "core/logit/features.h"
#include "core/optimize/types.h"

namespace unlisted {

// Sums over the histories on some list, where a history weighs the product of its features'
// weights.
//
// The lists are summed out one at a time, each over a table of itself and the lists that it still
// interacts with. So the work follows the largest of those tables, and a chain of 52 lists is
// cheap.
class Elimination {
 public:
  // The features are distinct, and the first is the empty set, which every history has.
  Elimination(int lists, const std::vector<ListSet>& features);

  // At most about this many operations go into products(). Only sum() and products() build the
  // tables.
  double work() const { return work_; }

  // Keeps its relative accuracy however much the empty history weighs.
  double sum(const Vector& weights);

  // For the weights of the last sum(): the sum over the histories that have both of two features.
  void products(Matrix& sums);

 private:
  struct Feature {
    int number;
    int cell;  // of its bucket's table
  };

  // Bit 0 of a cell is `list`, and the higher bits are `others` in increasing order.
  struct Bucket {
    int list = 0;
    ListSet others = 0;
    int parent = -1;  // the next bucket to hold one of `others`, which then holds them all
    std::vector<Feature> features;
    std::vector<int> from_parent;  // the cell of `message` that each cell of the parent's reads
    std::vector<double> weights, table, message;
    double excess = 0;  // message[0] - 1

    int cell(ListSet lists) const;
  };

  void build();

  // Both take the buckets of a group of joined lists, and the histories that are on all `required`.
  double collect(const std::vector<int>& group, ListSet required);
  void distribute(const std::vector<int>& group, double total, double* shares);

  // The operations of those two for all of a group's features.
  double passes_work(const std::vector<int>& group) const;
  // The same shares from one table of the whole group, which is quicker if it is tightly knit.
  void tabulate(const std::vector<int>& group, Matrix& shares);

  std::vector<ListSet> features_;
  std::vector<Bucket> buckets_;
  std::vector<std::vector<int>> groups_;
  Vector weights_;
  std::vector<double> whole_;
  double work_ = 0;
  double base_ = 0, excess_ = 0;  // the empty history's weight, and the others' over that
};

}  // namespace unlisted

#endif
