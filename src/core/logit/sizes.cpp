// Each person seen stands for their posterior plus their missed odds in each class. A group's size
// is the sum of those over its units.

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/logit/mixture.h"

namespace unlisted {
namespace {

// A group's part of one record.
struct Portion {
  double observed = 0;
  double missed = 0;
  int classes = 0;
};

// `group_of` has the group of each of the record's classes.
Portion find_portion(const Block& block, Index row, const std::vector<int>& group_of, int group) {
  Portion portion;
  for (int l = 0; l < block.model.classes; ++l) {
    if (group_of[l] != group) continue;
    portion.observed += block.posterior(row, l);
    portion.missed += block.missed_odds(row, l);
    ++portion.classes;
  }
  if (portion.classes == block.model.classes) portion.observed = 1;
  return portion;
}

void add_size_gradient(const Block& block, Index row, const std::vector<int>& group_of, int group,
                       const Portion& portion, double* by_slot) {
  for (Index a = 0; a < block.mean.cols(); ++a) {
    const Predictor& predictor = block.model.predictors[a];
    const int l = predictor.latent_class;
    const double inside = group_of[l] == group ? 1 : 0;
    const double slope = (inside - portion.observed) * block.history_slope(row, a) -
                         inside * block.missed_odds(row, l) * block.mean(row, a) -
                         portion.missed * block.seen_slope(row, a);
    const double weight = block.count[row] * slope;
    for (const int column : predictor.columns) *by_slot++ += weight * block.x(row, column);
  }
}

}  // namespace

const Records& LogitMixture::records_for(const Groups& groups) {
  if (groups.index.empty()) return *records_;
  if (static_cast<Index>(groups.index.size()) != rows_->cells() * model_->classes) {
    throw std::invalid_argument("the groups do not belong to this model");
  }
  if (!cell_records_) {
    cell_records_ = std::make_shared<const Records>(rows_->records(*counts_, false));
  }
  return *cell_records_;
}

Sizes LogitMixture::sizes(const Vector& theta, const Groups& groups, bool with_gradient) {
  const int classes = model_->classes;
  Sizes found(groups.count, 0);
  Matrix by_slot = Matrix::Zero(with_gradient ? model_->slots() : 0, groups.count);
  std::vector<int> group_of(classes);
  const auto add_record = [&](const Block& block, Index row) {
    for (int l = 0; l < classes; ++l) {
      group_of[l] = groups.of(block.records[row].cell + l * rows_->cells());
    }
    for (auto next = group_of.begin(); next != group_of.end(); ++next) {
      const int group = *next;
      if (group < 0 || std::find(group_of.begin(), next, group) != next) continue;
      const Portion portion = find_portion(block, row, group_of, group);
      const double count = block.count[row];
      found.observed[group] += count * portion.observed;
      found.missed[group] += count * portion.missed;
      if (portion.classes == classes) found.lowest[group] += count;
      // For all classes together this is (1 - p) / p^2, with p the chance of being seen.
      found.variance[group] += count * (portion.missed * (1 + portion.missed) +
                                        portion.observed * (1 - portion.observed));
      if (with_gradient)
        add_size_gradient(block, row, group_of, group, portion, &by_slot(0, group));
    }
  };
  const Moments moments = with_gradient ? Moments::kMeans : Moments::kNone;
  sweep_.run_in_order(theta, records_for(groups), moments, [&](Block& block) {
    if (with_gradient) block.fill_slopes();
    for (Index row = 0; row < block.rows; ++row) add_record(block, row);
  });
  if (with_gradient) found.gradient = model_->jacobian.transpose() * by_slot;
  correct_sizes(theta, groups, found);
  return found;
}

void LogitMixture::correct_sizes(const Vector& theta, const Groups& groups, Sizes& sizes) {
  sweep_.run_in_order(theta, rows_->corrections(*counts_), Moments::kNone, [&](Block& block) {
    const Columns people = block.seen_share + block.missed_odds;
    const Column scale = block.count / people.rowwise().sum();
    for (int l = 0; l < model_->classes; ++l) {
      for (Index row = 0; row < block.rows; ++row) {
        const int group = groups.of(block.records[row].cell + l * rows_->cells());
        // A cell that nobody could be seen in has no shares, and its size is not finite anyway.
        const double amount = scale[row] * people(row, l);
        if (group < 0 || !std::isfinite(amount)) continue;
        sizes.observed[group] += amount;
        sizes.lowest[group] += amount;
      }
    }
  });
}

// In the notation of derivatives(), let v and y be the gradients of a person's missed and observed
// parts M and R of the group, and i say whether a class is in it. The Hessian of M is
// -v s' - s v', less (i + M) m covariance + mean v' within each class. That of R is -y h' - h y',
// less (i - R) r covariance - d y' within each class.
double LogitMixture::log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                              Matrix* hessian) {
  const bool differentiate = gradient != nullptr || hessian != nullptr;
  const auto visit = [&](Block& block, Index /*start*/, Sums& sums) {
    Columns inside(block.rows, model_->classes);
    for (int l = 0; l < model_->classes; ++l) {
      for (Index row = 0; row < block.rows; ++row) {
        const Index unit = block.records[row].cell + l * rows_->cells();
        inside(row, l) = target.groups.of(unit) == target.group ? 1 : 0;
      }
    }
    const Column missed = (inside * block.missed_odds).rowwise().sum();
    const Columns counted = inside * (target.whole ? 1.0 : 0.0);
    const Column observed = (counted * block.posterior).rowwise().sum();
    sums.value += (block.count * (missed + observed)).sum();
    if (!differentiate) return;

    block.fill_slopes();
    const Columns& h = block.history_slope;
    const Columns& s = block.seen_slope;
    Columns& v = block.scratch[0] = s;
    Columns& y = block.scratch[1] = h;
    for (Index a = 0; a < s.cols(); ++a) {
      const int l = model_->predictors[a].latent_class;
      v.col(a) = -inside.col(l) * block.missed_odds.col(l) * block.mean.col(a) - missed * s.col(a);
      y.col(a) *= counted.col(l) - observed;
    }
    sums.add_gradient(block, block.scratch[2] = v + y);
    if (hessian == nullptr) return;

    // This sums minus the Hessian.
    const Columns weights = (inside.colwise() + missed) * block.missed_odds +
                            (counted.colwise() - observed) * block.posterior;
    const Product v_last{&(block.scratch[3] = s + block.mean), &s, &v};
    if (target.whole) {
      const Product y_last{&(block.scratch[4] = h - block.deviation), &h, &y};
      sums.add_curvature(block, {{&v, &v, &s}, v_last, {&y, &y, &h}, y_last}, &weights);
    } else {
      sums.add_curvature(block, {{&v, &v, &s}, v_last}, &weights);
    }
  };
  Moments moments = differentiate ? Moments::kMeans : Moments::kNone;
  if (hessian != nullptr) moments = Moments::kCovariances;
  const Sums total = sweep_.run(theta, records_for(target.groups), moments, visit);
  const Vector slope = total.parameter_gradient(*model_) / total.value;
  if (gradient != nullptr) *gradient = slope;
  if (hessian != nullptr) {
    *hessian = -total.parameter_curvature(*model_) / total.value - slope * slope.transpose();
  }
  return std::log(total.value);
}

}  // namespace unlisted
