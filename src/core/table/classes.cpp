#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/optimize/assignment.h"
#include "core/optimize/linalg.h"
#include "core/table/likelihood.h"

namespace unlisted {
namespace {

// The means over the manifest cells (rows) in each class of one latent variable (columns).
Matrix by_class(const Table& table, const Vector& means, int axis) {
  const int manifest = table.shape.stride(table.shape.axes() - table.latent);
  Matrix found = Matrix::Zero(manifest, table.shape.levels(axis));
  for (int first = 0; first < table.shape.cells(); first += manifest) {
    found.col(table.shape.level(first, axis)) += means.segment(first, manifest);
  }
  return found;
}

}  // namespace

// Regresses the permuted log means on the design. If they do not fit exactly, the model tells the
// classes apart itself (by an offset, an I() term or an impossible cell) and nothing changes.
bool TableLikelihood::relabel(Vector& theta, int axis, const std::vector<int>& order) {
  if (std::is_sorted(order.begin(), order.end())) return true;
  const Shape& shape = table_->shape;
  Vector support = design_.new_table();
  Vector wanted = design_.new_table();
  design_.support(support);
  design_.predictor(theta, weights_);
  for (int cell = 0; cell < shape.cells(); ++cell) {
    const int level = shape.level(cell, axis);
    const int from = cell + (order[level] - level) * shape.stride(axis);
    if (support[cell] != support[from]) return false;
    if (support[cell] == 0) continue;
    wanted[cell] = weights_[from];
    if (table_->base.size() > 0) wanted[cell] += std::log(table_->base[from] / table_->base[cell]);
  }

  Matrix factor;
  weights_ = support;
  design_.gram(weights_, factor);
  if (!cholesky(factor)) return false;
  Vector found = Vector::Zero(theta.size());
  Vector correction;
  residuals_ = wanted;
  for (int pass = 0; pass < 2; ++pass) {  // the second wins back what the normal equations lose
    design_.crossprod(residuals_, correction);
    cholesky_solve(factor, correction);
    found += correction;
    design_.predictor(found, weights_);
    residuals_ = (wanted - weights_).cwiseProduct(support);
  }
  if (!(residuals_.cwiseAbs().maxCoeff() < 1e-7)) return false;
  theta = found;
  return true;
}

void TableLikelihood::order_classes(Vector& theta) {
  for (int axis = table_->shape.axes() - table_->latent; axis < table_->shape.axes(); ++axis) {
    Vector shares = by_class(*table_, means(theta), axis).colwise().sum();
    if (relabel(theta, axis, largest_first(shares))) continue;

    // Only some classes may be exchangeable: sort those.
    std::vector<int> swap(shares.size());
    for (int a = 0; a < shares.size(); ++a) {
      for (int b = a + 1; b < shares.size(); ++b) {
        std::iota(swap.begin(), swap.end(), 0);
        std::swap(swap[a], swap[b]);
        if (shares[b] > shares[a] && relabel(theta, axis, swap)) std::swap(shares[a], shares[b]);
      }
    }
  }
}

// By the Hellinger distance between the classes' observable cells.
void TableLikelihood::match_classes(Vector& theta, const Vector& reference) {
  const auto roots = [&](const Vector& at, int axis) {
    weights_ = means(at);
    table_->clear_missed(weights_);
    return Matrix(by_class(*table_, weights_, axis).cwiseSqrt());
  };
  for (int axis = table_->shape.axes() - table_->latent; axis < table_->shape.axes(); ++axis) {
    const Matrix wanted = roots(reference, axis);
    const Matrix cost = -wanted.transpose() * roots(theta, axis);
    relabel(theta, axis, cheapest_match(cost));
  }
}

}  // namespace unlisted
