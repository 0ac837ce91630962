#include "core/bayes/mixture.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace unlisted::bayes {

namespace {

// A centre is found when a Newton step promises less than this gain in the log density.
constexpr double kSmallGain = 1e-3;
// A component this far below the best in log evidence is not worth refining.
constexpr double kNegligible = 14;

// These two take most of a chain's time, so they keep four sums in registers.
void times_root(const Matrix& root, double* z) {
  const Index size = root.cols();
  Index i = 0;
  for (; i + 4 <= size; i += 4) {
    Eigen::Vector4d sums = Eigen::Vector4d::Zero(), more = sums;
    Index j = i;
    for (; j + 2 <= size; j += 2) {
      sums += z[j] * root.col(j).segment<4>(i);
      more += z[j + 1] * root.col(j + 1).segment<4>(i);
    }
    if (j < size) sums += z[j] * root.col(j).segment<4>(i);
    Eigen::Map<Eigen::Vector4d>(z + i) = sums + more;
  }
  for (; i < size; ++i) {
    z[i] *= root(i, i);
    for (Index j = i + 1; j < size; ++j) z[i] += root(i, j) * z[j];
  }
}

void times_transposed_root(const Matrix& root, double* z) {
  Index end = root.cols();
  for (; end >= 4; end -= 4) {
    Eigen::Matrix<double, 2, 4> sums = Eigen::Matrix<double, 2, 4>::Zero();
    const Index odd = end % 2;
    if (odd == 1) sums.row(0) = z[0] * root.block<1, 4>(0, end - 4);
    for (Index i = odd; i < end; i += 2) {
      const Eigen::Vector2d pair(z[i], z[i + 1]);
      sums.col(0) += pair.cwiseProduct(root.col(end - 4).segment<2>(i));
      sums.col(1) += pair.cwiseProduct(root.col(end - 3).segment<2>(i));
      sums.col(2) += pair.cwiseProduct(root.col(end - 2).segment<2>(i));
      sums.col(3) += pair.cwiseProduct(root.col(end - 1).segment<2>(i));
    }
    Eigen::Map<Eigen::RowVector4d>(z + end - 4) = sums.row(0) + sums.row(1);
  }
  for (Index j = end - 1; j >= 0; --j) {
    z[j] *= root(j, j);
    for (Index i = 0; i < j; ++i) z[j] += root(i, j) * z[i];
  }
}

}  // namespace

Mixture::Mixture(const Model& model, const Grid& grid, const Vector& guesses, Context& context)
    : model_(model),
      grid_(grid),
      context_(context),
      effects_(model, guesses),
      blocks_(model.layout()),
      precisions_(grid.scales.array().square().inverse()),
      constants_(grid.log_weights),
      roots_(grid.scales.cols()),
      log_roots_(grid.scales.cols()),
      centres_(model.shared(), grid.log_weights.size()),
      evidence_(Vector::Constant(grid.log_weights.size(), -kInfinity)) {
  const Vector logs = grid.scales.array().log().colwise().sum();
  for (Index g = 0; g < constants_.size(); ++g) {
    scales_.push_back(g / grid.means.cols());
    constants_[g] -= logs[scale_of(g)];
  }
}

double Mixture::cost() const {
  double places = 0;
  for (const Unplaced& group : model_.data().unplaced) {
    places += static_cast<double>(group.strata.size() * group.cells.size());
  }
  const auto shared = static_cast<double>(model_.shared());
  const double cells = model_.features().cells();
  return 1000 + 2 * shared * shared + 60 * cells + model_.strata() * (12 * cells + 500) +
         4 * blocks_.entries() + 20 * places;
}

double Mixture::log_prior(Index component, const Vector& x, Vector* gradient) const {
  const auto away = x.tail(model_.shared()) - mean_of(component);
  const auto pull = precisions_.col(scale_of(component)).cwiseProduct(away);
  if (gradient != nullptr) gradient->tail(model_.shared()) -= pull;
  return constants_[component] - pull.dot(away) / 2 + effects_.value(x, gradient);
}

// The log posterior, with the likelihood averaged over x plus and minus each deviation.
double Mixture::height(Index component, const Vector& x, const Matrix& deviations,
                       Vector& gradient) {
  context_.check();
  double total = 0;
  if (deviations.cols() == 0) {
    total = model_.value(x, state_);
    model_.gradient(state_, gradient);
  } else {
    const double share = 0.5 / static_cast<double>(deviations.cols());
    gradient.setZero(x.size());
    Vector one;
    for (Index j = 0; j < 2 * deviations.cols(); ++j) {
      context_.check();
      total += share * model_.value(x + (j % 2 == 0 ? 1.0 : -1.0) * deviations.col(j / 2), state_);
      model_.gradient(state_, one);
      gradient += share * one;
    }
  }
  return total + log_prior(component, x, &gradient);
}

// Halves the step until it gains.
bool Mixture::advance(Index component, const Matrix& deviations, const Vector& step, Vector& x,
                      double& current, Vector& gradient) {
  double length = std::min(1.0, 4 / step.cwiseAbs().maxCoeff());
  Vector trial, slope;
  for (int halving = 0; halving < 20; ++halving, length /= 2) {
    trial = x + length * step;
    const double reached = height(component, trial, deviations, slope);
    if (reached > current) {
      x.swap(trial);
      gradient.swap(slope);
      current = reached;
      return true;
    }
  }
  return false;
}

bool Mixture::find_root(Index scale) {
  Matrix& root = roots_[scale];
  root = blocks_.corner();
  // The last term covers the rounding of an information built from very large counts.
  root.diagonal().array() +=
      precisions_.col(scale).array() + 1e-13 * blocks_.corner().diagonal().cwiseAbs().maxCoeff();
  if (!inverse_root(root)) return false;
  log_roots_[scale] = root.diagonal().array().log().sum();
  return true;
}

// With missing covariates the observed information need not be positive, but the complete data's
// is.
void Mixture::decompose(const Vector& x) {
  model_.value(x, state_);
  for (const double weight : {1.0, 0.99, 0.9, 0.5, 0.0}) {
    model_.information(state_, weight, blocks_);
    effects_.add_information(blocks_);
    if (!blocks_.eliminate(context_)) continue;
    bool positive = true;
    for (Index k = 0; !model_.data().terms.empty() && k < grid_.scales.cols(); ++k) {
      positive = positive && find_root(k);
    }
    if (positive) return;
  }
  throw std::runtime_error("the posterior has no curvature that can be computed");
}

// Newton's method. It leaves the decomposition of the last point but one.
bool Mixture::climb(Index component, const Matrix& deviations, int steps, Vector& x) {
  const Index scale = scale_of(component), effects = model_.size() - model_.shared();
  Vector gradient, step;
  double current = height(component, x, deviations, gradient);
  for (int i = 0; i < steps; ++i) {
    decompose(x);
    if (effects == 0 && !find_root(scale)) throw std::runtime_error("the counts are too large");
    step = gradient;
    blocks_.forward(step);
    times_transposed_root(roots_[scale], step.data() + effects);
    const double gain = step.squaredNorm() / 2;
    times_root(roots_[scale], step.data() + effects);
    blocks_.backward(step);
    const bool moved = advance(component, deviations, step, x, current, gradient);
    if (gain < kSmallGain + 1e-13 * std::abs(current)) return true;
    if (!moved) return gain < 0.5;
  }
  return false;
}

// Centres and evidence, with the likelihood taken as quadratic at x and the effects integrated out.
// Without effects, only for the components that share the scale of `from`.
void Mixture::spread(Index from, const Vector& x, const Matrix& deviations) {
  const Index shared = model_.shared(), means = grid_.means.cols();
  const bool every = x.size() > shared;
  Vector gradient, step;
  double rest = height(from, x, deviations, gradient);
  const Vector beta = x.tail(shared);
  const Vector away = beta - mean_of(from);
  const Vector pull = precisions_.col(scale_of(from)).cwiseProduct(away);
  rest += pull.dot(away) / 2 - constants_[from];
  gradient.tail(shared) += pull;
  blocks_.forward(gradient);
  const Index first = every ? 0 : scale_of(from) * means;
  const Index end = every ? evidence_.size() : first + means;
  for (Index g = first; g < end; ++g) {
    const auto distance = beta - mean_of(g);
    const auto precision = precisions_.col(scale_of(g));
    step = gradient.tail(shared) - precision.cwiseProduct(distance);
    times_transposed_root(roots_[scale_of(g)], step.data());
    evidence_[g] = rest + constants_[g] + log_roots_[scale_of(g)] +
                   (step.squaredNorm() - precision.dot(distance.cwiseAbs2())) / 2;
    times_root(roots_[scale_of(g)], step.data());
    centres_.col(g) = beta + step;
  }
  gradient.tail(shared) = -beta;
  blocks_.backward(gradient);
  anchor_ = x + gradient;
}

// Steps with the scale's shared curvature toward one component's own mode.
void Mixture::refine(Index component) {
  const Matrix& root = roots_[scale_of(component)];
  Vector x = centres_.col(component), gradient, step;
  double current = height(component, x, {}, gradient);
  if (!std::isfinite(current)) return;
  for (int i = 0; i < 6; ++i) {
    step = gradient;
    times_transposed_root(root, step.data());
    if (step.squaredNorm() < 0.05) break;
    times_root(root, step.data());
    if (!advance(component, {}, step, x, current, gradient)) break;
  }
  centres_.col(component) = x;
  evidence_[component] = current + log_roots_[scale_of(component)];
}

// Columns with the posterior's covariance. Signs estimate a trace better than normals, and fixed
// ones let the scales converge.
Matrix Mixture::probe(Index scale, Index count) const {
  Random random(1, 0);
  Matrix z(model_.size(), count);
  for (Index j = 0; j < count; ++j) {
    for (Index i = 0; i < z.rows(); ++i) z(i, j) = random.uniform() < 0.5 ? -1 : 1;
    times_root(roots_[scale], z.col(j).data() + z.rows() - model_.shared());
  }
  blocks_.backward(z);
  return z;
}

void Mixture::fit_pooled() {
  const Index means = grid_.means.cols();
  Vector x = model_.start();
  Index best = 0;
  for (Index scale = 0; scale < grid_.scales.cols(); ++scale) {
    for (int round = 0; round < 3; ++round) {
      const Index from = best;
      converged_ = climb(scale * means + from, {}, 200, x) && converged_;
      spread(scale * means + from, x, {});
      const double top = evidence_.segment(scale * means, means).maxCoeff(&best);
      if (top - evidence_[scale * means + from] < 0.5) break;
    }
  }
  const double least = evidence_.maxCoeff() - kNegligible;
  for (Index g = 0; g < evidence_.size(); ++g) {
    if (evidence_[g] > least) refine(g);
  }
}

void Mixture::fit_grouped(bool averaged) {
  Vector x = model_.start();
  Index best = grid_.scales.cols() / 2 * grid_.means.cols();
  const Index probes = averaged ? 6 : 48;
  Matrix deviations;
  climb(best, {}, averaged ? 6 : 100, x);
  for (int round = 0; round < (averaged ? 12 : 40); ++round) {
    if (round < 6) {
      spread(best, x, deviations);
      evidence_.maxCoeff(&best);
    }
    const Matrix columns = probe(scale_of(best), probes);
    const double change = effects_.learn(x, columns);
    if (averaged && round > 0) deviations = columns;
    climb(best, deviations, averaged ? 1 : 3, x);
    if (round >= 3 && change < 0.02) break;
  }
  if (averaged) deviations = probe(scale_of(best), 4 * probes);
  converged_ = climb(best, deviations, averaged ? 2 : 200, x);
  spread(best, x, deviations);
  if (averaged) {
    // What one more step would move must be small beside the posterior's own spread.
    const Vector sd = roots_[scale_of(best)].rowwise().norm();
    converged_ = ((centres_.col(best) - x.tail(sd.size())).array().abs() < sd.array()).all();
  }
}

void Mixture::fit(bool averaged) {
  if (model_.data().terms.empty()) {
    fit_pooled();
  } else {
    fit_grouped(averaged);
  }
  if (evidence_.hasNaN() || !std::isfinite(evidence_.maxCoeff())) {
    throw std::runtime_error("the posterior cannot be computed");
  }
}

void Mixture::place(const int* components, Eigen::Ref<Matrix> z) const {
  const Index effects = model_.size() - model_.shared();
  for (Index j = 0; j < z.cols(); ++j) {
    times_root(roots_[scale_of(components[j])], z.col(j).data() + effects);
    z.col(j).tail(model_.shared()) += centres_.col(components[j]);
  }
  if (effects == 0) return;
  blocks_.backward(z);
  z.topRows(effects).colwise() += anchor_.head(effects);
}

double Mixture::density(int component, const Vector& x, State& state, Vector* gradient) const {
  double total = model_.value(x, state);
  if (gradient != nullptr) model_.gradient(state, *gradient);
  total += log_prior(component, x, gradient) + log_roots_[scale_of(component)];
  if (gradient != nullptr) {
    if (x.size() > model_.shared()) blocks_.forward(*gradient);
    times_transposed_root(roots_[scale_of(component)],
                          gradient->data() + x.size() - model_.shared());
  }
  return total;
}

double Mixture::draw_lift(int component, Random& random) const {
  if (grid_.doubt > 0) return grid_.doubt * random.normal();
  return grid_.lifts[scale_of(component)] * random.exponential();
}

}  // namespace unlisted::bayes
