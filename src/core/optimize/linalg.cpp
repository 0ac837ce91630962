#include "core/optimize/linalg.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/optimize/context.h"
#include "core/optimize/spectrum.h"

namespace unlisted {
namespace {

// Below this order Eigen's blocked factorisation spends longer packing than multiplying.
constexpr Index kSmallOrder = 128;

// Eigen cannot be interrupted, so past these orders, about half a second's work, it gets panels.
constexpr Index kLargeOrder = 1000;
constexpr Index kLargeSpectrum = 500;
constexpr Index kPanel = 128;

// Calls step(first, width) for each panel of `columns`.
template <typename Step>
void for_panels(Index columns, Step step) {
  for (Index first = 0; first < columns; first += kPanel) {
    Context::check_current();
    step(first, std::min(kPanel, columns - first));
  }
}

bool cholesky_by_panels(Matrix& matrix) {
  bool positive = true;
  for_panels(matrix.rows(), [&](Index first, Index width) {
    if (!positive) return;
    const Index rest = matrix.rows() - first;
    auto panel = matrix.block(first, first, rest, width);
    panel.noalias() -=
        matrix.block(first, 0, rest, first) * matrix.block(first, 0, width, first).transpose();
    Matrix corner = panel.topRows(width);
    positive = cholesky(corner);
    panel.topRows(width) = corner;
    corner.triangularView<Eigen::Lower>().transpose().solveInPlace<Eigen::OnTheRight>(
        panel.bottomRows(rest - width));
  });
  return positive;
}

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

Matrix product(const Matrix& left, const Matrix& right) {
  if (left.size() * right.cols() <= kLargeOrder * kLargeOrder * kLargeOrder) return left * right;
  Matrix found(left.rows(), right.cols());
  for_panels(right.cols(), [&](Index first, Index width) {
    found.middleCols(first, width).noalias() = left * right.middleCols(first, width);
  });
  return found;
}

bool cholesky(Matrix& matrix) {
  const Index n = matrix.rows();
  if (n > kLargeOrder) return cholesky_by_panels(matrix);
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
  const Index n = factor.rows();
  Matrix found = Matrix::Identity(n, n);
  if (n <= kLargeOrder) {
    factor.triangularView<Eigen::Lower>().solveInPlace(found);
    return found.transpose() * found;
  }
  // The part of a panel below the diagonal needs only the factor's trailing corner.
  for_panels(n, [&](Index first, Index width) {
    const auto corner = factor.bottomRightCorner(n - first, n - first);
    auto panel = found.block(first, first, n - first, width);
    corner.triangularView<Eigen::Lower>().solveInPlace(panel);
    corner.triangularView<Eigen::Lower>().transpose().solveInPlace(panel);
  });
  for (Index j = 1; j < n; ++j) found.col(j).head(j) = found.row(j).head(j).transpose();
  return found;
}

Spectrum symmetric_spectrum(const Matrix& matrix) {
  if (matrix.rows() == 0) return {};
  if (!matrix.allFinite()) throw std::domain_error("the information matrix is not finite");
  if (matrix.rows() > kLargeSpectrum) return spectrum_in_steps(matrix);
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

namespace {

// A Cholesky factorisation in place that leaves a zero column for each dependent one.
std::vector<int> factor_skipping(Matrix& gram) {
  std::vector<int> kept;
  const Index n = gram.rows();
  for (Index j = 0; j < n; ++j) {
    if (j > kSmallOrder) Context::check_current();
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
    if (n > kSmallOrder) Context::check_current();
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
  if (matrix.rows() > kLargeOrder) {
    // The normal equations lose half the digits, which one step of Newton's iteration wins back.
    Matrix gram = product(matrix.transpose(), matrix);
    if (!cholesky(gram)) return {};
    const Matrix rough = product(cholesky_inverse(gram), matrix.transpose());
    const Matrix error = Matrix::Identity(gram.rows(), gram.rows()) - product(matrix, rough);
    return error.norm() < 1e-4 ? Matrix(rough + product(rough, error)) : Matrix();
  }
  const Eigen::FullPivLU<Matrix> factor(matrix);
  return factor.isInvertible() ? Matrix(factor.inverse()) : Matrix();
}

}  // namespace unlisted
