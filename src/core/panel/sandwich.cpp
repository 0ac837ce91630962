// The variance of the composite score, in which a person's years are added up before squaring.

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "core/panel/likelihood.h"

namespace unlisted::panel {

Matrix PanelLikelihood::score_variance(const Vector& theta, const Vector& history_counts,
                                       const Vector& scale, double limit) {
  constexpr double kLeastSample = 50;  // histories from one group
  const Records& data = model_->data;
  if (layout().individual || !data.linked() || history_counts.size() != data.first_history.back()) {
    throw std::invalid_argument("the score variance needs the population method and histories");
  }
  const Vector weights = model_->jacobian.cwiseAbs2() * scale;
  const double sampled = limit / static_cast<double>(history_counts.size());
  std::vector<OuterSum> sums(model_->chunks(), OuterSum(layout().width()));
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
      sums[chunk].add(history_counts[first + h] / chance[h], score);
    }
  });
  Matrix total = Matrix::Zero(layout().width(), layout().width());
  for (OuterSum& sum : sums) total += sum.total();
  return model_->collapse_both(total);
}

}  // namespace unlisted::panel
