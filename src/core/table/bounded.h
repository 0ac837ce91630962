#ifndef UNLISTED_TABLE_BOUNDED_H
#define UNLISTED_TABLE_BOUNDED_H

namespace unlisted {

// A Poisson count, given that it lies within bounds.
struct BoundedCount {
  double log_chance;  // of lying there
  double mean, variance;
};

// The bounds are whole numbers, and `upper` may be infinite. Work grows as the root of `rate`.
BoundedCount bounded_count(double rate, double lower, double upper);

}  // namespace unlisted

#endif
