#ifndef UNLISTED_OPTIMIZE_CONE_H
#define UNLISTED_OPTIMIZE_CONE_H

#include "core/optimize/types.h"

namespace unlisted {

// Whether `point` is a non-negative combination of the columns of `rays`.
//
// This is the one linear program that the package needs. It is solved here, by non-negative least
// squares, because searches and bootstraps ask it on threads that may not call R.
bool in_cone(const Matrix& rays, const Vector& point);

}  // namespace unlisted

#endif
