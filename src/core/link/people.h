#ifndef UNLISTED_LINK_PEOPLE_H
#define UNLISTED_LINK_PEOPLE_H

#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/sample/random.h"

namespace unlisted::link {

// Joins items along `pairs`, in their order, skipping any that would join two that are `apart`.
// Returns, for each item, one item of its group.
std::vector<int> join_groups(int items, const std::vector<std::pair<int, int>>& pairs,
                             const std::vector<std::pair<int, int>>& apart);

// Two units and their likelihood ratio. A negative one keeps them apart.
struct Edge {
  int x, y;
  double ratio;
};

// A Gibbs sampler of who is who. It moves units: records, or groups of them that are surely one
// person. Units must be numbered from the most complete to the least.
//
// The prior is that the number of people with each history of lists is Poisson, with a mean of its
// own, so it assumes nothing of how the lists depend on each other. The number of further records
// that a person has on a list is geometric.
//
// The likelihood takes a person's units in order, each by its mean likelihood ratio with those
// before it. A product over all pairs would count the same agreement many times. The order keeps a
// record with many blanks from joining two people who clearly differ.
class People {
 public:
  // `lists` has the lists of each unit's records.
  People(std::vector<std::vector<int>> lists, int list_count);

  // Replaces the pairs that have a likelihood ratio. People stay as they are until the next sweep.
  void set_edges(const std::vector<Edge>& edges);

  void sweep(Random& random);

  // By unit: equal for those of one person.
  const std::vector<int>& person() const { return person_; }

 private:
  struct Neighbour {
    int unit;
    double ratio;
  };
  struct History {
    double people = 0, prior = 0;
  };

  History& history(std::uint64_t lists);
  void count(int person, int change);
  void draw_repeats(Random& random);
  double likelihood(const std::vector<int>& units) const;
  double join_weight(int unit, int person, double ratio);
  void move(int unit, Random& random);

  std::vector<std::vector<int>> lists_;
  std::vector<std::uint64_t> unit_history_, person_history_;
  std::vector<std::vector<Neighbour>> neighbours_;  // sorted by unit
  std::vector<int> person_, vacant_;
  std::vector<std::vector<int>> members_;  // sorted
  std::unordered_map<std::uint64_t, History> histories_;
  std::vector<double> records_, repeat_;  // by list
  std::vector<int> joined_;
  std::vector<std::pair<int, double>> choices_;
};

}  // namespace unlisted::link

#endif
