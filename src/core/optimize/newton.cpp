#include <algorithm>
#include <cmath>

#include "core/optimize/linalg.h"
#include "core/optimize/maximise.h"

namespace unlisted {
namespace {

constexpr int kNewtonIterations = 500;
constexpr double kLongestStep = 4;  // in any one parameter; exp() is far from quadratic beyond it
constexpr double kLeastDamping = 1e-7;
constexpr double kMostDamping = 1e12;

// A missed count that runs to infinity never settles, so stop after this many steps without gain.
constexpr int kIdleSteps = 4;

class Newton {
 public:
  Newton(Likelihood& likelihood, const Control& control, Context& context)
      : likelihood_(likelihood),
        control_(control),
        context_(context),
        resolution_(likelihood.resolution()) {}

  Optimum run(const Vector& start) {
    at_.theta = start;
    if (!differentiate()) return at_;
    at_.missed = likelihood_.missed(at_.theta);
    const int limit = control_.iterations_or(kNewtonIterations);
    int idle = 0;
    while (at_.iterations < limit && advance()) {
      ++at_.iterations;
      const double before = at_.missed;
      idle = promised_ < resolution_ && nearly_undamped_ ? idle + 1 : 0;
      at_.missed = likelihood_.missed(at_.theta);
      const bool settled = std::abs(at_.missed - before) <= control_.tolerance * (1 + at_.missed);
      at_.converged = (idle > 0 && settled) || idle >= kIdleSteps;
      if (at_.converged || !differentiate()) break;
    }
    return at_;
  }

 private:
  bool differentiate() {
    const double value = likelihood_.derivatives(at_.theta, score_, information_);
    has_metric_ = false;
    if (!std::isfinite(value + score_.sum() + information_.sum())) return false;
    at_.value = value;
    return true;
  }

  // Solves (information + damping metric) step = score. The ridge lets flat directions through.
  bool solve() {
    factor_ = information_;
    if (damping_ > 0) {
      if (!has_metric_) likelihood_.damping_metric(information_, metric_);
      has_metric_ = true;
      factor_ += damping_ * metric_;
    }
    factor_.diagonal().array() += resolution_ * (1 + 1e3 * damping_) / strides().square();
    if (!cholesky(factor_)) return false;
    step_ = score_;
    cholesky_solve(factor_, step_);
    promised_ = score_.dot(step_);
    nearly_undamped_ = damping_ < 1e-3;
    return std::isfinite(promised_);
  }

  double value_at(double length) {
    trial_ = at_.theta + length * step_;
    const double value = likelihood_.value(trial_);
    return std::isfinite(value) ? value : -kInfinity;
  }

  // The natural size of a step in each parameter: 1, but in proportion for one that is far out.
  // Where a continuous covariate separates people, its slope must grow to part the closest pair.
  Eigen::ArrayXd strides() const { return (at_.theta.array().abs() / 8 - 3).max(1.0); }

  // Moves uphill, raising the damping until a step succeeds. False if none does.
  bool advance() {
    for (; damping_ < kMostDamping; damping_ = std::max(8 * damping_, least_useful_)) {
      context_.check();
      if (!solve()) continue;
      const double reach = step_.size() > 0 ? (step_.array().abs() / strides()).maxCoeff() : 0.0;
      double length = reach > kLongestStep ? kLongestStep / reach : 1.0;
      for (int halvings = 0; halvings < 3; ++halvings, length /= 2) {
        double value = value_at(length);
        const double gain = value - at_.value;
        if (gain < 1e-4 * length * promised_ - noise()) continue;
        if (length == 1 && gain > 0.6 * promised_ && promised_ > resolution_) {
          stretch(reach, length, value);
        }
        at_.theta += length * step_;
        at_.value = value;
        if (damping_ > 0) relax(halvings == 0);
        return true;
      }
    }
    return false;
  }

  // A quadratic gains half of what was promised. More means that a parameter is sliding down an
  // exponential towards a boundary, one unit a step, so longer steps save many iterations.
  void stretch(double reach, double& length, double& value) {
    while (2 * length * reach <= 2.2 * kLongestStep && length < 16) {
      const double further = value_at(2 * length);
      if (!(further > value + resolution_)) return;
      length *= 2;
      value = further;
    }
  }

  void relax(bool full_step) {
    if (!full_step) return;
    // Come back to about this damping if less turns out to be too little.
    least_useful_ = std::max(kLeastDamping, damping_ / 64);
    damping_ = damping_ < 8 * kLeastDamping ? 0 : damping_ / 8;
  }

  // Near the top a true gain can be lost in the rounding of the value.
  double noise() const { return resolution_ + 1e-13 * std::abs(at_.value); }

  Likelihood& likelihood_;
  const Control& control_;
  Context& context_;
  const double resolution_;

  Optimum at_;
  Vector score_, step_, trial_;
  Matrix information_, metric_, factor_;
  bool has_metric_ = false;
  bool nearly_undamped_ = true;
  double damping_ = 0;
  double least_useful_ = 1e-4;
  double promised_ = 0;  // score' step: twice the gain of a full step on a quadratic
};

}  // namespace

Optimum newton(Likelihood& likelihood, const Vector& start, const Control& control,
               Context& context) {
  return Newton(likelihood, control, context).run(start);
}

}  // namespace unlisted
