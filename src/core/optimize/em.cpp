#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/optimize/linalg.h"
#include "core/optimize/maximise.h"

// Anderson acceleration: the next point is the mix of the last few EM updates whose residuals
// nearly cancel. A mix that lowers the likelihood is dropped, so EM's steady ascent is kept.
namespace unlisted {
namespace {

constexpr int kEmIterations = 20000;
constexpr Index kMemory = 16;
constexpr int kStepsBetweenChecks = 20;
constexpr double kLongestJump = 3;

class Mixer {
 public:
  explicit Mixer(Index parameters)
      : depth_(std::min(kMemory, std::max<Index>(parameters, 1))),
        updates_(parameters, depth_),
        residuals_(parameters, depth_) {}

  // The jump to make from `update`, the EM update of `theta`.
  Vector jump(const Vector& theta, const Vector& update) {
    const Vector residual = update - theta;
    if (last_update_.size() > 0) {
      updates_.col(seen_ % depth_) = update - last_update_;
      residuals_.col(seen_ % depth_) = residual - last_residual_;
      ++seen_;
    }
    last_update_ = update;
    last_residual_ = residual;

    const Index used = std::min(seen_, depth_);
    Matrix gram = residuals_.leftCols(used).transpose() * residuals_.leftCols(used);
    gram.diagonal() *= 1 + 1e-12;
    if (used == 0 || !cholesky(gram)) return Vector::Zero(theta.size());
    Vector weights = residuals_.leftCols(used).transpose() * residual;
    cholesky_solve(gram, weights);
    return -updates_.leftCols(used) * weights;
  }

 private:
  Index depth_;
  Index seen_ = 0;
  Matrix updates_, residuals_;
  Vector last_update_, last_residual_;
};

// Moves along `direction` if some fraction of it does no harm.
bool try_jump(Likelihood& likelihood, Vector direction, Optimum& at) {
  const double reach = direction.size() > 0 ? direction.cwiseAbs().maxCoeff() : 0.0;
  if (!(reach > 0)) return false;
  if (reach > kLongestJump) direction *= kLongestJump / reach;
  for (int tries = 0; tries < 3; ++tries, direction /= 4) {
    const double value = likelihood.value(at.theta + direction);
    if (std::isfinite(value) && value >= at.value) {
      at.theta += direction;
      at.value = value;
      return true;
    }
  }
  return false;
}

// Repeats `direction` at doubling lengths while that helps. Near a boundary EM's steps shrink
// while the distance left does not.
void follow(Likelihood& likelihood, Vector direction, Optimum& at) {
  while (direction.size() > 0 && direction.cwiseAbs().maxCoeff() < kLongestJump) {
    const double value = likelihood.value(at.theta + direction);
    if (!(std::isfinite(value) && value > at.value)) return;
    at.theta += direction;
    at.value = value;
    direction *= 2;
  }
}

}  // namespace

Optimum accelerated_em(Likelihood& likelihood, const Vector& start, const Control& control,
                       Context& context) {
  Optimum at;
  at.theta = start;
  Mixer mixer(start.size());
  Vector checkpoint = start;
  double checked_value = -kInfinity;
  const int limit = control.iterations_or(kEmIterations);
  while (at.iterations < limit) {
    context.check();
    Vector update = at.theta;
    if (!likelihood.em_step(update)) throw std::invalid_argument("this model has no EM algorithm");
    const double value = likelihood.value(update);
    if (!std::isfinite(value)) break;
    const Vector jump = mixer.jump(at.theta, update);
    const Vector step = update - at.theta;
    at.theta = update;
    at.value = value;
    if (!try_jump(likelihood, jump, at)) follow(likelihood, step, at);
    if (++at.iterations % kStepsBetweenChecks != 0) continue;

    follow(likelihood, at.theta - checkpoint, at);
    checkpoint = at.theta;
    const bool crawling = at.value - checked_value < 100 * likelihood.negligible();
    checked_value = at.value;
    if (!crawling) continue;

    // EM only creeps towards a boundary, and cannot tell creeping from having arrived. Newton
    // takes the last steps and applies the stopping rule.
    Control finish = control;
    finish.max_iterations = control.max_iterations > 0 ? limit - at.iterations + 1 : 0;
    Optimum end = newton(likelihood, at.theta, finish, context);
    end.iterations += at.iterations;
    return end;
  }
  at.missed = likelihood.missed(at.theta);
  return at;
}

}  // namespace unlisted
