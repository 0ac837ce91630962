#include "core/sample/convergence.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace unlisted {
namespace {

// Abramowitz and Stegun's 26.2.23 is good to 5e-4, and a step of Halley's method cubes that.
double normal_quantile(double p) {
  if (p > 0.5) return -normal_quantile(1 - p);
  const double t = std::sqrt(-2 * std::log(p));
  const double x = (2.515517 + t * (0.802853 + t * 0.010328)) /
                       (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) -
                   t;
  const double step =
      (std::erfc(-x / std::sqrt(2.0)) / 2 - p) * 2.5066282746310005 * std::exp(x * x / 2);
  return x - step / (1 + x * step / 2);
}

// Each chain's halves as chains of their own, with every draw replaced by its rank's normal score.
Matrix split_scores(const Matrix& draws) {
  const Index half = draws.rows() / 2;
  Matrix scores(half, 2 * draws.cols());
  scores << draws.topRows(half), draws.bottomRows(half);
  const Index size = scores.size();
  std::vector<std::pair<double, Index>> sorted(size);
  for (Index i = 0; i < size; ++i) sorted[i] = {scores(i), i};
  std::sort(sorted.begin(), sorted.end());
  for (Index first = 0, end = 0; first < size; first = end) {
    while (end < size && sorted[end].first == sorted[first].first) ++end;
    const double rank = static_cast<double>(first + 1 + end) / 2;
    const double score = normal_quantile((rank - 0.375) / (static_cast<double>(size) + 0.25));
    for (Index i = first; i < end; ++i) scores(sorted[i].second) = score;
  }
  return scores;
}

double median(Matrix draws) {
  double *first = draws.data(), *middle = first + draws.size() / 2;
  std::nth_element(first, middle, first + draws.size());
  return draws.size() % 2 == 1 ? *middle : (*middle + *std::max_element(first, middle)) / 2;
}

class Chains {
 public:
  explicit Chains(Matrix scores)
      : centred_(std::move(scores)), length_(static_cast<double>(centred_.rows())) {
    const Eigen::RowVectorXd means = centred_.colwise().mean();
    centred_.rowwise() -= means;
    within_ = covariance(0) * length_ / (length_ - 1);
    total_ = covariance(0) +
             (means.array() - means.mean()).square().sum() / static_cast<double>(means.size() - 1);
  }

  double rhat() const { return std::sqrt(total_ / within_); }

  // Geyer's initial monotone sequence: sums of two neighbouring correlations, while positive.
  double effective() const {
    double sum = 0, ceiling = kInfinity, even = 1, pair = 1 + correlation(1);
    for (Index lag = 2; lag < centred_.rows() - 3 && pair > 0; lag += 2) {
      ceiling = std::min(ceiling, pair);
      sum += ceiling;
      even = correlation(lag);
      pair = even + correlation(lag + 1);
    }
    const double time = 2 * sum - 1 + (pair >= 0 || even > 0 ? even : 0);
    const auto size = static_cast<double>(centred_.size());
    return size / std::max(time, 1 / std::log10(size));
  }

 private:
  double covariance(Index lag) const {
    const Index rows = centred_.rows() - lag;
    return centred_.topRows(rows).cwiseProduct(centred_.bottomRows(rows)).sum() /
           static_cast<double>(centred_.size());
  }
  double correlation(Index lag) const { return 1 - (within_ - covariance(lag)) / total_; }

  Matrix centred_;
  double length_, within_, total_;
};

}  // namespace

Mixing assess_chains(const Matrix& draws) {
  if (draws.rows() < 12 || draws.cols() < 1 || draws.hasNaN() ||
      draws.minCoeff() == draws.maxCoeff()) {
    return {kNaN, kNaN};
  }
  const Chains bulk(split_scores(draws));
  const double middle = median(draws);
  if (!std::isfinite(middle)) return {bulk.rhat(), bulk.effective()};
  const Chains folded(split_scores((draws.array() - middle).abs()));
  return {std::fmax(bulk.rhat(), folded.rhat()), bulk.effective()};
}

}  // namespace unlisted
