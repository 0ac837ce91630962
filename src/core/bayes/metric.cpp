#include "core/bayes/metric.h"

#include <array>
#include <stdexcept>

#include "core/bayes/roots.h"
#include "core/optimize/linalg.h"

namespace unlisted::bayes {

namespace {

// With missing covariates the observed information need not be positive, but the complete data's
// is. These shares of the missing information are taken out in turn, until one works.
constexpr std::array<double, 7> kWeights = {1, 0.9999, 0.999, 0.99, 0.9, 0.5, 0};

[[noreturn]] void refuse() {
  throw std::runtime_error("the posterior has no curvature that can be computed");
}

}  // namespace

Metric::Metric(const Model& model, const Layout& layout, const Grid& grid)
    : model_(model), grid_(grid), blocks_(layout), roots_(grid.scales()) {}

bool Metric::factor(const Curvature& curvature, const std::vector<Effects>& priors, double missing,
                    double prior) {
  blocks_ = curvature.complete;
  if (curvature.any_missing) blocks_.add(-missing, curvature.missing);
  for (int t = model_.first_term(); t < static_cast<int>(priors.size()); ++t) {
    priors[t].add_information(model_.first_node(t), prior, blocks_);
  }
  if (!blocks_.eliminate()) return false;
  if (!curvature.any_missing) return true;
  Vector weakest = grid_.precision(0);
  for (int k = 1; k < grid_.scales(); ++k) weakest = weakest.cwiseMin(grid_.precision(k));
  Matrix corner = blocks_.corner();
  corner.diagonal() += prior * weakest;
  return cholesky(corner);
}

void Metric::reset(const Curvature& curvature, const std::vector<Effects>& priors) {
  // If half the prior is enough, no direction is left with next to no curvature.
  first_weight_ = 0;
  while (curvature.any_missing && kWeights[first_weight_] > 0 &&
         !factor(curvature, priors, kWeights[first_weight_], 0.5)) {
    ++first_weight_;
  }
  refactor(curvature, priors);
}

void Metric::refactor(const Curvature& curvature, const std::vector<Effects>& priors) {
  for (std::size_t i = first_weight_; !factor(curvature, priors, kWeights[i], 1); ++i) {
    if (!curvature.any_missing || kWeights[i] == 0) refuse();
  }
  for (Matrix& root : roots_) root.resize(0, 0);
  Vector slope = curvature.slope;
  for (int t = model_.first_term(); t < static_cast<int>(priors.size()); ++t) {
    const Index at = Index{model_.first_node(t)} * model_.width();
    priors[t].value(&curvature.centre[at], &slope[at]);
  }
  blocks_.forward(slope);
  centre_ = curvature.centre.tail(model_.shared());
  slope_ = slope.tail(model_.shared());
}

const Matrix& Metric::root(int scale) {
  Matrix& root = roots_[scale];
  if (root.size() == 0) {
    root = blocks_.corner();
    root.diagonal() += grid_.precision(scale);
    if (!inverse_root(root)) refuse();
  }
  return root;
}

void Metric::to_step(int component, Vector& z) {
  times_root(root(grid_.scale_of(component)), &z[z.size() - model_.shared()]);
  blocks_.backward(z);
}

void Metric::to_slope(int component, Vector& gradient) {
  blocks_.forward(gradient);
  times_transposed_root(root(grid_.scale_of(component)),
                        &gradient[gradient.size() - model_.shared()]);
}

Vector Metric::pull(int component) {
  Vector result = slope_;
  grid_.value(component, centre_.data(), result.data());
  times_transposed_root(root(grid_.scale_of(component)), result.data());
  return result;
}

double Metric::carry(int from, int to, const double* beta, Vector& step) {
  const Matrix &before = root(grid_.scale_of(from)), &after = root(grid_.scale_of(to));
  const Vector away = Eigen::Map<const Vector>(beta, model_.shared()) - centre_;
  Vector z = away;
  for (Index j = z.size() - 1; j >= 0; --j) {
    z[j] /= before(j, j);
    z.head(j) -= z[j] * before.col(j).head(j);
  }
  z += pull(to) - pull(from);
  times_root(after, z.data());
  step.setZero(model_.trunk_size());
  step.tail(z.size()) = z - away;
  blocks_.backward(step);
  return &before == &after ? 0 : (after.diagonal().array() / before.diagonal().array()).log().sum();
}

Vector Metric::evidence() {
  Vector result(grid_.components());
  double log_root = 0;
  for (int g = 0; g < grid_.components(); ++g) {
    if (g % grid_.curves() == 0) log_root = root(grid_.scale_of(g)).diagonal().array().log().sum();
    result[g] = grid_.value(g, centre_.data(), nullptr) + log_root + pull(g).squaredNorm() / 2;
  }
  return result;
}

}  // namespace unlisted::bayes
