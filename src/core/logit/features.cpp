#include "core/logit/features.h"

#include <cstddef>
#include <stdexcept>
#include <utility>

namespace unlisted {
namespace {

// The lists that a chain of interactions joins to `list`.
ListSet joined_lists(int list, const std::vector<ListSet>& sets) {
  ListSet joined = ListSet{1} << list;
  for (ListSet before = 0; before != joined;) {
    before = joined;
    for (const ListSet set : sets) {
      if ((set & joined) != 0) joined |= set;
    }
  }
  return joined;
}

ListGroup make_group(ListSet members, int lists, const std::vector<ListSet>& sets) {
  ListGroup group;
  for (int list = 0; list < lists; ++list) {
    if (has_feature(members, ListSet{1} << list)) group.lists.push_back(list);
  }
  if (group.lists.size() > ListFeatures::kLargestGroup) {
    throw std::length_error("too many lists interact");
  }
  for (std::size_t feature = 0; feature < sets.size(); ++feature) {
    if ((sets[feature] & members) == 0) continue;
    int cell = 0;
    for (std::size_t bit = 0; bit < group.lists.size(); ++bit) {
      if (has_feature(sets[feature], ListSet{1} << group.lists[bit])) cell |= 1 << bit;
    }
    group.features.push_back(static_cast<int>(feature));
    group.cells.push_back(cell);
  }
  return group;
}

}  // namespace

ListSet ListGroup::history(int cell) const {
  ListSet set = 0;
  for (std::size_t bit = 0; bit < lists.size(); ++bit) {
    if (((cell >> bit) & 1) != 0) set |= ListSet{1} << lists[bit];
  }
  return set;
}

ListFeatures::ListFeatures(int list_count, std::vector<ListSet> feature_sets)
    : lists(list_count), sets(std::move(feature_sets)) {
  if (lists > kMostLists) throw std::length_error("too many lists");
  ListSet placed = 0;
  for (int list = 0; list < lists; ++list) {
    if (has_feature(placed, ListSet{1} << list)) continue;
    const ListSet members = joined_lists(list, sets);
    placed |= members;
    ListGroup group = make_group(members, lists, sets);
    group.first_pair = static_cast<int>(pairs.size());
    for (std::size_t a = 0; a < group.features.size(); ++a) {
      for (std::size_t b = a; b < group.features.size(); ++b) {
        pairs.push_back({group.features[a], group.features[b]});
      }
    }
    groups.push_back(std::move(group));
  }
}

}  // namespace unlisted
