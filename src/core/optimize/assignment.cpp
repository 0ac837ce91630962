#include "core/optimize/assignment.h"

#include <algorithm>
#include <numeric>

namespace unlisted {
namespace {

std::vector<int> identity(Index classes) {
  std::vector<int> order(classes);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

}  // namespace

std::vector<int> largest_first(const Vector& shares) {
  std::vector<int> order = identity(shares.size());
  if (shares.hasNaN()) return order;
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return shares[a] > shares[b]; });
  return order;
}

std::vector<int> cheapest_match(const Matrix& cost) {
  const int classes = static_cast<int>(cost.rows());
  std::vector<int> order = identity(classes);
  if (classes <= 7) {
    std::vector<int> trial = order;
    double least = kInfinity;
    do {
      double total = 0;
      for (int a = 0; a < classes; ++a) total += cost(a, trial[a]);
      if (total < least) {
        least = total;
        order = trial;
      }
    } while (std::next_permutation(trial.begin(), trial.end()));
    return order;
  }
  // Too many orders to try: swap pairs while that helps.
  for (bool improved = true; improved;) {
    improved = false;
    for (int a = 0; a < classes; ++a) {
      for (int b = 0; b < a; ++b) {
        if (cost(a, order[b]) + cost(b, order[a]) < cost(a, order[a]) + cost(b, order[b])) {
          std::swap(order[a], order[b]);
          improved = true;
        }
      }
    }
  }
  return order;
}

}  // namespace unlisted
