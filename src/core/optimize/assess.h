#ifndef UNLISTED_OPTIMIZE_ASSESS_H
#define UNLISTED_OPTIMIZE_ASSESS_H

#include <vector>

#include "core/optimize/maximise.h"

namespace unlisted {

// The shape of the likelihood at a maximum. Both bases are orthonormal.
struct Assessment {
  Matrix null_space;  // directions without information
  Matrix diverging;   // those of them that lead to a boundary; the rest are flat ridges
  Matrix covariance;  // the inverse information across the other directions, if asked for
  bool saddle = false;
};

Assessment assess(Likelihood& likelihood, const Vector& theta, bool with_covariance);

// Orders the classes and assesses a maximum, after moving away from any boundary that it need not
// be near.
// Where a ridge ends in a boundary, sizes that vary along the ridge would look fixed.
Assessment settle(Likelihood& likelihood, Vector& theta, const Control& control, Context& context);

// A size is finite when no direction without information changes it.
std::vector<Verdict> judge_sizes(Likelihood& likelihood, const Vector& theta,
                                 const Assessment& assessment, const Groups& groups);

// A start near `theta` for other data. On a boundary the score is zero whether or not the new
// maximum lies there, so the point is drawn back to where the data can pull it either way.
Vector retreat(const Vector& theta, const Matrix& diverging);

}  // namespace unlisted

#endif
