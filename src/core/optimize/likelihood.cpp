#include "core/optimize/likelihood.h"

#include <algorithm>
#include <cmath>

#include "core/optimize/linalg.h"

namespace unlisted {

Sizes::Sizes(int groups, Index parameters)
    : observed(Vector::Zero(groups)),
      missed(Vector::Zero(groups)),
      lowest(Vector::Zero(groups)),
      highest(Vector::Constant(groups, kInfinity)),
      variance(Vector::Zero(groups)),
      gradient(Matrix::Zero(parameters, groups)) {}

double Likelihood::missed(const Vector& theta) { return sizes(theta, Groups(), false).missed[0]; }

Matrix Likelihood::observed_information(const Vector& theta) {
  Vector score;
  Matrix information;
  derivatives(theta, score, information);
  return information;
}

void Likelihood::damping_metric(const Matrix& information, Matrix& metric) {
  const Vector diagonal = information.diagonal().cwiseAbs();
  metric.setZero(information.rows(), information.cols());
  metric.diagonal() = diagonal.array() + 1e-6 * diagonal.mean() + resolution();
}

Matrix Likelihood::diverging_directions(const Vector& theta, const Matrix& null_space) {
  // A parameter that has run far along directions without information is on its way to infinity.
  constexpr double kFar = 5;
  const Vector travelled = null_space * (null_space.transpose() * theta);
  const Vector far = (travelled.array().abs() > kFar).cast<double>();
  const Spectrum spectrum =
      symmetric_spectrum(product(null_space.transpose() * far.asDiagonal(), null_space));
  return product(null_space, spectrum.vectors.rightCols((spectrum.values.array() > 0.01).count()));
}

double Likelihood::log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                            Matrix* hessian) {
  const Sizes found = sizes(theta, target.groups, gradient != nullptr);
  const double size =
      found.missed[target.group] + (target.whole ? found.observed[target.group] : 0.0);
  if (gradient != nullptr) *gradient = found.gradient.col(target.group) / size;
  if (hessian != nullptr) hessian->setZero(parameters(), parameters());
  return std::log(size);
}

double Likelihood::resolution() const {
  const double n = people();
  return std::max(1e-14 * n, std::min(1e-10, 1e-12 * n));
}

}  // namespace unlisted
