#include "core/optimize/penalised.h"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/optimize/linalg.h"

namespace unlisted {

Penalised::Penalised(std::unique_ptr<Likelihood> model, Prior prior, Index rows)
    : model_(std::move(model)) {
  if (prior.root.cols() != model_->parameters()) {
    throw std::invalid_argument("the prior does not belong to this model");
  }
  Index residuals = prior.root.rows();
  for (const Groups& groups : prior.classes) residuals += groups.count;
  centres_.setZero(residuals);
  Matrix precision = product(prior.root.transpose(), prior.root);
  fixed_ = std::make_shared<const Fixed>(Fixed{std::move(prior), std::move(precision), rows});
}

Penalised::Penalised(const Penalised& other)
    : model_(other.model_->clone()), fixed_(other.fixed_), centres_(other.centres_) {}

void Penalised::set_counts(const Vector& counts) {
  if (counts.size() == fixed_->rows + centres_.size()) {
    centres_ = counts.tail(centres_.size());
    model_->set_counts(counts.head(fixed_->rows));
  } else {
    centres_.setZero();
    model_->set_counts(counts);
  }
}

double Penalised::penalty(const Vector& theta, bool with_derivatives) {
  const Prior& prior = fixed_->prior;
  Index next = prior.root.rows();
  double total = 0;
  if (with_derivatives) {
    slope_.setZero(theta.size());
    curvature_ = fixed_->precision;
  }
  // Where no coefficient has a prior, Eigen's product would take the address of a missing element.
  if (next > 0) {
    const Vector linear = prior.root * theta - centres_.head(next);
    total = linear.squaredNorm() / 2;
    if (with_derivatives) slope_ = prior.root.transpose() * linear;
  }
  for (const Groups& groups : prior.classes) {
    Vector logs(groups.count), gradient;
    Matrix gradients(theta.size(), groups.count);
    std::vector<Matrix> hessians(groups.count);
    for (SizeTarget target{groups, 0, true}; target.group < groups.count; ++target.group) {
      logs[target.group] = model_->log_size(theta, target, with_derivatives ? &gradient : nullptr,
                                            with_derivatives ? &hessians[target.group] : nullptr);
      if (with_derivatives) gradients.col(target.group) = gradient;
    }
    Vector residuals = prior.share_weight * logs - centres_.segment(next, groups.count);
    residuals.array() -= residuals.mean();
    next += groups.count;
    total += residuals.squaredNorm() / 2;
    if (!with_derivatives) continue;
    const Vector mean = gradients.rowwise().mean();
    for (int g = 0; g < groups.count; ++g) {
      gradient = prior.share_weight * (gradients.col(g) - mean);
      slope_ += residuals[g] * gradient;
      curvature_ += gradient * gradient.transpose();
      curvature_ += prior.share_weight * residuals[g] * hessians[g];
    }
  }
  return total;
}

double Penalised::value(const Vector& theta) {
  return model_->value(theta) - penalty(theta, false);
}

double Penalised::derivatives(const Vector& theta, Vector& score, Matrix& information) {
  const double taken = penalty(theta, true);
  const double found = model_->derivatives(theta, score, model_information_);
  score -= slope_;
  information = model_information_ + curvature_;
  return found - taken;
}

Matrix Penalised::observed_information(const Vector& theta) {
  penalty(theta, true);
  return model_->observed_information(theta) + curvature_;
}

void Penalised::damping_metric(const Matrix& /*information*/, Matrix& metric) {
  model_->damping_metric(model_information_, metric);
  metric += fixed_->precision;
}

// The penalised M-step has no closed form, so this is one Newton step on it, halved until it goes
// uphill: Lange's EM gradient algorithm.
bool Penalised::em_step(Vector& theta) {
  Vector step;
  Matrix information, factor;
  const double before = derivatives(theta, step, information);
  damping_metric(information, factor);
  factor.diagonal().array() += resolution();
  if (!cholesky(factor)) return true;
  cholesky_solve(factor, step);
  for (int halvings = 0; halvings < 30; ++halvings, step /= 2) {
    if (value(theta + step) >= before) {
      theta += step;
      break;
    }
  }
  return true;
}

// The prior treats all classes alike, unless the formula does not.
void Penalised::order_classes(Vector& theta) {
  Vector ordered = theta;
  model_->order_classes(ordered);
  if (std::abs(penalty(ordered, false) - penalty(theta, false)) < 1e-6) theta = ordered;
}

}  // namespace unlisted
