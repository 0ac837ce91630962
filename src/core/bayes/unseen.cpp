#include "core/bayes/unseen.h"

#include <algorithm>
#include <cmath>

namespace unlisted::bayes {

namespace {

constexpr double kMostErrors = 5;

struct Shape {
  double inequality, nestedness;
};

// `sums` comes with the chance of each cell, and is used up.
Shape find_shape(const Features& features, Vector& sums) {
  const int lists = features.lists();
  double alone = 0;
  for (int j = 0; j < lists; ++j) alone += sums[1 << j];
  alone = std::clamp(alone, 1e-12, 1 - 1e-12);
  const double pooled =
      independent_odds(lists, [&](int j, int k) { return sums[1 << j | 1 << k]; });
  // What lists of equal size would give, with as many people on one list only.
  const double equal = (lists - 1.0) / (2 * lists) * alone * alone / (1 - alone);

  features.to_corners(sums);
  double inside = 0.02;  // the largest share of one list that another holds
  for (int j = 1; j < lists; ++j) {
    for (int k = 0; k < j; ++k) {
      const double smaller = std::min(sums[1 << j], sums[1 << k]);
      if (smaller > 0) inside = std::max(inside, sums[1 << j | 1 << k] / smaller);
    }
  }
  inside = std::min(inside, 0.98);
  // Lists that both hold nearly everyone are nested by necessity, which says little.
  return {pooled > 0 ? std::max(std::log(equal / pooled), 0.0) : 0,
          std::log(inside / (1 - inside)) * std::min(2 * alone, 1.0)};
}

}  // namespace

// Where lists are irregular, a stratum's overlaps say less about whom it misses. The strata's log
// odds of being missed move toward each other, every level of every term adds an error of its own,
// and the total stays.
void Unseen::divide(const Data& data, Snapshot& snapshot, Random& random) const {
  const int scale = snapshot.scale;
  const Vector& seen = snapshot.seen;
  Vector& missed = snapshot.missed;
  if (missed.size() < 2 || relative[scale] + absolute[scale] == 0) return;
  const auto open = (missed.array() > 0 && seen.array() > 0).eval();
  const auto count = static_cast<double>(open.count());
  if (count < 2) return;
  Vector odds = open.select((missed.array() / seen.array()).log(), 0);
  odds = open.select(odds.array() - odds.sum() / count, 0);
  const double visible = std::min(odds.squaredNorm() / (count - 1), 1.0);
  const double variance = std::pow(relative[scale], 2) * visible + std::pow(absolute[scale], 2);
  const double deviation = std::sqrt(variance / static_cast<double>(data.terms.size()));
  odds *= trust[scale];
  Vector own;
  for (const Term& term : data.terms) {
    own.resize(term.levels);
    for (int i = 0; i < term.levels; ++i) own[i] = deviation * random.normal();
    for (Index s = 0; s < odds.size(); ++s) odds[s] += own[term.level[s]];
  }
  const Vector shares = open.select(seen.array() * (odds.array() - odds.maxCoeff()).exp(), 0);
  missed = shares * (missed.sum() / shares.sum());
}

Lift Unseen::apply(const Data& data, Snapshot& snapshot, Random& random) const {
  const int scale = snapshot.scale;
  const double seen = snapshot.seen.sum(), missed = snapshot.missed.sum();
  if (!(missed > 0)) return {0, static_cast<double>(scale), 0, 0, 0, 0};
  const double model = std::log(missed / seen), independent = std::log(snapshot.independent / seen);
  const Shape shape = find_shape(data.features, snapshot.chances);

  double noise = 0;
  if (doubt > 0) noise = doubt * random.normal();
  if (lifts[scale] > 0) noise = lifts[scale] * random.exponential();
  if (floor > 0) {
    const double error = errors[scale] * std::exp(nesting * shape.nestedness);
    // Without a limit, the tails of t would leave the number missed with no mean or variance.
    do {
      noise = random.normal();
      noise *= std::sqrt(freedom / (2 * random.gamma(freedom / 2)));
    } while (std::abs(noise) > kMostErrors);
    noise *= std::sqrt(floor * floor + error * error);
  }
  const double shift = slopes[0] + slopes[1] * independent + slopes[2] * (model - independent) +
                       slopes[3] * shape.inequality;
  divide(data, snapshot, random);
  snapshot.missed *= std::exp(gates[scale] * shift + noise);
  return {noise,       static_cast<double>(scale), model,
          independent, shape.inequality,           shape.nestedness};
}

}  // namespace unlisted::bayes
