#ifndef UNLISTED_BAYES_ROOTS_H
#define UNLISTED_BAYES_ROOTS_H

#include "core/optimize/types.h"

namespace unlisted::bayes {

// The upper triangular U with U U' = matrix^-1, from the lower triangle. False unless positive
// definite.
bool inverse_root(Matrix& matrix);

// z = root z, and z = root' z, for an upper triangular root.
void times_root(const Matrix& root, double* z);
void times_transposed_root(const Matrix& root, double* z);

}  // namespace unlisted::bayes

#endif
