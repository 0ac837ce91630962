#include "core/classic/captures.h"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/optimize/limits.h"

namespace unlisted {
namespace {

// Beyond this many lists, the verdict on a boundary rests on the size's gradient alone.
constexpr Index kMostEnumerated = 14;

// Adds one more list to a distribution of captures that is 0 above `top`.
void add_list(double* captures, Index top, double on, double off) {
  for (Index k = top + 1; k > 0; --k) {
    captures[k] = off * captures[k] + on * captures[k - 1];
  }
  captures[0] *= off;
}

}  // namespace

CaptureLikelihood::CaptureLikelihood(const Vector& totals, const Vector& frequencies, Matrix design,
                                     Context& context)
    : lists_(frequencies.size() - 1),
      effects_(totals.size()),
      design_(std::move(design)),
      observed_(effects_ + design_.cols()),
      context_(context),
      chance_(Vector::Constant(lists_, 0.5)),
      escape_(chance_),
      before_(Matrix::Zero(lists_ + 1, lists_ + 1)) {
  observed_.head(effects_) = totals;
  observed_.tail(design_.cols()) = design_.transpose() * frequencies;
  before_(0, 0) = 1;
}

std::unique_ptr<Likelihood> CaptureLikelihood::clone() const {
  return std::make_unique<CaptureLikelihood>(*this);
}

void CaptureLikelihood::set_counts(const Vector& /*counts*/) {
  throw std::logic_error("this model keeps no rows to resample");
}

double CaptureLikelihood::value(const Vector& theta) {
  double log_scale = 0;
  for (Index j = 0; j < lists_; ++j) {
    const double odds = j < effects_ ? std::exp(theta[j]) : 1.0;
    escape_[j] = 1 / (1 + odds);
    chance_[j] = odds * escape_[j];
    log_scale += std::log1p(odds);
    before_.col(j + 1) = before_.col(j);
    add_list(&before_(0, j + 1), j, chance_[j], escape_[j]);
  }
  weight_.noalias() = design_ * theta.tail(design_.cols());
  for (Index k = 1; k <= lists_; ++k) weight_[k] = std::exp(weight_[k] + log_scale);
  weight_[0] = 0;
  expected_ = weight_.cwiseProduct(before_.col(lists_));
  return observed_.dot(theta) - expected_.sum();
}

double CaptureLikelihood::derivatives(const Vector& theta, Vector& score, Matrix& information) {
  const double found = value(theta);
  const Index shapes = design_.cols();
  score = observed_;
  score.tail(shapes) -= design_.transpose() * expected_;
  information.resize(parameters(), parameters());
  information.bottomRightCorner(shapes, shapes) =
      design_.transpose() * expected_.asDiagonal() * design_;

  // Column j: the expected weight, given the captures on the lists up to j.
  Matrix after = weight_.replicate(1, effects_);
  for (Index j = effects_ - 1; j > 0; --j) {
    after.col(j - 1).head(j + 1) =
        escape_[j] * after.col(j).head(j + 1) + chance_[j] * after.col(j).segment(1, j + 1);
  }
  Vector on(lists_ + 1);  // the captures so far, of those on list i
  for (Index i = 0; i < effects_; ++i) {
    on[0] = 0;
    on.tail(lists_) = chance_[i] * before_.col(i).head(lists_);
    for (Index j = i + 1; j < lists_; ++j) {
      information(j, i) = chance_[j] * on.head(j + 1).dot(after.col(j).segment(1, j + 1));
      add_list(on.data(), j, chance_[j], escape_[j]);
    }
    on.array() *= weight_.array();
    information(i, i) = on.sum();
    information.col(i).tail(shapes).noalias() = design_.transpose() * on;
    score[i] -= information(i, i);
  }
  information.triangularView<Eigen::StrictlyUpper>() = information.transpose();
  return found;
}

double CaptureLikelihood::missed(const Vector& theta) {
  return std::exp(design_.row(0).dot(theta.tail(design_.cols())));
}

Sizes CaptureLikelihood::sizes(const Vector& theta, const Groups& /*groups*/,
                               bool /*with_gradient*/) {
  Sizes found(1, parameters());
  found.observed[0] = found.lowest[0] = people();
  found.missed[0] = found.variance[0] = missed(theta);
  found.gradient.col(0).tail(design_.cols()) = found.missed[0] * design_.row(0).transpose();
  return found;
}

// The columns are independent, so a direction lacks information only where histories vanish.
Matrix CaptureLikelihood::diverging_directions(const Vector& /*theta*/, const Matrix& null_space) {
  return null_space;
}

void CaptureLikelihood::judge_limits(const Vector& /*theta*/, const Matrix& diverging,
                                     const Groups& /*groups*/, std::vector<Verdict>& verdicts) {
  if (effects_ > kMostEnumerated) return;
  const Matrix by_captures = design_ * diverging.bottomRows(design_.cols());
  // The missed count can vanish far more slowly than the histories that drive it.
  verdicts[0] = Verdict::kFinite;
  Limits limits;
  limits.add_missed(by_captures.row(0).transpose(), 0);
  for (Index k = 1; effects_ == 0 && k <= lists_; ++k) {
    limits.add_listed(by_captures.row(k).transpose());
  }
  for (Index history = 1; history >> effects_ == 0; ++history) {
    Vector move = Vector::Zero(diverging.cols());
    Index captures = 0;
    for (Index j = 0; j < effects_; ++j) {
      if (((history >> j) & 1) == 0) continue;
      move += diverging.row(j).transpose();
      ++captures;
    }
    limits.add_listed(move + by_captures.row(captures).transpose());
  }
  limits.judge(verdicts, context_);
}

}  // namespace unlisted
