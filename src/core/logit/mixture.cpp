#include "core/logit/mixture.h"

#include <utility>

namespace unlisted {

LogitMixture::LogitMixture(std::shared_ptr<const LogitModel> model,
                           std::shared_ptr<const Rows> rows, const Vector& counts, Context& context)
    : model_(std::move(model)), rows_(std::move(rows)), context_(context), sweep_(model_, context) {
  LogitMixture::set_counts(counts);
}

std::unique_ptr<Likelihood> LogitMixture::clone() const {
  return std::make_unique<LogitMixture>(*this);
}

void LogitMixture::set_counts(const Vector& counts) {
  counts_ = std::make_shared<const Vector>(counts);
  cell_records_.reset();
  set_records(rows_->records(counts, true));
}

void LogitMixture::set_model(std::shared_ptr<const LogitModel> model) {
  model_ = std::move(model);
  sweep_.set_model(model_);
  last_theta_.resize(0);
}

void LogitMixture::set_records(Records records) {
  people_ = count_people(records);
  records_ = std::make_shared<const Records>(std::move(records));
  last_theta_.resize(0);
}

void LogitMixture::add_value(Block& block, Index start, Sums& sums) const {
  if (fixed_posteriors_ != nullptr) {
    block.posterior = fixed_posteriors_->middleRows(start, block.rows);
    block.log_total = (block.posterior * block.log_joint).rowwise().sum();
  }
  sums.value += (block.count * (block.log_total - block.log_seen)).sum();
  for (int l = 0; l < model_->classes; ++l) {
    sums.missed += (block.count * block.missed_odds.col(l)).sum();
  }
}

double LogitMixture::value(const Vector& theta) {
  const Sums total =
      sweep_.run(theta, *records_, Moments::kNone,
                 [this](Block& block, Index start, Sums& sums) { add_value(block, start, sums); });
  last_theta_ = theta;
  last_missed_ = total.missed;
  // Where nobody could be seen, the value is the difference of two infinities.
  return total.value < kInfinity ? total.value : -kInfinity;
}

double LogitMixture::missed(const Vector& theta) {
  if (last_theta_.size() != theta.size() || last_theta_ != theta) value(theta);
  return last_missed_;
}

// With h and s the history and seen slopes, d the deviations, r the posterior and m the missed
// odds, a person's score is h - s. The information is h h' - s s', plus within each class
// (r + m) covariance - d h' - mean s'. Fixing the posteriors removes both terms in h.
double LogitMixture::derivatives(const Vector& theta, Vector& score, Matrix& information) {
  const bool uncertain_class = model_->classes > 1 && fixed_posteriors_ == nullptr;
  const auto visit = [&](Block& block, Index start, Sums& sums) {
    add_value(block, start, sums);
    block.fill_slopes();
    const Columns& h = block.history_slope;
    const Columns& s = block.seen_slope;
    sums.add_gradient(block, block.scratch[0] = h - s);
    const Columns& in_class = block.scratch[1] = block.posterior + block.missed_odds;
    const Product seen{&(block.scratch[2] = -s - block.mean), &(block.scratch[3] = -s), &s};
    if (uncertain_class) {
      const Product history{&(block.scratch[4] = h - block.deviation), &h, &h};
      sums.add_curvature(block, {seen, history}, &in_class);
    } else {
      sums.add_curvature(block, {seen}, &in_class);
    }
  };
  const Sums total = sweep_.run(theta, *records_, Moments::kCovariances, visit);
  score = total.parameter_gradient(*model_);
  information = total.parameter_curvature(*model_);
  last_theta_ = theta;
  last_missed_ = total.missed;
  return total.value;
}

Matrix LogitMixture::empirical_information(const Vector& theta) {
  const auto visit = [](Block& block, Index /*start*/, Sums& sums) {
    block.fill_slopes();
    const Columns& score = block.scratch[0] = block.history_slope - block.seen_slope;
    sums.add_curvature(block, {{&score, &score, &score}}, nullptr);
  };
  return sweep_.run(theta, *records_, Moments::kMeans, visit).parameter_curvature(*model_);
}

}  // namespace unlisted
