#include "core/optimize/cone.h"

#include <algorithm>
#include <vector>

#include "core/optimize/context.h"
#include "core/optimize/linalg.h"

namespace unlisted {

// The active-set method of Lawson and Hanson (1974), Solving Least Squares Problems, chapter 23.
bool in_cone(const Matrix& rays, const Vector& point) {
  const double tolerance = 1e-6 * point.norm();
  std::vector<Index> used;
  std::vector<double> weights;
  Vector residual = point;
  for (Index round = 0; round < 10 * (point.size() + 1); ++round) {
    Context::check_current();
    if (residual.norm() <= tolerance) return true;
    Index best = 0;
    if (rays.cols() == 0 || (rays.transpose() * residual).maxCoeff(&best) <= 1e-3 * tolerance) {
      return false;
    }
    used.push_back(best);
    weights.push_back(0);

    while (!used.empty()) {
      const Index n = static_cast<Index>(used.size());
      Matrix basis(point.size(), n);
      for (Index k = 0; k < n; ++k) basis.col(k) = rays.col(used[k]);
      Matrix gram = basis.transpose() * basis;
      if (!cholesky(gram)) return false;
      Vector free = basis.transpose() * point;
      cholesky_solve(gram, free);

      // Go towards the unconstrained weights until one reaches zero, and let that ray go.
      double length = 1;
      Index blocking = -1;
      for (Index k = 0; k < n; ++k) {
        if (free[k] < 0 && weights[k] / (weights[k] - free[k]) < length) {
          length = weights[k] / (weights[k] - free[k]);
          blocking = k;
        }
      }
      for (Index k = 0; k < n; ++k) weights[k] += length * (free[k] - weights[k]);
      if (blocking < 0) {
        residual = point - basis * free;
        break;
      }
      used.erase(used.begin() + blocking);
      weights.erase(weights.begin() + blocking);
    }
  }
  return residual.norm() <= tolerance;
}

}  // namespace unlisted
