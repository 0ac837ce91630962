#ifndef UNLISTED_LOGIT_BLOCK_H
#define UNLISTED_LOGIT_BLOCK_H

#include <vector>

#include "core/logit/model.h"
#include "core/logit/records.h"

namespace unlisted {

using Column = Eigen::ArrayXd;
using Columns = Eigen::ArrayXXd;

// The mixture evaluated on a run of records. Every array has a row for each record, so all
// arithmetic is vectorised across people, and a block is small enough to stay in cache.
//
// With membership logits a, and the probabilities f of the history and p of being seen in each
// class, a person adds  log sum_l exp(a_l) f_l - log sum_l exp(a_l) p_l  to the log-likelihood.
// The normaliser of the class shares cancels, so a membership logit acts just like a natural
// parameter whose feature has deviation 1 and mean -1.
class Block {
 public:
  static constexpr Index kRows = 128;

  explicit Block(const LogitModel& of);

  // Fills everything down to `missed_odds`, and with any moments `mean` and `deviation` too.
  void evaluate(const Coefficients& at, const Record* first, Index size, Moments moments);

  // Fills `history_slope` and `seen_slope`. An EM step replaces `posterior` first.
  void fill_slopes();

  // Adds weight times the covariance of a pair of features within a class.
  void add_covariance(int latent_class, int pair, const Columns& weights, Column& sum) const;

  const LogitModel& model;
  const Record* records = nullptr;
  Index rows = 0;

  Column count;
  Matrix x;          // the list effects' columns, then the membership's
  Column log_seen;   // log sum_l exp(a_l) p_l
  Column log_total;  // log sum_l exp(a_l) f_l

  // By class.
  Columns log_joint;    // a + log f
  Columns posterior;    // given the history
  Columns seen_share;   // given only that the person was seen
  Columns missed_odds;  // the people missed in the class for each person seen

  // By predictor.
  Columns mean;
  Columns deviation;      // the feature minus its mean
  Columns history_slope;  // the derivative of log_total
  Columns seen_slope;     // the derivative of log_seen

  // Free for whoever sums over the block.
  std::vector<Columns> scratch = std::vector<Columns>(8);

 private:
  void load(const Record* first, Index size);
  void evaluate_class(const Coefficients& at, int latent_class, Moments moments);
  void mix_classes(const Coefficients& at);
  void fill_deviations();

  // Copies values by profile to the rows.
  void spread(const double* by_profile, double* by_row) const;

  std::vector<HistoryDistribution> distributions_;
  std::vector<int> profile_of_;  // each row's place among the block's distinct profiles
  Index profiles_ = 0;
  Matrix profile_x_;
  Matrix natural_;
  Columns features_;
  Columns prior_;
  Columns inclusion_;
  Column work_;
};

}  // namespace unlisted

#endif
