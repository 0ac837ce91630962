#ifndef UNLISTED_BAYES_MIXTURE_H
#define UNLISTED_BAYES_MIXTURE_H

#include <vector>

#include "core/bayes/effects.h"
#include "core/sample/random.h"

namespace unlisted::bayes {

// The prior of the shared coefficients: a mixture of independent normals, with one component for
// each column of `means` crossed with each of `scales`. Means vary fastest.
struct Grid {
  Matrix means, scales;
  Vector log_weights;

  // The log of the number missed also moves in a way that leaves all observed cells as they are:
  // by an exponential with a mean for each scale, or by a normal if `doubt` gives it a deviation.
  Vector lifts;
  double doubt;

  // For each scale, how the missed are divided among the strata: the share of the model's
  // differences in log odds that is believed, and the deviation of unseen ones.
  Vector trust, unseen;
};

// A normal approximation to the posterior under each component of the prior. Components with the
// same scales share a covariance, and all share the law of the effects given the coefficients.
class Mixture {
 public:
  Mixture(const Model& model, const Grid& grid, const Vector& guesses, Context& context);

  // Roughly, the operations in one evaluation with its gradient.
  double cost() const;

  // `averaged` centres it on the posterior's mean, to first order, instead of its mode.
  void fit(bool averaged);

  const Model& model() const { return model_; }
  const Grid& grid() const { return grid_; }
  const Effects& effects() const { return effects_; }
  bool converged() const { return converged_; }

  Index scale_of(Index component) const { return scales_[component]; }

  // By component: the log of its posterior weight, up to a constant.
  const Vector& evidence() const { return evidence_; }

  // Turns standard normal columns into parameters, each under its own component.
  void place(const int* components, Eigen::Ref<Matrix> z) const;

  // The exact log density, up to a constant, of a component and the z that place() took to `x`.
  // Unless `gradient` is null it gets the gradient in z.
  double density(int component, const Vector& x, State& state, Vector* gradient) const;

  double draw_lift(int component, Random& random) const;

 private:
  auto mean_of(Index component) const {
    return grid_.means.col(component - scale_of(component) * grid_.means.cols());
  }
  double log_prior(Index component, const Vector& x, Vector* gradient) const;
  double height(Index component, const Vector& x, const Matrix& deviations, Vector& gradient);
  bool advance(Index component, const Matrix& deviations, const Vector& step, Vector& x,
               double& current, Vector& gradient);
  void decompose(const Vector& x);
  bool find_root(Index scale);
  bool climb(Index component, const Matrix& deviations, int steps, Vector& x);
  void spread(Index from, const Vector& x, const Matrix& deviations);
  void refine(Index component);
  Matrix probe(Index scale, Index count) const;
  void fit_pooled();
  void fit_grouped(bool averaged);

  const Model& model_;
  const Grid& grid_;
  Context& context_;
  Effects effects_;
  Blocks blocks_;
  State state_;
  std::vector<Index> scales_;
  Matrix precisions_;
  Vector constants_;           // by component: its log weight, less the logs of its scales
  std::vector<Matrix> roots_;  // by scale: inverse_root() of the coefficients' precision
  Vector log_roots_;
  Matrix centres_;            // coefficients by components
  Vector anchor_, evidence_;  // effects = anchor_ + backward(z, coefficients)
  bool converged_ = true;
};

}  // namespace unlisted::bayes

#endif
