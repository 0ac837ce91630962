#include "core/table/likelihood.h"

#include <cmath>
#include <stdexcept>
#include <utility>

namespace unlisted {

TableLikelihood::TableLikelihood(std::shared_ptr<const Table> table, const Vector& counts,
                                 Context& context)
    : table_(std::move(table)),
      context_(&context),
      design_(*table_),
      means_(design_.new_table()),
      residuals_(means_),
      weights_(means_),
      row_(design_.corners()),
      row_columns_(design_.corners()) {
  int largest = 1;
  for (const Subtable& block : table_->blocks) largest = std::max(largest, block.shape.cells());
  block_.resize(largest);
  TableLikelihood::set_counts(counts);
}

std::unique_ptr<Likelihood> TableLikelihood::clone() const {
  return std::make_unique<TableLikelihood>(*this);
}

void TableLikelihood::set_counts(const Vector& counts) {
  if (counts.size() != static_cast<Index>(table_->patterns.size())) {
    throw std::invalid_argument("there must be one count for each pattern");
  }
  counts_ = counts;
  people_ = counts.sum();
  value_.reset();
}

void TableLikelihood::select(const std::vector<int>& columns, const std::vector<int>& emptied) {
  design_.select(columns, emptied);
  ipf_.reset();
  has_means_ = false;
}

std::vector<bool> TableLikelihood::empty_columns() const {
  if (design_.mapped()) return std::vector<bool>(table_->map.cols(), false);
  Vector reached;
  complete(Vector::Ones(table_->shape.cells()), reached);
  table_->shape.sum_over_corners(reached.data());
  std::vector<bool> empty;
  for (const int corner : table_->corners) {
    empty.push_back(table_->lists > 0 && !table_->missed(corner) && reached[corner] == 0);
  }
  return empty;
}

Matrix TableLikelihood::support_gram() {
  Matrix gram;
  design_.support(weights_);
  design_.gram(weights_, gram);
  return gram;
}

const Vector& TableLikelihood::means(const Vector& theta) {
  if (!has_means_ || theta != theta_) {
    design_.means(theta, means_);
    theta_ = theta;
    has_means_ = true;
    value_.reset();
  }
  return means_;
}

double TableLikelihood::pattern_mean(const Vector& means, Index pattern) const {
  const Pattern& row = table_->patterns[pattern];
  if (table_->complete) return means[row.first];
  double total = 0;
  for (const int offset : table_->blocks[row.block].offsets) total += means[row.first + offset];
  return total;
}

BoundedCount TableLikelihood::count(const Vector& means, Index pattern) const {
  if (!table_->bounded(pattern)) return {0, counts_[pattern], 0};
  return bounded_count(pattern_mean(means, pattern), table_->lower[pattern],
                       table_->upper[pattern]);
}

double TableLikelihood::missed(const Vector& theta) {
  means(theta);
  double total = 0;
  for (int cell = 0; table_->lists > 0 && cell < table_->shape.cells(); cell += table_->histories) {
    total += means_[cell];
  }
  return total;
}

// Measured from the counts themselves, so that the terms are small near the maximum.
double TableLikelihood::value(const Vector& theta) {
  means(theta);
  if (value_) return *value_;
  // Subtracting a missed count of 1e12 from the whole table's sum would lose the rest.
  const Index run = table_->lists > 0 ? table_->histories : table_->shape.cells();
  const Index skip = table_->lists > 0 ? 1 : 0;
  const Eigen::Map<const Matrix> by_history(means_.data(), run, table_->shape.cells() / run);
  double total = people_ - by_history.bottomRows(run - skip).colwise().sum().sum();
  for (Index p = 0; p < counts_.size(); ++p) {
    if (table_->bounded(p)) {
      total += count(means_, p).log_chance + pattern_mean(means_, p) - counts_[p];
    } else if (counts_[p] > 0) {
      total += counts_[p] * std::log(pattern_mean(means_, p) / counts_[p]);
    }
  }
  value_ = total;
  return total;
}

double TableLikelihood::constant() const {
  double total = -people_;
  for (Index p = 0; p < counts_.size(); ++p) {
    if (table_->bounded(p)) {
      total += counts_[p];
    } else if (counts_[p] > 0) {
      total += counts_[p] * std::log(counts_[p]) - std::lgamma(counts_[p] + 1);
    }
  }
  return total;
}

// Louis's formula: the complete table's information, less the variance of the design's rows within
// each pattern. The second moments of those rows join the weights of X'WX, so each pattern only
// has to add back the outer product of its mean row. A bounded count stands at its mean, and
// its variance takes away that much of the same product.
double TableLikelihood::derivatives(const Vector& theta, Vector& score, Matrix& information) {
  const double found = value(theta);
  differentiated_at_ = theta;
  weights_ = means_;
  table_->clear_missed(weights_);
  residuals_ = -weights_;
  for (Index p = 0; p < counts_.size(); ++p) {
    const BoundedCount people = count(means_, p);
    if (people.mean == 0) continue;
    const Pattern& pattern = table_->patterns[p];
    const std::vector<int>& offsets = table_->blocks[pattern.block].offsets;
    if (offsets.size() == 1) {
      residuals_[pattern.first] += people.mean;
      weights_[pattern.first] -= people.variance;
      continue;
    }
    const double ratio = people.mean / pattern_mean(means_, p);
    for (const int offset : offsets) {
      const double share = ratio * means_[pattern.first + offset];
      residuals_[pattern.first + offset] += share;
      weights_[pattern.first + offset] -= share;
    }
  }
  design_.crossprod(residuals_, score);
  design_.corner_gram(weights_, information);

  for (Index p = 0; !table_->complete && p < counts_.size(); ++p) {
    const Pattern& pattern = table_->patterns[p];
    const BoundedCount people = count(means_, p);
    if (people.mean <= people.variance || pattern.overlaps.empty()) continue;
    if (p % 256 == 255) context_->check();
    const Subtable& block = table_->blocks[pattern.block];
    for (int k = 0; k < block.shape.cells(); ++k)
      block_[k] = means_[pattern.first + block.offsets[k]];
    block.shape.sum_over_corners(block_.data());
    add_mean_products(pattern, people.mean - people.variance, block_[0], information);
  }
  design_.finish_gram(information);
  return found;
}

void TableLikelihood::add_mean_products(const Pattern& pattern, double count, double total,
                                        Matrix& lower) {
  double* const row = row_.data();
  int* const columns = row_columns_.data();
  int size = 0;
  const double scale = std::sqrt(count) / total;
  for (const Overlap& overlap : pattern.overlaps) {
    const int column = design_.position(overlap.corner);
    if (column < 0) continue;
    columns[size] = column;
    row[size++] = scale * block_[overlap.within];
  }
  // Two columns at a time share the loads of the row.
  int a = 0;
  for (; a + 1 < size; a += 2) {
    double* const left = &lower(0, columns[a]);
    double* const right = &lower(0, columns[a + 1]);
    const double x = row[a];
    const double y = row[a + 1];
    left[columns[a]] += x * x;
    for (int b = a + 1; b < size; ++b) {
      const double z = row[b];
      left[columns[b]] += x * z;
      right[columns[b]] += y * z;
    }
  }
  if (a < size) lower(columns[a], columns[a]) += row[a] * row[a];
}

void TableLikelihood::damping_metric(const Matrix& /*information*/, Matrix& metric) {
  weights_ = means(differentiated_at_);
  table_->clear_missed(weights_);
  design_.gram(weights_, metric);
}

}  // namespace unlisted
