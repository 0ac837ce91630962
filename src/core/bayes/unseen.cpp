#include "core/bayes/unseen.h"

#include <algorithm>
#include <cmath>

namespace unlisted::bayes {

namespace {

// Where lists are irregular, a stratum's overlaps say less about whom it misses. The strata's log
// odds of being missed move toward each other, every level of every term adds an error of its own,
// and the total stays.
void divide(const Data& data, double trust, double unseen, const Vector& seen, Vector& missed,
            Random& random) {
  if (missed.size() < 2 || unseen == 0) return;
  const auto open = (missed.array() > 0 && seen.array() > 0).eval();
  const auto count = static_cast<double>(open.count());
  if (count < 2) return;
  Vector odds = open.select((missed.array() / seen.array()).log(), 0);
  odds = open.select(odds.array() - odds.sum() / count, 0);
  // Strata that look alike are taken to be alike.
  const double visible = std::min(odds.squaredNorm() / (count - 1), 1.0);
  const double deviation = unseen * std::sqrt(visible / static_cast<double>(data.terms.size()));
  odds *= trust;
  Vector errors;
  for (const Term& term : data.terms) {
    errors.resize(term.levels);
    for (int i = 0; i < term.levels; ++i) errors[i] = deviation * random.normal();
    for (Index s = 0; s < odds.size(); ++s) odds[s] += errors[term.level[s]];
  }
  const Vector shares = open.select(seen.array() * (odds.array() - odds.maxCoeff()).exp(), 0);
  missed = shares * (missed.sum() / shares.sum());
}

}  // namespace

double Unseen::apply(const Data& data, int scale, const Vector& seen, Vector& missed,
                     Random& random) const {
  divide(data, trust[scale], unseen[scale], seen, missed, random);
  const double lift = doubt > 0 ? doubt * random.normal() : lifts[scale] * random.exponential();
  missed *= std::exp(lift);
  return lift;
}

}  // namespace unlisted::bayes
