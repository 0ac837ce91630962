// The variance of the composite score, in which a person's years are added up before squaring.
//
// A year's size uses that year's records alone. A person's other years say more about whether they
// were present, and also move the score, so the score covaries with the error in the size.

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "core/panel/likelihood.h"

namespace unlisted::panel {

PanelLikelihood::ScoreMoments PanelLikelihood::score_moments(const Vector& theta,
                                                             const Vector& history_counts,
                                                             const Eigen::Ref<const Matrix>& missed,
                                                             const Vector& scale, double limit) {
  constexpr double kLeastSample = 50;  // histories from one group
  const Records& data = model_->data;
  if (layout().individual || !data.linked() || history_counts.size() != data.first_history.back() ||
      missed.cols() != history_counts.size() || missed.rows() != data.years) {
    throw std::invalid_argument("the score variance needs the population method and histories");
  }
  const Vector weights = model_->jacobian.cwiseAbs2() * scale;
  const double sampled = limit / static_cast<double>(history_counts.size());
  std::vector<OuterSum> sums(model_->chunks(), OuterSum(layout().width()));
  const Matrix by_record = posterior(theta).missed;
  Matrix with_error = Matrix::Zero(layout().width(), data.cells());
  factors_.set_with_gradients(model_->expand(theta));
  each_group(theta, [&](int chunk, int g, Pass& pass) {
    const int first = data.first_history[g], histories = data.first_history[g + 1] - first;
    const int first_record = data.first_record[g];
    pass.differentiate(Directions(), nullptr);
    Matrix scores(layout().width(), model_->graphs[g].rows());
    for (int row = 0; row < scores.cols(); ++row) scores.col(row) = pass.row_gradient(row);

    Vector chance = Vector::Ones(histories);
    const double wanted = std::max(kLeastSample, sampled * histories);
    if (wanted < histories) {
      const Vector size = scores.cwiseAbs2().transpose() * weights;
      chance.setZero();
      for (int h = 0; h < histories; ++h) {
        const int* history = data.history(g, first + h);
        for (int t = 0; t < data.span(g); ++t) chance[h] += size[history[t] - first_record];
      }
      chance.array() *= history_counts.segment(first, histories).array();
      if (chance.sum() > 0) chance = (chance * (wanted / chance.sum())).cwiseMin(1);
    }

    Vector score(layout().width());
    double due = 0.5;
    for (int h = 0; h < histories; ++h) {
      due += chance[h];
      if (due < 1) continue;
      due -= 1;
      const int* history = data.history(g, first + h);
      score.setZero();
      for (int t = 0; t < data.span(g); ++t) score += scores.col(history[t] - first_record);
      const double weight = history_counts[first + h] / chance[h];
      sums[chunk].add(weight, score);
      for (int t = 0, entry = data.years - data.span(g); t < data.span(g); ++t) {
        const double error = by_record(0, history[t]) - missed(entry + t, first + h);
        if (error != 0) with_error.col(data.first_cell[g] + t) += weight * error * score;
      }
    }
  });
  Matrix total = Matrix::Zero(layout().width(), layout().width());
  for (OuterSum& sum : sums) total += sum.total();
  return {model_->collapse_both(total), model_->collapse(with_error)};
}

}  // namespace unlisted::panel
