#ifndef UNLISTED_OPTIMIZE_LINALG_H
#define UNLISTED_OPTIMIZE_LINALG_H

#include <vector>

#include "core/optimize/types.h"

// Each of Eigen's decompositions is slow to compile, so all are instantiated in linalg.cpp alone.
// On large matrices everything here works in steps, between which the user can stop the call.
namespace unlisted {

Matrix product(const Matrix& left, const Matrix& right);

// Overwrites the lower triangle with its Cholesky factor. False unless positive definite.
bool cholesky(Matrix& matrix);

// Overwrites `x` with the solution of (factor factor') solution = x.
void cholesky_solve(const Matrix& factor, Vector& x);

Matrix cholesky_inverse(const Matrix& factor);

// Eigenvalues in increasing order, and the matching eigenvectors by column.
struct Spectrum {
  Vector values;
  Matrix vectors;
};
Spectrum symmetric_spectrum(const Matrix& matrix);

// The columns of X that are no combination of earlier ones, from gram = X'X.
std::vector<int> independent_columns(const Matrix& gram);

// An orthonormal basis of the null space of X, from gram = X'X.
Matrix gram_null_space(const Matrix& gram);

// The inverse of a square matrix, or an empty matrix if it is singular.
Matrix inverse_or_empty(const Matrix& matrix);

}  // namespace unlisted

#endif
