#include "core/bayes/mixture.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/bayes/roots.h"
#include "core/optimize/context.h"
#include "core/simd/kernels.h"

namespace unlisted::bayes {

namespace {

// A centre is found when a Newton step promises less than this gain in the log density.
constexpr double kSmallGain = 1e-3;
// A component this far below the best in log evidence is not worth refining.
constexpr double kNegligible = 14;

}  // namespace

Mixture::Mixture(const Data& data, const Grid& grid)
    : features_(data.features),
      grid_(grid),
      counts_(data.by_cell()),
      possible_(data.possible.col(data.kinds[0])),
      people_(counts_.sum()),
      roots_(grid.scales()),
      log_roots_(grid.scales()),
      centres_(size(), grid.components()),
      evidence_(grid.components()) {
  const int curves = grid.curves();
  Vector beta = data.start();
  int best = 0;
  for (int scale = 0; scale < grid.scales(); ++scale) {
    const int first = scale * curves;
    for (int round = 0; round < 3; ++round) {
      const int from = first + best;
      climb(from, beta);
      spread(from, beta);
      if (evidence_.segment(first, curves).maxCoeff(&best) - evidence_[from] < 0.5) break;
    }
  }
  const double least = evidence_.maxCoeff() - kNegligible;
  for (int g = 0; g < grid.components(); ++g) {
    if (evidence_[g] > least) refine(g);
  }
}

// The log posterior. The number seen is Poisson, and their cells are log-linear.
double Mixture::height(int component, const Vector& beta, Cells& cells, Vector* gradient) const {
  Vector& chances = cells.chances;
  features_.predict(beta.data(), chances);
  chances.array() -= chances.tail(chances.size() - 1).maxCoeff();
  double total = counts_.dot(chances);
  exp_in_place(chances.data(), chances.size());
  const double unlisted = possible_[0] * chances[0];
  chances[0] = 0;
  chances.array() *= possible_.array();
  const double sum = chances.sum();
  chances *= 1 / sum;
  cells.seen = std::exp(beta[0]);
  cells.missed = cells.seen * unlisted / sum;
  total += people_ * (beta[0] - std::log(sum)) - cells.seen;
  if (gradient != nullptr) {
    gradient->resize(size());
    cells.scratch = counts_ - people_ * chances;
    features_.to_corners(cells.scratch);
    features_.collect(cells.scratch, 0, gradient->data());
    (*gradient)[0] = people_ - cells.seen;
  }
  total += grid_.value(component, beta.data(), gradient != nullptr ? gradient->data() : nullptr);
  return std::isfinite(total) ? total : -kInfinity;
}

// Halves the step until it gains.
bool Mixture::advance(int component, const Vector& step, Vector& beta, double& current,
                      Vector& gradient) {
  double length = std::min(1.0, 4 / step.cwiseAbs().maxCoeff());
  Vector trial, slope;
  for (int halving = 0; halving < 20; ++halving, length /= 2) {
    trial = beta + length * step;
    const double reached = height(component, trial, cells_, &slope);
    if (reached > current) {
      beta.swap(trial);
      gradient.swap(slope);
      current = reached;
      return true;
    }
  }
  return false;
}

// At the point last evaluated.
void Mixture::find_root(int scale) {
  Vector sums = cells_.chances, means(size());
  features_.to_corners(sums);
  features_.collect(sums, 0, means.data());
  Matrix& root = roots_[scale];
  root = features_.gram(cells_.chances);
  root.noalias() -= means * means.transpose();
  root *= people_;
  root.col(0).setZero();
  root(0, 0) = cells_.seen;
  // The last term covers the rounding of an information built from very large counts.
  const double rounding = 1e-13 * root.diagonal().cwiseAbs().maxCoeff();
  root.diagonal().array() += grid_.precision(scale).array() + rounding;
  if (!inverse_root(root)) throw std::runtime_error("the counts are too large");
  log_roots_[scale] = root.diagonal().array().log().sum();
}

// Newton's method. It leaves the root of the last point but one.
void Mixture::climb(int component, Vector& beta) {
  const int scale = grid_.scale_of(component);
  Vector gradient, step;
  double current = height(component, beta, cells_, &gradient);
  for (int i = 0; i < 200; ++i) {
    Context::check_current();
    find_root(scale);
    step = gradient;
    times_transposed_root(roots_[scale], step.data());
    const double gain = step.squaredNorm() / 2;
    times_root(roots_[scale], step.data());
    const bool moved = advance(component, step, beta, current, gradient);
    if (!moved || gain < kSmallGain + 1e-13 * std::abs(current)) return;
  }
}

// Centres and evidence of the components that share the scale of `from`, with the likelihood taken
// as quadratic at `beta`.
void Mixture::spread(int from, const Vector& beta) {
  const int scale = grid_.scale_of(from);
  Vector slope, step, pull = Vector::Zero(size());
  const double likelihood =
      height(from, beta, cells_, &slope) - grid_.value(from, beta.data(), pull.data());
  slope -= pull;
  for (int g = scale * grid_.curves(); g < (scale + 1) * grid_.curves(); ++g) {
    step = slope;
    const double prior = grid_.value(g, beta.data(), step.data());
    times_transposed_root(roots_[scale], step.data());
    evidence_[g] = likelihood + prior + log_roots_[scale] + step.squaredNorm() / 2;
    times_root(roots_[scale], step.data());
    centres_.col(g) = beta + step;
  }
}

// Steps with the scale's shared curvature toward one component's own mode.
void Mixture::refine(int component) {
  const Matrix& root = roots_[grid_.scale_of(component)];
  Vector beta = centres_.col(component), gradient, step;
  double current = height(component, beta, cells_, &gradient);
  if (!std::isfinite(current)) return;
  for (int i = 0; i < 6; ++i) {
    step = gradient;
    times_transposed_root(root, step.data());
    if (step.squaredNorm() < 0.05) break;
    times_root(root, step.data());
    if (!advance(component, step, beta, current, gradient)) break;
  }
  centres_.col(component) = beta;
  evidence_[component] = current + log_roots_[grid_.scale_of(component)];
}

void Mixture::place(int component, Vector& z) const {
  times_root(roots_[grid_.scale_of(component)], z.data());
  z += centres_.col(component);
}

double Mixture::density(int component, const Vector& beta, Cells& cells, Vector* gradient) const {
  const int scale = grid_.scale_of(component);
  const double total = height(component, beta, cells, gradient) + log_roots_[scale];
  if (gradient != nullptr) times_transposed_root(roots_[scale], gradient->data());
  return total;
}

}  // namespace unlisted::bayes
