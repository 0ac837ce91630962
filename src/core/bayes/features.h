#ifndef UNLISTED_BAYES_FEATURES_H
#define UNLISTED_BAYES_FEATURES_H

#include <utility>
#include <vector>

#include "core/optimize/types.h"

namespace unlisted::bayes {

// The coefficients that all strata share. A cell is a set of lists, held as bits. Each of
// `corners` adds to every cell that contains it; the first is the empty set. Then one coefficient
// for each order from 2 to `lists` adds to all corners of that order, which can draw any curve in
// the number of lists.
class Features {
 public:
  Features(int lists, std::vector<int> corners)
      : lists_(lists), corners_(std::move(corners)), orders_(std::size_t{1} << lists, 0) {
    by_order_.resize(lists + 1);
    for (int cell = 1; cell < cells(); ++cell) {
      orders_[cell] = orders_[cell / 2] + cell % 2;
      by_order_[orders_[cell]].push_back(cell);
    }
  }

  int lists() const { return lists_; }
  int cells() const { return 1 << lists_; }
  int order(int cell) const { return orders_[cell]; }
  Index size() const { return corner_count() + lists_ - 1; }

  // X beta, without the first coefficient.
  void predict(const double* beta, Vector& by_cell) const {
    by_cell.resize(cells());
    for (int cell = 0; cell < cells(); ++cell) {
      by_cell[cell] = orders_[cell] < 2 ? 0 : beta[curve(orders_[cell])];
    }
    for (Index j = 1; j < corner_count(); ++j) by_cell[corners_[j]] += beta[j];
    sweep(by_cell, [](auto&& without, auto&& with) { with += without; });
  }

  // Turns weights by cell into their sums over the cells that contain each corner.
  void to_corners(Vector& weights) const {
    sweep(weights, [](auto&& without, auto&& with) { without += with; });
  }

  // X'w over the cells that contain `within`, from to_corners(w).
  void collect(const Vector& sums, int within, double* result) const {
    for (Index j = 0; j < corner_count(); ++j) result[j] = sums[corners_[j] | within];
    for (int k = 2; k <= lists_; ++k) {
      double sum = 0;
      for (const int cell : by_order_[k]) sum += sums[cell | within];
      result[curve(k)] = sum;
    }
  }

  // X'WX.
  Matrix gram(const Vector& weights) const {
    Matrix result(size(), size());
    Vector sums = weights;
    to_corners(sums);
    for (Index j = 0; j < corner_count(); ++j) collect(sums, corners_[j], result.col(j).data());
    Vector chosen = weights;
    for (int k = 1; k <= lists_; ++k) {
      for (int cell = 0; cell < cells(); ++cell) chosen[cell] *= (orders_[cell] - k + 1.0) / k;
      if (k == 1) continue;
      sums = chosen;
      to_corners(sums);
      collect(sums, 0, result.col(curve(k)).data());
    }
    return result;
  }

 private:
  Index corner_count() const { return static_cast<Index>(corners_.size()); }
  Index curve(int order) const { return corner_count() + order - 2; }

  // Visits each pair of cells that differ by one list, list by list and four cells at a time.
  template <typename Step>
  void sweep(Vector& x, Step step) const {
    for (int cell = 0; cell < cells(); cell += 4) {
      step(x[cell], x[cell + 1]);
      step(x[cell + 2], x[cell + 3]);
      step(x[cell], x[cell + 2]);
      step(x[cell + 1], x[cell + 3]);
    }
    for (int bit = 4; bit < cells(); bit *= 2) {
      for (int first = 0; first < cells(); first += 2 * bit) {
        for (int cell = first; cell < first + bit; cell += 4) {
          step(x.segment<4>(cell), x.segment<4>(cell + bit));
        }
      }
    }
  }

  int lists_;
  std::vector<int> corners_, orders_;
  std::vector<std::vector<int>> by_order_;  // the cells
};

// The weight that independent lists would give the cell on no list: Petersen's estimate, pooled
// over the pairs that can overlap. weight(j, k) is that of the cell on lists j and k alone, and
// weight(j, j) that of list j alone. 0 if no pair can overlap.
template <typename Weight>
double independent_odds(int lists, Weight weight) {
  double apart = 0, together = 0;
  for (int j = 1; j < lists; ++j) {
    for (int k = 0; k < j; ++k) {
      const double both = weight(j, k);
      together += both;
      if (both > 0) apart += weight(j, j) * weight(k, k);
    }
  }
  return together > 0 ? apart / together : 0;
}

}  // namespace unlisted::bayes

#endif
