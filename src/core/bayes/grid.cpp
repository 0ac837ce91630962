#include "core/bayes/grid.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace unlisted::bayes {

Grid::Grid(Matrix means, const Matrix& scales, Vector log_weights)
    : means_(std::move(means)),
      precisions_(scales.array().square().inverse()),
      constants_(std::move(log_weights)) {
  const Vector logs = scales.array().log().colwise().sum();
  for (int g = 0; g < components(); ++g) constants_[g] -= logs[scale_of(g)];
}

double Grid::value(int component, const double* beta, double* gradient) const {
  const auto away = Eigen::Map<const Vector>(beta, means_.rows()) - mean(component);
  const auto pull = precision(scale_of(component)).cwiseProduct(away);
  if (gradient != nullptr) Eigen::Map<Vector>(gradient, means_.rows()) -= pull;
  return constants_[component] - pull.dot(away) / 2;
}

Urn::Urn(const Vector& evidence) : cumulative_(evidence.size()) {
  if (evidence.hasNaN() || !std::isfinite(evidence.maxCoeff())) {
    throw std::runtime_error("the posterior cannot be computed");
  }
  const Vector roots = ((evidence.array() - evidence.maxCoeff()) / 2).exp();
  const Vector chances = 0.9 * roots.cwiseAbs2() / roots.squaredNorm() + 0.1 * roots / roots.sum();
  std::partial_sum(chances.data(), chances.data() + chances.size(), cumulative_.begin());
  log_chances_ = chances.array().log();
}

int Urn::draw(Random& random) const {
  const double at = random.uniform() * cumulative_.back();
  return static_cast<int>(std::lower_bound(cumulative_.begin(), cumulative_.end() - 1, at) -
                          cumulative_.begin());
}

}  // namespace unlisted::bayes
