#include "core/bayes/roots.h"

#include "core/optimize/linalg.h"

namespace unlisted::bayes {

bool inverse_root(Matrix& matrix) {
  if (!matrix.allFinite() || !cholesky(matrix)) return false;
  const Index size = matrix.rows();
  Matrix inverse = Matrix::Identity(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index k = j; k < size; ++k) {
      const double value = inverse(k, j) /= matrix(k, k);
      inverse.col(j).tail(size - k - 1) -= value * matrix.col(k).tail(size - k - 1);
    }
  }
  matrix = inverse.transpose();
  return true;
}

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

}  // namespace unlisted::bayes
