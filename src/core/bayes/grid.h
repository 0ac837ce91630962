#ifndef UNLISTED_BAYES_GRID_H
#define UNLISTED_BAYES_GRID_H

#include <vector>

#include "core/optimize/types.h"
#include "core/sample/random.h"

namespace unlisted::bayes {

// The prior of the shared coefficients: a mixture of independent normals, with one component for
// each column of `means` crossed with each of `scales`. Means vary fastest.
class Grid {
 public:
  Grid(Matrix means, const Matrix& scales, Vector log_weights);

  int components() const { return static_cast<int>(constants_.size()); }
  int curves() const { return static_cast<int>(means_.cols()); }
  int scales() const { return static_cast<int>(precisions_.cols()); }
  int scale_of(int component) const { return component / curves(); }
  auto mean(int component) const { return means_.col(component % curves()); }
  auto precision(int scale) const { return precisions_.col(scale); }

  // The log density of a component and the coefficients. Adds to `gradient` unless that is null.
  double value(int component, const double* beta, double* gradient) const;

 private:
  Matrix means_, precisions_;
  Vector constants_;  // by component: its log weight, less the logs of its scales
};

// Proposes components, given the logs of their approximate posterior weights. It keeps a share
// for those that the approximation may underrate.
class Urn {
 public:
  Urn() = default;
  explicit Urn(const Vector& evidence);
  int draw(Random& random) const;
  double log_chance(int component) const { return log_chances_[component]; }

 private:
  std::vector<double> cumulative_;
  Vector log_chances_;
};

}  // namespace unlisted::bayes

#endif
