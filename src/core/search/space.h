#ifndef UNLISTED_SEARCH_SPACE_H
#define UNLISTED_SEARCH_SPACE_H

#include <cstdint>
#include <functional>
#include <vector>

namespace unlisted {

// 1 for each optional term that a model has.
using Model = std::vector<std::uint8_t>;

// The hierarchical models between a lower and an upper one.
struct Space {
  std::vector<int> term_of_column;        // -1 for a column that every model has
  std::vector<std::vector<int>> parents;  // the earlier terms that each optional term contains

  int terms() const { return static_cast<int>(parents.size()); }

  // The number of models. If that is above `enough` and slow to count, minus a lower bound.
  double count(double enough) const;

  // Visits every model, from the lower one on.
  void enumerate(const std::function<void(const Model&)>& visit) const;

  // The models one step away: with a term added, along with its parents, or with a term dropped.
  std::vector<Model> neighbours(const Model& model) const;
};

}  // namespace unlisted

#endif
