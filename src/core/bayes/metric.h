#ifndef UNLISTED_BAYES_METRIC_H
#define UNLISTED_BAYES_METRIC_H

#include <vector>

#include "core/bayes/curvature.h"
#include "core/bayes/grid.h"

namespace unlisted::bayes {

// The normal approximation to the trunk that a Curvature and the priors give, under each component
// of the grid. It maps standard normal coordinates z to the trunk's.
class Metric {
 public:
  Metric(const Model& model, const Layout& layout, const Grid& grid);

  // After the curvature has changed, and after only the priors have.
  void reset(const Curvature& curvature, const std::vector<Effects>& priors);
  void refactor(const Curvature& curvature, const std::vector<Effects>& priors);

  // A step in z as a step of the trunk, and a gradient in the trunk as one in z.
  void to_step(int component, Vector& z);
  void to_slope(int component, Vector& gradient);

  // The step of the trunk that keeps z while the component changes. Returns the log Jacobian.
  double carry(int from, int to, const double* beta, Vector& step);

  // By component: the log of its approximate posterior weight, up to a constant.
  Vector evidence();

 private:
  bool factor(const Curvature& curvature, const std::vector<Effects>& priors, double missing,
              double prior);
  const Matrix& root(int scale);
  // The centre of a component is centre_ + root * pull(component).
  Vector pull(int component);

  const Model& model_;
  const Grid& grid_;
  Blocks blocks_;
  std::size_t first_weight_ = 0;
  std::vector<Matrix> roots_;  // by scale; empty until needed
  Vector centre_, slope_;      // of the shared coefficients, with the nodes integrated out
};

}  // namespace unlisted::bayes

#endif
