#include "core/optimize/profile.h"

#include <cmath>
#include <stdexcept>

namespace unlisted {
namespace {

struct Penalty {
  double value, slope, curvature;  // the curvature is minus the second derivative
};

Penalty penalty(const Pin& pin, double t) {
  if (pin.stiffness > 0) {
    const double gap = t - pin.at;
    return {-pin.stiffness * gap * gap / 2, -pin.stiffness * gap, pin.stiffness};
  }
  const double v = pin.at;
  const double mean = std::exp(t);
  const double k = pin.support;
  if (std::isinf(k)) {
    if (v == 0) return {-mean, -mean, mean};
    const double gap = t - std::log(v);
    return {v * (gap - std::expm1(gap)), v - mean, mean};
  }
  const double share = mean / (k + mean);
  const double own = v > 0 ? v * (std::log1p(k / v) - std::log1p(k / mean)) : 0.0;
  return {own + k * std::log((k + v) / (k + mean)), v - (v + k) * share,
          (v + k) * share * (1 - share)};
}

class Pinned : public Likelihood {
 public:
  Pinned(Likelihood& base, const Pin& pin) : base_(base), pin_(pin) {}

  std::unique_ptr<Likelihood> clone() const override {
    throw std::logic_error("a pinned likelihood cannot be cloned");
  }
  Index parameters() const override { return base_.parameters(); }

  // A large count or a stiff pin coarsens the resolution just as more people do.
  double people() const override {
    return base_.people() +
           (pin_.stiffness > 0 ? pin_.stiffness : std::fmin(pin_.at, pin_.support));
  }
  void set_counts(const Vector& counts) override { base_.set_counts(counts); }
  Sizes sizes(const Vector& theta, const Groups& groups, bool with_gradient) override {
    return base_.sizes(theta, groups, with_gradient);
  }
  double missed(const Vector& /*theta*/) override { return 0; }

  double subject(const Vector& theta) {
    if (pin_.weights.size() > 0) return pin_.weights.dot(theta);
    return base_.log_size(theta, pin_.size, nullptr, nullptr);
  }

  double value(const Vector& theta) override {
    return base_.value(theta) + penalty(pin_, subject(theta)).value;
  }

  double derivatives(const Vector& theta, Vector& score, Matrix& information) override {
    const bool linear = pin_.weights.size() > 0;
    if (linear) gradient_ = pin_.weights;
    const Penalty added = penalty(
        pin_, linear ? subject(theta) : base_.log_size(theta, pin_.size, &gradient_, &hessian_));
    const double value = base_.derivatives(theta, score, base_information_);
    score += added.slope * gradient_;
    information = base_information_ + added.curvature * gradient_ * gradient_.transpose();
    if (!linear) information -= added.slope * hessian_;
    return value + added.value;
  }

  void damping_metric(const Matrix& /*information*/, Matrix& metric) override {
    base_.damping_metric(base_information_, metric);
  }

 private:
  Likelihood& base_;
  const Pin& pin_;
  Vector gradient_;
  Matrix hessian_, base_information_;
};

}  // namespace

ProfilePoint profile_point(Likelihood& likelihood, const Pin& pin, const Vector& start,
                           const Control& control, Context& context) {
  Pinned pinned(likelihood, pin);
  const Optimum top = newton(pinned, start, control, context);
  const double subject = pinned.subject(top.theta);
  return {top.theta, likelihood.value(top.theta), penalty(pin, subject).value, subject,
          top.converged};
}

}  // namespace unlisted
