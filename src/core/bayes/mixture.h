#ifndef UNLISTED_BAYES_MIXTURE_H
#define UNLISTED_BAYES_MIXTURE_H

#include <vector>

#include "core/bayes/data.h"
#include "core/bayes/grid.h"

namespace unlisted::bayes {

// The posterior of a table with one stratum, and a normal approximation to it under each component
// of the prior. Components with the same scales share a covariance.
class Mixture {
 public:
  // What one evaluation finds. Each thread has its own.
  struct Cells {
    Vector chances, scratch;  // given that a person is seen
    double seen = 0, missed = 0;
  };

  Mixture(const Data& data, const Grid& grid);

  const Grid& grid() const { return grid_; }
  const Vector& counts() const { return counts_; }  // by cell
  int lists() const { return features_.lists(); }
  Index size() const { return features_.size(); }

  // By component: the log of its posterior weight, up to a constant.
  const Vector& evidence() const { return evidence_; }

  // Turns standard normal coordinates into coefficients.
  void place(int component, Vector& z) const;

  // The exact log density, up to a constant, of a component and the z that place() took to `beta`.
  // Unless `gradient` is null it gets the gradient in z.
  double density(int component, const Vector& beta, Cells& cells, Vector* gradient) const;

 private:
  double height(int component, const Vector& beta, Cells& cells, Vector* gradient) const;
  bool advance(int component, const Vector& step, Vector& beta, double& current, Vector& gradient);
  void find_root(int scale);
  void climb(int component, Vector& beta);
  void spread(int from, const Vector& beta);
  void refine(int component);

  const Features& features_;
  const Grid& grid_;
  Vector counts_, possible_;
  double people_;
  Cells cells_;
  std::vector<Matrix> roots_;  // by scale: inverse_root() of the precision
  Vector log_roots_;
  Matrix centres_;  // coefficients by components
  Vector evidence_;
};

}  // namespace unlisted::bayes

#endif
