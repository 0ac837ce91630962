#include "core/optimize/assess.h"

#include <algorithm>
#include <cmath>

#include "core/optimize/linalg.h"

namespace unlisted {
namespace {

// A flat ridge that bends has no information only on its crest. Beside the crest the curvature
// along it is about as large as the score, and the optimiser, which may wander along the ridge,
// stops as soon as the value cannot tell. So the information is taken again on the crest itself.
// Damping by `doubtful` keeps the steps to the directions that the data fix.
bool move_to_crest(Likelihood& likelihood, Vector theta, double doubtful, Matrix& information) {
  constexpr int kSteps = 3;
  Matrix factor = information, unused;
  factor.diagonal().array() += doubtful;
  if (!cholesky(factor)) return false;
  for (int i = 0; i < kSteps; ++i) {
    Vector step;
    likelihood.derivatives(theta, step, unused);
    cholesky_solve(factor, step);
    if (!(step.norm() < 0.01)) return false;  // not at a maximum
    theta += step;
  }
  information = likelihood.observed_information(theta);
  return true;
}

}  // namespace

Assessment assess(Likelihood& likelihood, const Vector& theta, bool with_covariance) {
  const Index n = theta.size();
  const double negligible = likelihood.negligible();
  // About the largest score that the optimiser's stopping rule leaves.
  const double doubtful =
      std::max(10 * negligible, std::sqrt(likelihood.resolution() * likelihood.people()));
  Matrix information = likelihood.observed_information(theta);
  Assessment found{Matrix(n, 0), Matrix(n, 0), Matrix(), false};

  // Most fits are regular, which a Cholesky factor shows at a tenth of the cost of eigenvalues.
  Matrix shifted = information;
  shifted.diagonal().array() -= doubtful;
  if (cholesky(shifted)) {
    if (with_covariance && cholesky(information)) found.covariance = cholesky_inverse(information);
    return found;
  }

  Spectrum spectrum = symmetric_spectrum(information);
  const Eigen::ArrayXd curvature = spectrum.values.array().abs();
  if ((curvature > negligible && curvature < doubtful).any() &&
      move_to_crest(likelihood, theta, doubtful, information)) {
    spectrum = symmetric_spectrum(information);
  }
  const Index flat = (spectrum.values.array() <= negligible).count();
  found.saddle = spectrum.values[0] < -1e3 * negligible;
  found.null_space = spectrum.vectors.leftCols(flat);
  if (flat > 0) found.diverging = likelihood.diverging_directions(theta, found.null_space);
  if (with_covariance) {
    const Matrix root = spectrum.vectors.rightCols(n - flat) *
                        spectrum.values.tail(n - flat).cwiseSqrt().cwiseInverse().asDiagonal();
    found.covariance = product(root, root.transpose());
  }
  return found;
}

Assessment settle(Likelihood& likelihood, Vector& theta, const Control& control, Context& context) {
  likelihood.order_classes(theta);
  Assessment shape = assess(likelihood, theta, true);
  constexpr int kRounds = 4;
  for (int round = 0; round < kRounds; ++round) {
    const Vector start = retreat(theta, shape.null_space);
    if (start == theta) break;
    Optimum inner = newton(likelihood, start, control, context);
    const double gain = inner.value - likelihood.value(theta);
    if (!inner.converged || gain < -likelihood.negligible()) break;
    likelihood.order_classes(inner.theta);
    Assessment other = assess(likelihood, inner.theta, true);
    const bool on_ridge = shape.null_space.cols() > shape.diverging.cols();
    const bool improved = gain > 100 * likelihood.negligible() ||
                          other.diverging.cols() < shape.diverging.cols() ||
                          (on_ridge && inner.theta.norm() < theta.norm() - 0.5);
    if (other.saddle || !improved) break;
    theta = inner.theta;
    shape = other;
  }
  return shape;
}

std::vector<Verdict> judge_sizes(Likelihood& likelihood, const Vector& theta,
                                 const Assessment& assessment, const Groups& groups) {
  std::vector<Verdict> verdicts(groups.count, Verdict::kFinite);
  if (assessment.null_space.cols() == 0) return verdicts;

  const Sizes sizes = likelihood.sizes(theta, groups, true);
  for (int g = 0; g < groups.count; ++g) {
    const double uncertain = sizes.observed[g] + sizes.missed[g] - sizes.lowest[g];
    const double drift = (assessment.null_space.transpose() * sizes.gradient.col(g)).norm();
    if (drift <= 1e-4 * uncertain + 100 * likelihood.negligible()) continue;
    const bool runaway =
        assessment.diverging.cols() > 0 && !(sizes.missed[g] < 1e3 * likelihood.people());
    verdicts[g] = runaway ? Verdict::kInfinite : Verdict::kUndetermined;
  }
  if (assessment.diverging.cols() > 0) {
    likelihood.judge_limits(theta, assessment.diverging, groups, verdicts);
  }
  return verdicts;
}

Vector retreat(const Vector& theta, const Matrix& diverging) {
  constexpr double kNear = 4;
  if (diverging.cols() == 0) return theta;
  const Vector travelled = diverging * (diverging.transpose() * theta);
  const double reach = travelled.cwiseAbs().maxCoeff();
  return reach > kNear ? Vector(theta - (1 - kNear / reach) * travelled) : theta;
}

}  // namespace unlisted
