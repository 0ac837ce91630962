// Householder reduction, then implicit QR steps with Wilkinson's shift: Golub and Van Loan, Matrix
// Computations, section 8.3.

#include "core/optimize/spectrum.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "core/optimize/context.h"

namespace unlisted {
namespace {

// The matrix is basis * T * basis', where T has `diagonal` and, next to it, `beside`.
struct Tridiagonal {
  Vector diagonal, beside;
  Matrix basis;
};

Tridiagonal reduce(Matrix a) {
  const Index n = a.rows();
  Tridiagonal found{Vector(n), Vector::Zero(n), Matrix::Identity(n, n)};
  // Below the diagonal, column k becomes the unit vector of a reflection, or zero for none.
  for (Index k = 0; k + 1 < n; ++k) {
    Context::check_current();
    const Index m = n - k - 1;
    auto v = a.col(k).tail(m);
    if (v.norm() < 1e-100) {
      v.setZero();
      continue;
    }
    found.beside[k] = -std::copysign(v.norm(), v[0]);
    v[0] -= found.beside[k];
    v.normalize();
    auto rest = a.bottomRightCorner(m, m);
    Vector w = 2 * (rest.selfadjointView<Eigen::Lower>() * v);
    w -= v.dot(w) * v;
    for (Index j = 0; j < m; ++j) {
      rest.col(j).tail(m - j) -= w[j] * v.tail(m - j) + v[j] * w.tail(m - j);
    }
  }
  found.diagonal = a.diagonal();
  for (Index k = n - 2; k >= 0; --k) {
    Context::check_current();
    const auto v = a.col(k).tail(n - k - 1);
    for (Index j = k + 1; j < n; ++j) {
      auto column = found.basis.col(j).tail(n - k - 1);
      column -= 2 * v.dot(column) * v;
    }
  }
  return found;
}

// Chases one shifted rotation down the unreduced block from `first` to `last`.
void chase(Tridiagonal& t, Index first, Index last) {
  Vector& d = t.diagonal;
  Vector& e = t.beside;
  const double half = (d[last - 1] - d[last]) / 2;
  const double corner = e[last - 1];
  double x =
      d[first] - d[last] + corner * corner / (half + std::copysign(std::hypot(half, corner), half));
  double bulge = e[first];
  Vector kept;
  for (Index k = first; k < last && bulge != 0; ++k) {
    const double r = std::hypot(x, bulge);
    const double c = x / r;
    const double s = bulge / r;
    if (k > first) e[k - 1] = r;
    const double mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
    d[k] += s * mixed;
    d[k + 1] -= s * mixed;
    x = e[k] = c * mixed - e[k];
    bulge = s * e[k + 1];
    e[k + 1] *= c;
    kept = t.basis.col(k);
    t.basis.col(k) = c * kept + s * t.basis.col(k + 1);
    t.basis.col(k + 1) = c * t.basis.col(k + 1) - s * kept;
  }
}

}  // namespace

Spectrum spectrum_in_steps(const Matrix& matrix) {
  const Index n = matrix.rows();
  const double scale = std::max(matrix.cwiseAbs().maxCoeff(), 1e-300);
  Tridiagonal t = reduce(matrix / scale);
  const auto splits = [&](Index k) {
    const double near = std::abs(t.diagonal[k]) + std::abs(t.diagonal[k + 1]);
    if (std::abs(t.beside[k]) <= 2e-16 * near + 1e-18) t.beside[k] = 0;
    return t.beside[k] == 0;
  };
  for (Index last = n - 1, steps = 0; last > 0;) {
    Index first = last;
    while (first > 0 && !splits(first - 1)) --first;
    if (first == last) {
      --last;
      continue;
    }
    if (++steps > 30 * n) throw std::domain_error("the eigenvalues did not converge");
    Context::check_current();
    chase(t, first, last);
  }

  std::vector<Index> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return t.diagonal[a] < t.diagonal[b]; });
  Spectrum found{Vector(n), Matrix(n, n)};
  for (Index j = 0; j < n; ++j) {
    found.values[j] = scale * t.diagonal[order[j]];
    found.vectors.col(j) = t.basis.col(order[j]);
  }
  return found;
}

}  // namespace unlisted
