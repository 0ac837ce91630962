#ifndef UNLISTED_OPTIMIZE_ASSIGNMENT_H
#define UNLISTED_OPTIMIZE_ASSIGNMENT_H

#include <vector>

#include "core/optimize/types.h"

// Orders for latent classes. In each, new class a is old class order[a].
namespace unlisted {

std::vector<int> largest_first(const Vector& shares);

// cost(a, b) is the distance from class a of the reference to old class b.
std::vector<int> cheapest_match(const Matrix& cost);

}  // namespace unlisted

#endif
