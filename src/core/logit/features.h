#ifndef UNLISTED_LOGIT_FEATURES_H
#define UNLISTED_LOGIT_FEATURES_H

#include <cstdint>
#include <vector>

namespace unlisted {

// A set of lists: bit j is list j. A history is the set of lists that a person is on. A feature is
// a non-empty set, and is 1 for the histories that contain it: a main effect or an interaction.
using ListSet = std::uint64_t;

inline bool has_feature(ListSet history, ListSet feature) { return (history & feature) == feature; }

// Lists that are joined by interactions. Different groups are independent.
struct ListGroup {
  std::vector<int> lists;     // increasing; bit b of a cell of the group's table is lists[b]
  std::vector<int> features;  // the features on these lists, increasing
  std::vector<int> cells;     // the cell that equals each of those features
  int first_pair = 0;         // where the group's pairs start in ListFeatures::pairs

  // The lists that a cell stands for.
  ListSet history(int cell) const;
};

struct FeaturePair {
  int first;
  int second;  // not below `first`
};

struct ListFeatures {
  static constexpr int kMostLists = 52;  // R holds a set as a double
  static constexpr int kLargestGroup = 20;

  // The sets must be distinct and non-empty. Throws past either limit above.
  ListFeatures(int list_count, std::vector<ListSet> feature_sets);

  int size() const { return static_cast<int>(sets.size()); }

  int lists;
  std::vector<ListSet> sets;
  std::vector<ListGroup> groups;  // every list is in one, even a list without features

  // The pairs within a group, which alone can covary: by group, then `first`, then `second`.
  std::vector<FeaturePair> pairs;
};

}  // namespace unlisted

#endif
