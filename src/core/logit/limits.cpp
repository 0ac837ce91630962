// Boundaries of the model with one class, whose log-likelihood is concave. With more classes, the
// many starts show when a size can end anywhere.

#include "core/optimize/limits.h"

#include <cmath>

#include "core/logit/mixture.h"

namespace unlisted {
namespace {

// Beyond this many histories over all profiles, the verdict rests on the size's gradient alone.
constexpr double kMostCells = 1 << 18;

Vector history_move(const ListFeatures& features, const Matrix& by_feature, ListSet history) {
  Vector move = Vector::Zero(by_feature.cols());
  for (int f = 0; f < features.size(); ++f) {
    if (has_feature(history, features.sets[f])) move += by_feature.row(f).transpose();
  }
  return move;
}

}  // namespace

// Once any history vanishes, a direction without information moves only those that do.
Matrix LogitMixture::diverging_directions(const Vector& theta, const Matrix& null_space) {
  Matrix far = Likelihood::diverging_directions(theta, null_space);
  if (model_->classes == 1 && far.cols() > 0) return null_space;
  return far;
}

// A history that someone has cannot vanish, so the moves in their profile are measured from it.
void LogitMixture::judge_limits(const Vector& /*theta*/, const Matrix& diverging,
                                const Groups& groups, std::vector<Verdict>& verdicts) {
  const ListEffects& effects = model_->effects;
  const ListFeatures& features = effects.features;
  const double cells = std::ldexp(static_cast<double>(model_->x.rows()), features.lists);
  if (model_->classes > 1 || cells > kMostCells) return;

  const Matrix by_slot = effects.jacobian(0) * diverging;
  Limits limits;
  Vector missed;
  int profile = -1;
  for (const Record& record : records_for(groups)) {
    if (record.profile != profile) {
      profile = record.profile;
      Matrix by_feature = Matrix::Zero(features.size(), diverging.cols());
      for (Index slot = 0; slot < effects.slots(); ++slot) {
        by_feature.row(effects.slot_feature[slot]) +=
            model_->x(profile, effects.slot_column[slot]) * by_slot.row(slot);
      }
      missed = -history_move(features, by_feature, record.history);
      for (ListSet history = 1; history >> features.lists == 0; ++history) {
        limits.add_listed(history_move(features, by_feature, history) + missed);
      }
    }
    limits.add_missed(missed, groups.of(record.cell));
  }
  limits.judge(verdicts, context_);
}

}  // namespace unlisted
