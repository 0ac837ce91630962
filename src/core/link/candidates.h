#ifndef UNLISTED_LINK_CANDIDATES_H
#define UNLISTED_LINK_CANDIDATES_H

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "core/link/compare.h"

namespace unlisted::link {

using Pair = std::pair<int, int>;

// A rough score that says which pairs are worth keeping. Pairs are scored as they are met and most
// are forgotten, so memory grows with those kept and not with those compared.
class Screen {
 public:
  // `weights` is by state, then by the state of the field's parent (blank or none, exact, near,
  // different), then by field. `parents` has -1 for none.
  Screen(const Records& records, std::vector<double> weights, std::vector<int> parents,
         double least);

  bool keeps(int x, int y) const;

 private:
  double score(const States& states, const std::vector<double>& weights) const;

  const Records& records_;
  std::vector<double> weights_, hopes_;  // a grade's hope is the best weight of it or any worse
  std::vector<int> parents_;
  double least_;
};

// The pairs kept among records at most `window` apart in any of one or more `orders`. Each comes
// once, with the lower record first. `poll` may throw to stop.
std::vector<Pair> neighbours(const Screen& screen, const std::vector<std::vector<int>>& orders,
                             int window, const std::function<void()>& poll);

// The pairs kept of one of `some`, which comes first, and any other of the `records`.
std::vector<Pair> against_all(const Screen& screen, const std::vector<int>& some, int records,
                              const std::function<void()>& poll);

}  // namespace unlisted::link

#endif
