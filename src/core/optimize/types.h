#ifndef UNLISTED_OPTIMIZE_TYPES_H
#define UNLISTED_OPTIMIZE_TYPES_H

#include <Eigen/Core>
#include <limits>

namespace unlisted {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

}  // namespace unlisted

#endif
