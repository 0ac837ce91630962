#include "core/table/design.h"

#include <cmath>
#include <numeric>

#include "core/optimize/linalg.h"

namespace unlisted {

Design::Design(const Table& table) : table_(&table), used_(table.corners.size()), map_(table.map) {
  std::iota(used_.begin(), used_.end(), 0);
  position_ = used_;
}

void Design::select(const std::vector<int>& columns, const std::vector<int>& emptied) {
  emptied_ = emptied;
  const Index count = static_cast<Index>(columns.size());
  if (mapped()) {
    map_.resize(corners(), count);
    for (Index j = 0; j < count; ++j) map_.col(j) = table_->map.col(columns[j]);
    return;
  }
  used_ = columns;
  position_.assign(position_.size(), -1);
  for (Index j = 0; j < count; ++j) position_[columns[j]] = static_cast<int>(j);
}

void Design::means(const Vector& theta, Vector& table) const {
  // One exponential for each corner, not for each cell.
  const int cells = table_->shape.cells();
  table.head(cells).setOnes();
  for (Index j = 0; j < corners(); ++j) {
    table[cell(j)] = std::exp(mapped() ? map_.row(j).dot(theta) : theta[j]);
  }
  for (const int corner : emptied_) table[table_->corners[corner]] = 0;
  table_->shape.spread_product(table.data());
  if (table_->base.size() > 0) table.head(cells).array() *= table_->base.array();
}

void Design::predictor(const Vector& theta, Vector& table) const {
  table.setZero();
  for (Index j = 0; j < corners(); ++j)
    table[cell(j)] = mapped() ? map_.row(j).dot(theta) : theta[j];
  table_->shape.spread_sum(table.data());
}

void Design::support(Vector& table) const {
  means(Vector::Zero(columns()), table);
  table = (table.array() > 0).cast<double>();
}

void Design::crossprod(Vector& table, Vector& result) const {
  table_->shape.sum_over_corners(table.data());
  result.resize(corners());
  for (Index j = 0; j < corners(); ++j) result[j] = table[cell(j)];
  if (mapped()) result = map_.transpose() * result;
}

void Design::gram(Vector& table, Matrix& result) const {
  corner_gram(table, result);
  finish_gram(result);
}

void Design::corner_gram(Vector& table, Matrix& lower) const {
  table_->shape.sum_over_corners(table.data());
  const Index count = corners();
  lower.resize(count, count);
  for (Index a = 0; a < count; ++a) {
    const int* meet = &table_->meet(0, used_[a]);
    double* column = &lower(0, a);
    for (Index b = a; b < count; ++b) column[b] = table[meet[used_[b]]];
  }
}

void Design::finish_gram(Matrix& lower) const {
  for (Index a = 1; a < lower.cols(); ++a) lower.col(a).head(a) = lower.row(a).head(a).transpose();
  if (mapped()) lower = product(map_.transpose(), product(lower, map_));
}

}  // namespace unlisted
