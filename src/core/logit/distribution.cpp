#include "core/logit/distribution.h"

#include <algorithm>
#include <utility>

#include "core/simd/kernels.h"

namespace unlisted {
namespace {

using Span = Eigen::Map<Eigen::ArrayXd>;
using Table = Eigen::Map<Eigen::ArrayXXd>;

// The doubles in one pass over a group's table, chosen to stay in cache.
constexpr Index kTableBudget = 8192;

// Replaces each cell by the sum over its subsets, or its supersets, one list at a time.
template <bool kSubsets>
void sum_over_lattice(double* table, Index rows, Index cells) {
  for (Index run = rows; run < rows * cells; run *= 2) {
    for (Index start = 0; start < rows * cells; start += 2 * run) {
      Span without(table + start, run);
      Span with(table + start + run, run);
      if (kSubsets) {
        with += without;
      } else {
        without += with;
      }
    }
  }
}

void make_room(Eigen::ArrayXd& array, Index size) {
  if (array.size() < size) array.resize(size);
}

}  // namespace

void fill_group_scores(const ListGroup& group, const MatrixView& natural, double* table) {
  Table scores(table, natural.rows(), Index{1} << group.lists.size());
  scores.setZero();
  for (std::size_t i = 0; i < group.features.size(); ++i) {
    scores.col(group.cells[i]) = natural.col(group.features[i]);
  }
  sum_over_lattice<true>(table, scores.rows(), scores.cols());
}

HistoryDistribution::HistoryDistribution(ListFeatures features) : features_(std::move(features)) {}

void HistoryDistribution::evaluate(const MatrixView& natural, Moments moments) {
  const Index rows = natural.rows();
  shift_.setZero(rows);
  excess_.setZero(rows);
  make_room(largest_, rows);
  make_room(sum_, rows);
  if (moments != Moments::kNone) means_.resize(rows, features_.size());
  if (moments == Moments::kCovariances) {
    covariances_.resize(rows, static_cast<Index>(features_.pairs.size()));
  }
  for (const ListGroup& group : features_.groups) {
    if (group.lists.size() == 1 && group.features.size() == 1) {
      add_single_list(group, natural, moments);
      continue;
    }
    const Index step = std::max<Index>(kTableBudget >> group.lists.size(), 4);
    for (Index start = 0; start < rows; start += step) {
      add_group(group, natural, start, std::min(step, rows - start), moments);
    }
  }
  log_normaliser_ = excess_;
  log1p_in_place(log_normaliser_.data(), rows);
  log_normaliser_ += shift_.matrix();
}

void HistoryDistribution::add_single_list(const ListGroup& group, const MatrixView& natural,
                                          Moments moments) {
  const Index rows = natural.rows();
  const auto logit = natural.col(group.features[0]).array();
  auto odds = largest_.head(rows);  // of the rarer outcome
  odds = -logit.abs();
  exp_in_place(odds.data(), rows);
  shift_ += logit.max(0.0);
  excess_ += odds * (1 + excess_);
  if (moments == Moments::kNone) return;

  auto common = sum_.head(rows);
  common = (1 + odds).inverse();
  // The product is huge or not positive, so this picks 1 or the odds without a branch.
  means_.col(group.features[0]) = common * odds.max((logit * 1e300).min(1.0));
  if (moments == Moments::kCovariances) covariances_.col(group.first_pair) = odds * common.square();
}

void HistoryDistribution::add_group(const ListGroup& group, const MatrixView& natural, Index start,
                                    Index rows, Moments moments) {
  const Index cells = Index{1} << group.lists.size();
  make_room(table_, rows * cells);
  fill_group_scores(group, natural.middleRows(start, rows), table_.data());
  Table table(table_.data(), rows, cells);
  auto largest = largest_.head(rows);
  largest.setZero();
  for (Index cell = 1; cell < cells; ++cell) largest = largest.max(table.col(cell));
  for (Index cell = 0; cell < cells; ++cell) table.col(cell) -= largest;
  exp_in_place(table.data(), table.size());

  // The empty cell comes last: it is exactly 1 when the others are tiny, and they must survive.
  auto sum = sum_.head(rows);
  sum = table.col(1);
  for (Index cell = 2; cell < cells; ++cell) sum += table.col(cell);
  sum += table.col(0) - 1;
  shift_.segment(start, rows) += largest;
  excess_.segment(start, rows) += sum * (1 + excess_.segment(start, rows));
  if (moments == Moments::kNone) return;

  // A product of features is the feature of their union, so one transform gives every moment.
  sum_over_lattice<false>(table.data(), rows, cells);
  sum = table.col(0).inverse();
  const auto mean = [&](std::size_t i) {
    return means_.col(group.features[i]).segment(start, rows).array();
  };
  const std::size_t count = group.features.size();
  for (std::size_t i = 0; i < count; ++i) mean(i) = table.col(group.cells[i]) * sum;
  if (moments != Moments::kCovariances) return;

  Index pair = group.first_pair;
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = a; b < count; ++b) {
      covariances_.col(pair++).segment(start, rows) =
          table.col(group.cells[a] | group.cells[b]) * sum - mean(a) * mean(b);
    }
  }
}

void HistoryDistribution::fill_inclusion(Eigen::Ref<Eigen::ArrayXd> seen,
                                         Eigen::Ref<Eigen::ArrayXd> unseen) const {
  unseen = -shift_;
  exp_in_place(unseen.data(), unseen.size());
  seen = ((1 - unseen) + excess_) / (1 + excess_);
  unseen /= 1 + excess_;
}

double HistoryDistribution::log_probability(const MatrixView& natural, Index row,
                                            ListSet history) const {
  double score = 0;
  for (int feature = 0; feature < features_.size(); ++feature) {
    if (has_feature(history, features_.sets[feature])) score += natural(row, feature);
  }
  return score - log_normaliser_[row];
}

}  // namespace unlisted
