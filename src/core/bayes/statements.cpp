#include "core/bayes/statements.h"

#include <algorithm>
#include <cmath>

#include "core/bayes/chain.h"
#include "core/bayes/posterior.h"
#include "core/bayes/roots.h"

namespace unlisted::bayes {

namespace {

constexpr int kBurnIn = 600, kSweepsPerDraw = 4;

class Conditioner {
 public:
  Conditioner(const Copula& copula, const std::vector<Statement>& statements, Random random)
      : copula_(copula),
        statements_(statements),
        random_(random),
        own_((1 - copula.loadings.rowwise().squaredNorm().array()).sqrt()),
        weighted_(own_.cwiseAbs2().cwiseInverse().asDiagonal() * copula.loadings),
        root_(weighted_.transpose().lazyProduct(copula.loadings)),
        factors_(Vector::Zero(copula.loadings.cols())),
        scores_(Vector::Zero(own_.size())),
        about_(own_.size()),
        block_paces_(own_.size(), {1, 0.4}),
        factor_paces_(factors_.size(), {1, 0.4}) {
    root_.diagonal().array() += 1;
    inverse_root(root_);
    for (std::size_t i = 0; i < statements.size(); ++i) {
      for (const int block : statements[i].blocks) about_[block].push_back(static_cast<int>(i));
    }
    evaluate(scores_, counts_, sizes_);
  }

  // Bounds start as gentle slopes and harden, so that the chain finds its way inside them all.
  void burn_in() {
    for (int i = 0; i < kBurnIn; ++i) {
      hardness_ = std::exp(std::min(40.0, 60.0 * i / kBurnIn));
      if (i % 100 == 0) {
        for (Pace& pace : block_paces_) pace.moves = 3;
        for (Pace& pace : factor_paces_) pace.moves = 3;
      }
      sweep();
    }
    tuning_ = false;
  }

  void sweep() {
    Context::check_current();
    const Vector centres = copula_.loadings * factors_;
    for (Index block = 0; block < scores_.size(); ++block) move_block(block, centres[block]);
    // The factors move once with the scores fixed, which is quick where the statements bind, and
    // once with the scores following, which is quick where they do not.
    factors_ = weighted_.transpose() * scores_;
    times_transposed_root(root_, factors_.data());
    for (Index k = 0; k < factors_.size(); ++k) factors_[k] += random_.normal();
    times_root(root_, factors_.data());
    double height = evaluate(scores_, counts_, sizes_);
    move_factor(0, height);
    if (factors_.size() > 1) move_factor(1 + sweeps_++ % (factors_.size() - 1), height);
  }

  const Vector& counts() const { return counts_; }

 private:
  double count(Index block, double score) const {
    const Vector& knots = copula_.knots;
    const double place = (score - knots[0]) / (knots[1] - knots[0]);
    const double piece = std::clamp(std::floor(place), 0.0, static_cast<double>(knots.size() - 2));
    const double* ends = &copula_.quantiles(static_cast<Index>(piece), block);
    return std::floor(std::exp(std::min(ends[0] + (place - piece) * (ends[1] - ends[0]), 60.0)));
  }

  double log_likelihood(const Statement& statement, double size) const {
    const double broken = std::max(statement.at_least - size, size - statement.at_most);
    const double total = broken > 0 ? -hardness_ * std::log1p(broken / (size + 1)) : 0;
    if (std::isnan(statement.estimate)) return total;
    const double away = std::log(size / statement.estimate);
    return total - std::pow(away / (away < 0 ? statement.below : statement.above), 2) / 2;
  }

  double evaluate(const Vector& scores, Vector& counts, Vector& sizes) const {
    counts.resize(scores.size());
    sizes.resize(static_cast<Index>(statements_.size()));
    for (Index block = 0; block < scores.size(); ++block)
      counts[block] = count(block, scores[block]);
    double total = 0;
    for (Index i = 0; i < sizes.size(); ++i) {
      sizes[i] = statements_[i].seen;
      for (const int block : statements_[i].blocks) sizes[i] += counts[block];
      total += log_likelihood(statements_[i], sizes[i]);
    }
    return total;
  }

  bool decide(double log_ratio, Pace& pace) {
    const bool taken = log_ratio >= 0 || log_ratio > -random_.exponential();
    if (tuning_) pace.tune(taken ? 1 : 0);
    return taken;
  }

  // A proposal that leaves a standard normal unchanged, so that only the statements judge it.
  double propose(double z, const Pace& pace) {
    const double step = std::min(pace.step, 1.0);
    return std::sqrt(1 - step * step) * z + step * random_.normal();
  }

  void move_block(Index block, double centre) {
    const double score = centre + own_[block] * propose((scores_[block] - centre) / own_[block],
                                                        block_paces_[block]);
    const double change = count(block, score) - counts_[block];
    double ratio = 0;
    for (const int i : about_[block]) {
      ratio += log_likelihood(statements_[i], sizes_[i] + change) -
               log_likelihood(statements_[i], sizes_[i]);
    }
    if (!decide(ratio, block_paces_[block])) return;
    scores_[block] = score;
    counts_[block] += change;
    for (const int i : about_[block]) sizes_[i] += change;
  }

  void move_factor(Index k, double& height) {
    const double factor = propose(factors_[k], factor_paces_[k]);
    Vector scores = scores_ + (factor - factors_[k]) * copula_.loadings.col(k), counts, sizes;
    const double reached = evaluate(scores, counts, sizes);
    if (!decide(reached - height, factor_paces_[k])) return;
    height = reached;
    factors_[k] = factor;
    scores_.swap(scores);
    counts_.swap(counts);
    sizes_.swap(sizes);
  }

  const Copula& copula_;
  const std::vector<Statement>& statements_;
  Random random_;
  Vector own_;              // the deviation of each block's own error
  Matrix weighted_, root_;  // give the factors' mean and covariance from the scores
  Vector factors_, scores_, counts_, sizes_;
  std::vector<std::vector<int>> about_;  // by block: the statements
  std::vector<Pace> block_paces_, factor_paces_;
  double hardness_ = 1;
  bool tuning_ = true;
  Index sweeps_ = 0;
};

}  // namespace

Matrix draw_given(const Copula& copula, const std::vector<Statement>& statements, int draws,
                  std::uint64_t seed, Context& context) {
  const Index each = draws / kChains;
  Matrix result(each * kChains, copula.loadings.rows());
  context.parallel_for(kChains, [&](std::ptrdiff_t k, int) {
    // The streams before these belong to the chains of the model.
    Conditioner chain(copula, statements, Random(seed, kChains + k));
    chain.burn_in();
    for (Index i = 0; i < each; ++i) {
      for (int j = 0; j < kSweepsPerDraw; ++j) chain.sweep();
      result.row(k * each + i) = chain.counts();
    }
  });
  return result;
}

}  // namespace unlisted::bayes
