#ifndef UNLISTED_TABLE_DESIGN_H
#define UNLISTED_TABLE_DESIGN_H

#include <vector>

#include "core/table/table.h"

namespace unlisted {

// Products with the design matrix X of a table, or with some of its columns. X is never formed.
//
// A table passed by reference has cells + 1 entries, the last always 0, and is overwritten.
class Design {
 public:
  explicit Design(const Table& table);

  // Keeps `columns`, in increasing order. The cells of the corners `emptied` (positions in
  // Table::corners) get a mean of exactly 0, as if their coefficients were minus infinity.
  void select(const std::vector<int>& columns, const std::vector<int>& emptied);

  Index columns() const { return mapped() ? map_.cols() : corners(); }
  Index corners() const { return static_cast<Index>(used_.size()); }
  bool mapped() const { return table_->map.size() > 0; }
  const Matrix& map() const { return map_; }
  int cell(Index corner) const { return table_->corners[used_[corner]]; }

  // Where a corner of the table stands among those in use, or -1.
  int position(int corner) const { return position_[corner]; }

  Vector new_table() const { return Vector::Zero(table_->shape.cells() + 1); }

  void means(const Vector& theta, Vector& table) const;      // base * exp(X theta)
  void predictor(const Vector& theta, Vector& table) const;  // X theta
  void support(Vector& table) const;                         // 1 where the mean can be positive
  void crossprod(Vector& table, Vector& result) const;       // X' table
  void gram(Vector& table, Matrix& result) const;            // X' diag(table) X

  // gram() in two steps, for adding to the corners' lower triangle in between.
  void corner_gram(Vector& table, Matrix& lower) const;
  void finish_gram(Matrix& lower) const;

 private:
  const Table* table_;
  std::vector<int> used_, position_, emptied_;
  Matrix map_;
};

}  // namespace unlisted

#endif
