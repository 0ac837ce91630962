#include "core/table/shape.h"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <utility>

namespace unlisted {
namespace {

// Extends `index`, over the axes so far, by one more axis.
void extend(std::vector<int>& index, int levels, int step) {
  const std::size_t size = index.size();
  index.resize(size * levels);
  for (int level = 1; level < levels; ++level) {
    for (std::size_t i = 0; i < size; ++i) index[level * size + i] = index[i] + level * step;
  }
}

}  // namespace

Shape::Shape(std::vector<int> levels) : levels_(std::move(levels)) {
  for (const int count : levels_) {
    if (count < 1 || cells_ > std::numeric_limits<int>::max() / 2 / count) {
      throw std::length_error("the table has no cells, or too many");
    }
    strides_.push_back(cells_);
    cells_ *= count;
  }
}

Shape Shape::margin(const std::vector<int>& axes) const {
  std::vector<int> levels(axes.size());
  std::transform(axes.begin(), axes.end(), levels.begin(), [&](int axis) { return levels_[axis]; });
  return Shape(std::move(levels));
}

std::vector<int> Shape::margin_offsets(const std::vector<int>& axes) const {
  std::vector<int> offsets{0};
  for (const int axis : axes) extend(offsets, levels_[axis], strides_[axis]);
  return offsets;
}

void Shape::margin_index(const std::vector<int>& axes, std::vector<int>& index) const {
  index.assign(1, 0);
  int step = 1;
  for (int axis = 0; axis < this->axes(); ++axis) {
    const bool kept = std::find(axes.begin(), axes.end(), axis) != axes.end();
    extend(index, levels_[axis], kept ? step : 0);
    if (kept) step *= levels_[axis];
  }
}

// Calls step(at level 0, at a later level) along every axis, on pairs of cells where it can:
// compilers do not vectorise these loops at R's default optimisation.
template <typename Step>
void Shape::sweep(double* table, Step step) const {
  using Pair = Eigen::Map<Eigen::Array2d>;
  double* const end = table + cells_;
  for (int axis = 0; axis < axes(); ++axis) {
    const Index stride = strides_[axis];
    const Index span = stride * levels_[axis];
    for (Index shift = stride; shift < span; shift += stride) {
      if (stride == 1) {
        for (double* cell = table; cell < end; cell += span) step(cell[0], cell[shift]);
      } else if (stride % 2 == 0) {
        for (double* block = table; block < end; block += span) {
          for (double* cell = block; cell < block + stride; cell += 2) {
            Pair first(cell), later(cell + shift);
            step(first, later);
          }
        }
      } else {
        for (double* block = table; block < end; block += span) {
          for (double* cell = block; cell < block + stride; ++cell) step(cell[0], cell[shift]);
        }
      }
    }
  }
}

void Shape::sum_over_corners(double* table) const {
  sweep(table, [](auto& first, auto& later) { first += later; });
}

void Shape::spread_sum(double* table) const {
  sweep(table, [](auto& first, auto& later) { later += first; });
}

void Shape::spread_product(double* table) const {
  sweep(table, [](auto& first, auto& later) { later *= first; });
}

void Shape::difference(double* table) const {
  sweep(table, [](auto& first, auto& later) { later -= first; });
}

}  // namespace unlisted
