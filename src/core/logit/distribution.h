#ifndef UNLISTED_LOGIT_DISTRIBUTION_H
#define UNLISTED_LOGIT_DISTRIBUTION_H

#include "core/logit/features.h"
#include "core/optimize/types.h"

namespace unlisted {

using MatrixView = Eigen::Ref<const Matrix>;

enum class Moments { kNone, kMeans, kCovariances };

// The distribution over all histories, the empty one included, for a batch of rows:
//
//   log P(history) = the sum of natural(row, f) over the history's features f - log_normaliser(row)
//
// so that the gradient of log P in the natural parameters is features - means, and its Hessian is
// minus the covariances. A group of g lists costs about g 2^g additions and 2^g exponentials a row,
// however many features it has. The work is vectorised across rows, so pass many at once.
//
// An object holds its results and scratch space: give each thread a copy.
class HistoryDistribution {
 public:
  explicit HistoryDistribution(ListFeatures features);

  const ListFeatures& features() const { return features_; }

  // `natural` is rows by features. Finite values never overflow; others give NaN or infinity.
  void evaluate(const MatrixView& natural, Moments moments);

  // The rest describe the last evaluate().

  // Also minus the log probability of being on no list. It keeps its relative accuracy near 0.
  const Vector& log_normaliser() const { return log_normaliser_; }

  // Rows by features, unless Moments::kNone was asked for.
  const Matrix& means() const { return means_; }

  // Rows by features().pairs, if Moments::kCovariances was asked for.
  const Matrix& covariances() const { return covariances_; }

  // The probabilities of being on some list and on none, each with full relative accuracy.
  void fill_inclusion(Eigen::Ref<Eigen::ArrayXd> seen, Eigen::Ref<Eigen::ArrayXd> unseen) const;

  // `natural` must be what evaluate() was given.
  double log_probability(const MatrixView& natural, Index row, ListSet history) const;

 private:
  void add_single_list(const ListGroup& group, const MatrixView& natural, Moments moments);
  void add_group(const ListGroup& group, const MatrixView& natural, Index start, Index rows,
                 Moments moments);

  ListFeatures features_;
  Vector log_normaliser_;
  Matrix means_;
  Matrix covariances_;

  // The normaliser is exp(shift_) (1 + excess_), which needs one logarithm for all the groups.
  Eigen::ArrayXd shift_;
  Eigen::ArrayXd excess_;
  Eigen::ArrayXd table_;
  Eigen::ArrayXd largest_;
  Eigen::ArrayXd sum_;
};

// Fills `table`, which is `natural.rows()` by 2^lists in column order, with the sum of the natural
// parameters of each cell of the group: its log probability, up to a constant for each row.
void fill_group_scores(const ListGroup& group, const MatrixView& natural, double* table);

}  // namespace unlisted

#endif
