#include "core/table/factored.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/optimize/limits.h"
#include "core/optimize/linalg.h"
#include "core/table/shape.h"

namespace unlisted {

FactoredTable::FactoredTable(const std::vector<int>& levels, int list_count,
                             std::vector<Cell> corner_cells, Matrix corner_map,
                             std::vector<Cell> pattern_cells)
    : lists(list_count),
      corners(std::move(corner_cells)),
      patterns(std::move(pattern_cells)),
      map(std::move(corner_map)) {
  const Shape strata(std::vector<int>(levels.begin() + lists, levels.end()));
  meets.setConstant(static_cast<Index>(corners.size()), strata.cells(), true);
  for (Index j = 0; j < meets.rows(); ++j) {
    for (int axis = 0; axis < strata.axes(); ++axis) {
      const int level = strata.level(static_cast<int>(stratum(corners[j])), axis);
      for (int s = 0; level > 0 && s < strata.cells(); ++s) {
        if (strata.level(s, axis) != level) meets(j, s) = false;
      }
    }
  }
}

FactoredLikelihood::FactoredLikelihood(std::shared_ptr<const FactoredTable> table,
                                       const Vector& counts, Context& context)
    : table_(std::move(table)), context_(&context), inside_(table_->meets.cols()) {
  std::vector<int> all(may_alias() ? table_->map.cols() : table_->meets.rows());
  std::iota(all.begin(), all.end(), 0);
  select(all, {});
  FactoredLikelihood::set_counts(counts);
}

std::unique_ptr<Likelihood> FactoredLikelihood::clone() const {
  return std::make_unique<FactoredLikelihood>(*this);
}

void FactoredLikelihood::set_counts(const Vector& counts) {
  if (counts.size() != static_cast<Index>(table_->patterns.size())) {
    throw std::invalid_argument("there must be one count for each pattern");
  }
  counts_ = counts;
  people_ = counts.sum();
  observed_.setZero(table_->meets.rows());
  for (Index p = 0; p < counts.size(); ++p) {
    for (int j = 0; j < observed_.size(); ++j) {
      if (table_->holds(j, table_->patterns[p])) observed_[j] += counts[p];
    }
  }
}

void FactoredLikelihood::select(const std::vector<int>& columns, const std::vector<int>& emptied) {
  used_ = columns;
  if (may_alias()) {
    used_.clear();
    for (int j = 0; j < table_->map.rows(); ++j) {
      const auto moves = [&](int column) { return table_->map(j, column) != 0; };
      if (std::any_of(columns.begin(), columns.end(), moves)) used_.push_back(j);
    }
    map_ = Matrix::NullaryExpr(static_cast<Index>(used_.size()), static_cast<Index>(columns.size()),
                               [&](Index a, Index b) { return table_->map(used_[a], columns[b]); });
  }
  free_ = static_cast<Index>(used_.size());
  used_.insert(used_.end(), emptied.begin(), emptied.end());

  std::vector<ListSet> features{0};
  feature_.clear();
  for (const int corner : used_) {
    const ListSet own = table_->history(table_->corners[corner]);
    feature_.push_back(
        static_cast<int>(std::find(features.begin(), features.end(), own) - features.begin()));
    if (feature_.back() == static_cast<int>(features.size())) features.push_back(own);
  }
  for (Index s = 0; s < table_->meets.cols(); ++s) {
    inside_[s].clear();
    for (int a = 0; a < static_cast<int>(used_.size()); ++a) {
      if (table_->meets(used_[a], s)) inside_[s].push_back(a);
    }
  }
  sums_.emplace(table_->lists, features);
  weights_.resize(static_cast<Index>(features.size()));
}

std::vector<bool> FactoredLikelihood::empty_columns() const {
  std::vector<bool> empty(may_alias() ? table_->map.cols() : observed_.size(), false);
  for (Index j = 0; !may_alias() && j < observed_.size(); ++j) {
    empty[j] = table_->history(table_->corners[j]) != 0 && observed_[j] == 0;
  }
  return empty;
}

// As a share of the histories. The empty one is too small a part of them to tell columns apart.
Matrix FactoredLikelihood::support_gram() {
  Matrix gram = Matrix::Zero(free_, free_);
  for (const std::vector<int>& inside : inside_) {
    context_->check();
    for (const int a : inside) {
      for (const int b : inside) gram(b, a) += 1;
    }
  }
  for (Index a = 0; a < free_; ++a) {
    for (Index b = 0; b < free_; ++b) {
      const ListSet both = table_->history(table_->corners[used_[a]] | table_->corners[used_[b]]);
      gram(b, a) = std::ldexp(gram(b, a), -static_cast<int>(std::bitset<64>(both).count()));
    }
  }
  return may_alias() ? Matrix(map_.transpose() * gram * map_) : gram;
}

double FactoredLikelihood::evaluate(const Vector& theta, Vector* score, Matrix* information) {
  const Vector effects = may_alias() ? Vector(map_ * theta) : theta;
  const Vector observed = Vector::NullaryExpr(free_, [&](Index a) { return observed_[used_[a]]; });
  if (score != nullptr) {
    *score = observed;
    information->setZero(free_, free_);
  }
  double total = observed.dot(effects);
  for (const std::vector<int>& inside : inside_) {
    weights_.setZero();
    for (const int a : inside) weights_[feature_[a]] += a < free_ ? effects[a] : -kInfinity;
    total -= sums_->sum(weights_.unaryExpr([](double x) { return std::exp(x); }));
    if (score == nullptr) continue;
    context_->check();
    sums_->products(products_);
    const auto end = std::lower_bound(inside.begin(), inside.end(), free_);
    for (auto a = inside.begin(); a != end; ++a) {
      const double* const column = &products_(0, feature_[*a]);
      (*score)[*a] -= column[0];
      for (auto b = inside.begin(); b != end; ++b) (*information)(*b, *a) += column[feature_[*b]];
    }
  }
  if (score != nullptr && may_alias()) {
    *score = map_.transpose() * *score;
    *information = map_.transpose() * *information * map_;
  }
  return total;
}

double FactoredLikelihood::value(const Vector& theta) { return evaluate(theta, nullptr, nullptr); }

double FactoredLikelihood::derivatives(const Vector& theta, Vector& score, Matrix& information) {
  return evaluate(theta, &score, &information);
}

double FactoredLikelihood::constant() const {
  return -counts_.unaryExpr([](double count) { return std::lgamma(count + 1); }).sum();
}

// Independent lists in equal strata, at about the size that they imply.
void FactoredLikelihood::prepare_start(Vector& theta) {
  const auto is_list = [&](Index a) {
    const Cell cell = table_->corners[used_[a]];
    return cell == table_->history(cell) && std::bitset<64>(cell).count() == 1;
  };
  const Eigen::ArrayXd totals = Eigen::ArrayXd::NullaryExpr(
      free_, [&](Index a) { return is_list(a) ? observed_[used_[a]] : 0.0; });
  double size = 1.5 * people_;
  for (int round = 0; round < 10; ++round) {
    size = people_ / std::clamp(1 - (1 - totals / size).prod(), 0.01, 0.99);
  }
  theta = (totals > 0).select((totals / (size - totals)).log(), 0.0);
  if (table_->corners[used_[0]] == 0) {
    theta[0] = std::log(size * (1 - totals / size).prod() / static_cast<double>(inside_.size()));
  }
  if (!may_alias()) return;
  Matrix gram = map_.transpose() * map_;
  theta = map_.transpose() * theta;
  if (cholesky(gram)) cholesky_solve(gram, theta);
}

Vector FactoredLikelihood::design_row(Cell cell) const {
  const Vector row = Vector::NullaryExpr(
      free_, [&](Index a) { return table_->holds(used_[a], cell) ? 1.0 : 0.0; });
  return may_alias() ? Vector(map_.transpose() * row) : row;
}

int FactoredLikelihood::group_of(const Groups& groups, Cell cell) const {
  if (groups.index.empty()) return 0;
  return groups.index.at(groups.index.size() == inside_.size() ? table_->stratum(cell) : cell);
}

Sizes FactoredLikelihood::sizes(const Vector& theta, const Groups& groups, bool with_gradient) {
  Sizes found(groups.count, with_gradient ? parameters() : 0);
  for (Index p = 0; p < counts_.size(); ++p) {
    const int g = group_of(groups, table_->patterns[p]);
    if (g >= 0) found.observed[g] += counts_[p];
  }
  for (Cell s = 0; s < inside_.size(); ++s) {
    const int g = group_of(groups, s << table_->lists);
    if (g < 0) continue;
    const Vector row = design_row(s << table_->lists);
    const double missed = std::exp(row.dot(theta));
    found.missed[g] += missed;
    if (with_gradient) found.gradient.col(g) += missed * row;
  }
  found.lowest = found.observed;
  found.variance = found.missed;
  return found;
}

double FactoredLikelihood::log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                                    Matrix* hessian) {
  const double found = Likelihood::log_size(theta, target, gradient, hessian);
  if (gradient == nullptr || hessian == nullptr) return found;
  for (Cell s = 0; s < inside_.size(); ++s) {
    if (group_of(target.groups, s << table_->lists) != target.group) continue;
    const Vector row = design_row(s << table_->lists);
    *hessian +=
        std::exp(row.dot(theta) - found) * (row - *gradient) * (row - *gradient).transpose();
  }
  return found;
}

// The columns are independent, so a direction lacks information only where cells vanish.
Matrix FactoredLikelihood::diverging_directions(const Vector& /*theta*/, const Matrix& null_space) {
  return null_space;
}

// Only the cells on one or two lists, and those one list away from a pattern, are looked at. That
// can leave a size undetermined which other cells would settle, but never passes one as finite.
void FactoredLikelihood::judge_limits(const Vector& /*theta*/, const Matrix& diverging,
                                      const Groups& groups, std::vector<Verdict>& verdicts) {
  Limits limits;
  const auto move = [&](Cell cell) { return Vector(diverging.transpose() * design_row(cell)); };
  const auto add_around = [&](Cell centre) {
    context_->check();
    for (int j = 0; j < table_->lists; ++j) {
      const Cell cell = centre ^ (Cell{1} << j);
      const auto empties = [&](int corner) { return table_->holds(corner, cell); };
      if (table_->history(cell) != 0 && std::none_of(used_.begin() + free_, used_.end(), empties)) {
        limits.add_listed(move(cell));
      }
    }
  };
  bool moved = false;
  for (Cell s = 0; s < inside_.size(); ++s) {
    const Cell cell = s << table_->lists;
    limits.add_missed(move(cell), group_of(groups, cell));
    moved = moved || move(cell).norm() >= 1e-4;
  }
  if (!moved) return;
  for (Cell s = 0; s < inside_.size(); ++s) {
    add_around(s << table_->lists);
    for (int j = 0; j < table_->lists; ++j) add_around((s << table_->lists) | (Cell{1} << j));
  }
  for (const Cell pattern : table_->patterns) add_around(pattern);
  limits.judge(verdicts, *context_);
}

}  // namespace unlisted
