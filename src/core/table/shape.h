#ifndef UNLISTED_TABLE_SHAPE_H
#define UNLISTED_TABLE_SHAPE_H

#include <vector>

#include "core/optimize/types.h"

namespace unlisted {

// The axes of a table stored with its first axis running fastest.
//
// A cell also names a *corner*: the set of cells that agree with it on every axis where its level
// is not 0. The indicators of corners are the columns of a treatment-coded design X, so products
// with X and X' are sweeps along the axes, in cells * axes / 2 steps, whatever the model.
class Shape {
 public:
  Shape() = default;
  explicit Shape(std::vector<int> levels);

  int axes() const { return static_cast<int>(levels_.size()); }
  int cells() const { return cells_; }
  int levels(int axis) const { return levels_[axis]; }
  int stride(int axis) const { return strides_[axis]; }
  int level(int cell, int axis) const { return cell / strides_[axis] % levels_[axis]; }

  // The table of the given axes alone.
  Shape margin(const std::vector<int>& axes) const;

  // Where each cell of margin(axes) lies in this table, with the other axes at level 0.
  std::vector<int> margin_offsets(const std::vector<int>& axes) const;

  // For each cell of this table, its cell in margin(axes).
  void margin_index(const std::vector<int>& axes, std::vector<int>& index) const;

  // In place. Each entry becomes the sum over its corner: X' table.
  void sum_over_corners(double* table) const;

  // In place. Each entry becomes the sum, or product, over the corners that hold it: X table.
  void spread_sum(double* table) const;
  void spread_product(double* table) const;

  // The inverse of spread_sum().
  void difference(double* table) const;

 private:
  template <typename Step>
  void sweep(double* table, Step step) const;

  std::vector<int> levels_, strides_;
  int cells_ = 1;
};

}  // namespace unlisted

#endif
