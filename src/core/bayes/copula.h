#ifndef UNLISTED_BAYES_COPULA_H
#define UNLISTED_BAYES_COPULA_H

#include <algorithm>
#include <cmath>

#include "core/optimize/types.h"

namespace unlisted::bayes {

// A smooth stand-in for joint draws of the counts of some blocks of strata. The blocks share some
// standard normal variables: the *level* of their total, the *width* of their scatter about it, and
// a few *factors*. Each block has a standard normal *score*, which is `loadings` times the factors
// plus an error of its own. Its count is the whole part of its *amount*, whose log is
//   mean + slope * t(level) + exp(growth * level + scatter * width) * q(score).
// t and q are linear between the evenly spaced `knots` and beyond them, and q rises. In the
// exponent, the level and the width are kept within the knots.
struct Copula {
  Vector knots, totals;           // t at the knots
  Vector means, slopes, growths;  // by block
  double scatter;
  Matrix quantiles;  // q: knots by blocks
  Matrix loadings;   // blocks by factors, each row shorter than 1

  static constexpr Index kFirstFactor = 2;  // the level and the width come before

  // By block, at some shared variables: the log of the amount is centre + spread * q(score), and
  // the score has the mean `pull`.
  struct Setting {
    Vector shared, centres, spreads, pulls;
  };

  Setting at(const Vector& shared) const {
    const auto within = [&](double z) { return std::clamp(z, knots[0], knots[knots.size() - 1]); };
    return {shared, means + interpolate(totals.data(), shared[0]) * slopes,
            (within(shared[0]) * growths.array() + within(shared[1]) * scatter).exp(),
            loadings * shared.tail(loadings.cols())};
  }

  double amount(const Setting& setting, Index block, double score) const {
    const double own = interpolate(quantiles.col(block).data(), score);
    return std::exp(
        std::clamp(setting.centres[block] + setting.spreads[block] * own, -600.0, 60.0));
  }

  // The score that gives an amount, and the derivative there of the amount's log in the score.
  struct Score {
    double value, stretch;
  };

  Score score(const Setting& setting, Index block, double log_amount) const {
    const double own = (log_amount - setting.centres[block]) / setting.spreads[block];
    const double* first = quantiles.col(block).data();
    const double* ends = std::upper_bound(first + 1, first + knots.size() - 1, own) - 1;
    const double rise = (ends[1] - ends[0]) / (knots[1] - knots[0]);
    return {knots[ends - first] + (own - ends[0]) / rise, rise * setting.spreads[block]};
  }

 private:
  double interpolate(const double* heights, double z) const {
    const double place = (z - knots[0]) / (knots[1] - knots[0]);
    const double piece = std::clamp(std::floor(place), 0.0, static_cast<double>(knots.size() - 2));
    const double* ends = heights + static_cast<Index>(piece);
    return ends[0] + (place - piece) * (ends[1] - ends[0]);
  }
};

}  // namespace unlisted::bayes

#endif
