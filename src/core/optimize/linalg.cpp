#include "core/optimize/linalg.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <cmath>
#include <stdexcept>

namespace unlisted {
namespace {

// Below this order Eigen's blocked factorisation spends longer packing than multiplying.
constexpr Index kSmallOrder = 128;

// Takes columns [0, j) of the factor out of column j, four at a time to spare loads and stores.
void eliminate(Matrix& a, Index j) {
  const Index rest = a.rows() - j;
  auto column = a.col(j).tail(rest);
  Index k = 0;
  for (; k + 4 <= j; k += 4) {
    column -= a(j, k) * a.col(k).tail(rest) + a(j, k + 1) * a.col(k + 1).tail(rest) +
              a(j, k + 2) * a.col(k + 2).tail(rest) + a(j, k + 3) * a.col(k + 3).tail(rest);
  }
  for (; k < j; ++k) column -= a(j, k) * a.col(k).tail(rest);
}

}  // namespace

bool cholesky(Matrix& matrix) {
  const Index n = matrix.rows();
  if (n > kSmallOrder) {
    const Eigen::LLT<Eigen::Ref<Matrix>> factor(matrix);
    return factor.info() == Eigen::Success && matrix.diagonal().allFinite();
  }
  for (Index j = 0; j < n; ++j) {
    eliminate(matrix, j);
    const double pivot = matrix(j, j);
    if (!(pivot > 0 && pivot < kInfinity)) return false;
    matrix.col(j).tail(n - j) *= 1 / std::sqrt(pivot);
  }
  return true;
}

void cholesky_solve(const Matrix& factor, Vector& x) {
  const Index n = x.size();
  for (Index j = 0; j < n; ++j) {
    x[j] /= factor(j, j);
    x.tail(n - j - 1) -= x[j] * factor.col(j).tail(n - j - 1);
  }
  for (Index j = n - 1; j >= 0; --j) {
    x[j] = (x[j] - factor.col(j).tail(n - j - 1).dot(x.tail(n - j - 1))) / factor(j, j);
  }
}

Matrix cholesky_inverse(const Matrix& factor) {
  Matrix root = Matrix::Identity(factor.rows(), factor.rows());
  factor.triangularView<Eigen::Lower>().solveInPlace(root);
  return root.transpose() * root;
}

Spectrum symmetric_spectrum(const Matrix& matrix) {
  if (matrix.rows() == 0) return {};
  if (!matrix.allFinite()) throw std::domain_error("the information matrix is not finite");
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

namespace {

// A Cholesky factorisation in place that leaves a zero column for each dependent one.
std::vector<int> factor_skipping(Matrix& gram) {
  std::vector<int> kept;
  const Index n = gram.rows();
  for (Index j = 0; j < n; ++j) {
    const double norm = gram(j, j);
    eliminate(gram, j);
    if (gram(j, j) > 1e-10 * norm && norm > 1e-10) {
      gram.col(j).tail(n - j) *= 1 / std::sqrt(gram(j, j));
      kept.push_back(static_cast<int>(j));
    } else {
      gram.col(j).tail(n - j).setZero();
    }
  }
  return kept;
}

}  // namespace

std::vector<int> independent_columns(const Matrix& gram) {
  Matrix factor = gram;
  return factor_skipping(factor);
}

Matrix gram_null_space(const Matrix& gram) {
  Matrix factor = gram;
  const Index n = gram.rows();
  Matrix basis = Matrix::Zero(n, n - static_cast<Index>(factor_skipping(factor).size()));
  for (Index j = 0, found = 0; j < n; ++j) {
    if (factor(j, j) != 0) continue;
    auto x = basis.col(found);
    x[j] = 1;
    for (Index i = j - 1; i >= 0; --i) {
      if (factor(i, i) == 0) continue;
      x[i] = -factor.col(i).segment(i + 1, j - i).dot(x.segment(i + 1, j - i)) / factor(i, i);
    }
    for (Index k = 0; k < found; ++k) x -= basis.col(k).dot(x) * basis.col(k);
    x.normalize();
    ++found;
  }
  return basis;
}

Matrix inverse_or_empty(const Matrix& matrix) {
  const Eigen::FullPivLU<Matrix> factor(matrix);
  return factor.isInvertible() ? Matrix(factor.inverse()) : Matrix();
}

}  // namespace unlisted
