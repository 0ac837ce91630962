#include "core/logit/block.h"

#include <algorithm>

#include "core/simd/kernels.h"

namespace unlisted {
namespace {

// Eigen's row-wise reductions stride across memory, so these go column by column.
void row_maxima(const Columns& values, Column& maxima) {
  maxima = values.col(0);
  for (Index j = 1; j < values.cols(); ++j) maxima = maxima.max(values.col(j));
}

void row_sums(const Columns& values, Column& sums) {
  sums = values.col(0);
  for (Index j = 1; j < values.cols(); ++j) sums += values.col(j);
}

}  // namespace

Block::Block(const LogitModel& of)
    : model(of), distributions_(of.classes, HistoryDistribution(of.effects.features)) {}

void Block::evaluate(const Coefficients& at, const Record* first, Index size, Moments moments) {
  load(first, size);
  log_joint.resize(rows, model.classes);
  seen_share.resize(rows, model.classes);
  missed_odds.resize(rows, model.classes);
  for (int l = 0; l < model.classes; ++l) evaluate_class(at, l, moments);
  mix_classes(at);
  if (moments != Moments::kNone) fill_deviations();
}

void Block::load(const Record* first, Index size) {
  records = first;
  rows = size;
  count.resize(rows);
  work_.resize(rows);
  profile_of_.resize(rows);
  profiles_ = 0;
  for (Index i = 0; i < rows; ++i) {
    count[i] = records[i].count;
    if (i == 0 || records[i].profile != records[i - 1].profile) ++profiles_;
    profile_of_[i] = static_cast<int>(profiles_ - 1);
  }

  const Index width = model.x.cols();
  x.resize(rows, width + (model.classes > 1 ? model.membership.cols() : 0));
  for (Index j = 0; j < x.cols(); ++j) {
    const double* source =
        j < width ? model.x.col(j).data() : model.membership.col(j - width).data();
    for (Index i = 0; i < rows; ++i) x(i, j) = source[records[i].profile];
  }
  if (profiles_ < rows) {
    profile_x_.resize(profiles_, width);
    for (Index i = 0; i < rows; ++i) profile_x_.row(profile_of_[i]) = x.row(i).head(width);
  }

  const std::vector<ListSet>& sets = model.effects.features.sets;
  features_.resize(rows, model.effects.features.size());
  for (Index f = 0; f < features_.cols(); ++f) {
    const ListSet set = sets[f];
    // A lookup, since a branch on a person's history cannot be predicted.
    constexpr double kValue[] = {0, 1};
    for (Index i = 0; i < rows; ++i) features_(i, f) = kValue[has_feature(records[i].history, set)];
  }
}

void Block::spread(const double* by_profile, double* by_row) const {
  if (profiles_ == rows) {
    std::copy_n(by_profile, rows, by_row);
    return;
  }
  for (Index i = 0; i < rows; ++i) by_row[i] = by_profile[profile_of_[i]];
}

// Leaves log f in log_joint, p in seen_share and 1 - p in missed_odds.
void Block::evaluate_class(const Coefficients& at, int latent_class, Moments moments) {
  HistoryDistribution& distribution = distributions_[latent_class];
  model.effects.fill_natural(at.slot_values[latent_class], profiles_ < rows ? profile_x_ : x,
                             natural_);
  distribution.evaluate(natural_, moments);
  inclusion_.resize(profiles_, 2);
  distribution.fill_inclusion(inclusion_.col(0), inclusion_.col(1));
  spread(inclusion_.col(0).data(), seen_share.col(latent_class).data());
  spread(inclusion_.col(1).data(), missed_odds.col(latent_class).data());

  auto log_probability = log_joint.col(latent_class);
  spread(distribution.log_normaliser().data(), work_.data());
  log_probability = -work_;
  for (Index f = 0; f < features_.cols(); ++f) {
    spread(natural_.col(f).data(), work_.data());
    log_probability += work_ * features_.col(f);
  }
}

void Block::mix_classes(const Coefficients& at) {
  if (model.classes == 1) {
    log_total = log_joint.col(0);
    posterior.setOnes(rows, 1);
  } else {
    prior_.setZero(rows, model.classes);
    for (int l = 1; l < model.classes; ++l) {
      for (Index j = 0; j < at.membership.rows(); ++j) {
        prior_.col(l) += at.membership(j, l) * x.col(model.x.cols() + j).array();
      }
    }
    row_maxima(prior_, work_);
    prior_.colwise() -= work_;
    log_joint += prior_;
    exp_in_place(prior_.data(), prior_.size());
    seen_share *= prior_;
    missed_odds *= prior_;

    row_maxima(log_joint, log_total);
    posterior = log_joint.colwise() - log_total;
    exp_in_place(posterior.data(), posterior.size());
    row_sums(posterior, work_);
    posterior.colwise() /= work_;
    log_in_place(work_.data(), rows);
    log_total += work_;
  }
  row_sums(seen_share, log_seen);
  seen_share.colwise() /= log_seen;
  missed_odds.colwise() /= log_seen;
  log_in_place(log_seen.data(), rows);
}

void Block::fill_deviations() {
  const auto predictors = static_cast<Index>(model.predictors.size());
  mean.resize(rows, predictors);
  deviation.resize(rows, predictors);
  for (Index a = 0; a < predictors; ++a) {
    const Predictor& predictor = model.predictors[a];
    if (predictor.feature == Predictor::kMembership) {
      mean.col(a).setConstant(-1);
      deviation.col(a).setOnes();
    } else {
      const Matrix& means = distributions_[predictor.latent_class].means();
      spread(means.col(predictor.feature).data(), mean.col(a).data());
      deviation.col(a) = features_.col(predictor.feature) - mean.col(a);
    }
  }
}

void Block::fill_slopes() {
  history_slope.resize(rows, mean.cols());
  seen_slope.resize(rows, mean.cols());
  for (Index a = 0; a < mean.cols(); ++a) {
    const int l = model.predictors[a].latent_class;
    history_slope.col(a) = posterior.col(l) * deviation.col(a);
    if (model.predictors[a].feature == Predictor::kMembership) {
      seen_slope.col(a) = seen_share.col(l);
    } else {
      seen_slope.col(a) = missed_odds.col(l) * mean.col(a);
    }
  }
}

void Block::add_covariance(int latent_class, int pair, const Columns& weights, Column& sum) const {
  const auto covariance = distributions_[latent_class].covariances().col(pair).array();
  if (profiles_ == rows) {
    sum += weights.col(latent_class) * covariance;
    return;
  }
  for (Index i = 0; i < rows; ++i) sum[i] += weights(i, latent_class) * covariance[profile_of_[i]];
}

}  // namespace unlisted
