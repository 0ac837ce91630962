#include "core/bayes/statements.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/bayes/chain.h"
#include "core/bayes/posterior.h"
#include "core/bayes/roots.h"
#include "core/sample/convergence.h"

namespace unlisted::bayes {

namespace {

constexpr int kBurnIn = 600;
constexpr Index kOutside = -1;

// When a shared variable moves, each block either follows it or holds its amount. Following is
// quick where the statements are loose, and holding where they bind.
enum Holding { kNoBlocks, kBoundBlocks, kStatedBlocks, kHoldings };

class Conditioner {
 public:
  Conditioner(const Copula& copula, const std::vector<Statement>& statements, Random random)
      : copula_(copula),
        statements_(statements),
        random_(random),
        own_((1 - copula.loadings.rowwise().squaredNorm().array()).sqrt()),
        weighted_(own_.cwiseAbs2().cwiseInverse().asDiagonal() * copula.loadings),
        root_(weighted_.transpose().lazyProduct(copula.loadings)),
        setting_(copula.at(Vector::Zero(Copula::kFirstFactor + copula.loadings.cols()))),
        scores_(Vector::Zero(own_.size())),
        amounts_(own_.size()),
        reaches_(own_.size()),
        about_(own_.size()),
        block_paces_(own_.size(), {1, 0.4}),
        shared_paces_(kHoldings * setting_.shared.size(), {1, 0.4}) {
    root_.diagonal().array() += 1;
    inverse_root(root_);
    for (std::size_t i = 0; i < statements.size(); ++i) {
      for (const int block : statements[i].blocks) about_[block].push_back(static_cast<int>(i));
    }
    for (Index block = 0; block < own_.size(); ++block) {
      amounts_[block] = copula.amount(setting_, block, 0);
      reaches_[block] = copula.amount(setting_, block, 2 * own_[block]) -
                        copula.amount(setting_, block, -2 * own_[block]);
    }
  }

  // Bounds start as gentle slopes and harden, so that the chain finds its way inside them all.
  void burn_in(Index sweeps) {
    evaluate(amounts_, sizes_);
    for (int i = 0; i < kBurnIn; ++i) {
      hardness_ = std::exp(std::min(40.0, 60.0 * i / kBurnIn));
      if (i % 100 == 0) {
        for (Pace& pace : block_paces_) pace.moves = 3;
        for (Pace& pace : shared_paces_) pace.moves = 3;
      }
      for (Index j = 0; j < sweeps; ++j) sweep();
    }
    tuning_ = false;
  }

  void sweep() {
    Context::check_current();
    for (Index block = 0; block < scores_.size(); ++block) move_block(block);
    for (Index i = 0; i < 4 + scores_.size() / 2; ++i) transfer();
    draw_factors();
    double height = evaluate(amounts_, sizes_);
    const Index factor = Copula::kFirstFactor + sweeps_++ % copula_.loadings.cols();
    for (const Index k : {Index{0}, Index{1}, factor}) move_shared(k, choose_holding(k), height);
  }

  Vector counts() const { return amounts_.array().floor(); }

 private:
  double log_likelihood(const Statement& statement, double size) const {
    const double broken = std::max(statement.at_least - size, size - statement.at_most);
    const double total = broken > 0 ? -hardness_ * std::log1p(broken / (size + 1)) : 0;
    if (std::isnan(statement.estimate)) return total;
    const double away = std::log(size / statement.estimate);
    return total - std::pow(away / (away < 0 ? statement.below : statement.above), 2) / 2;
  }

  double evaluate(const Vector& amounts, Vector& sizes) const {
    sizes.resize(static_cast<Index>(statements_.size()));
    double total = 0;
    for (Index i = 0; i < sizes.size(); ++i) {
      sizes[i] = statements_[i].seen;
      for (const int block : statements_[i].blocks) sizes[i] += std::floor(amounts[block]);
      total += log_likelihood(statements_[i], sizes[i]);
    }
    return total;
  }

  // The change in the log-likelihood if `people` came to one block from another, or from outside.
  double gain(double people, Index to, Index from = kOutside) const {
    const auto side = [&](Index block, Index other, double more) {
      double change = 0;
      for (const int i : about_[block]) {
        if (other != kOutside &&
            std::binary_search(about_[other].begin(), about_[other].end(), i)) {
          continue;
        }
        change += log_likelihood(statements_[i], sizes_[i] + more) -
                  log_likelihood(statements_[i], sizes_[i]);
      }
      return change;
    };
    return side(to, from, people) + (from == kOutside ? 0 : side(from, to, -people));
  }

  // The log density of the log of a block's amount, given the shared variables.
  double density(const Copula::Setting& setting, Index block, double log_amount,
                 double& score) const {
    const Copula::Score found = copula_.score(setting, block, log_amount);
    score = found.value;
    return -std::pow((score - setting.pulls[block]) / own_[block], 2) / 2 - std::log(found.stretch);
  }

  void set(Index block, double score, double amount) {
    for (const int i : about_[block]) sizes_[i] += std::floor(amount) - std::floor(amounts_[block]);
    scores_[block] = score;
    amounts_[block] = amount;
  }

  bool decide(double log_ratio, Pace& pace) {
    const bool taken = log_ratio >= 0 || log_ratio > -random_.exponential();
    if (tuning_) pace.tune(taken ? 1 : 0);
    return taken;
  }

  // A proposal that leaves a standard normal unchanged, so that only the rest judges it.
  double propose(double z, const Pace& pace) {
    const double step = std::min(pace.step, 1.0);
    return std::sqrt(1 - step * step) * z + step * random_.normal();
  }

  void move_block(Index block) {
    const double pull = setting_.pulls[block], error = (scores_[block] - pull) / own_[block];
    const double score = pull + own_[block] * propose(error, block_paces_[block]);
    const double amount = copula_.amount(setting_, block, score);
    const double people = std::floor(amount) - std::floor(amounts_[block]);
    if (decide(gain(people, block), block_paces_[block])) set(block, score, amount);
  }

  // Moves whole people between two blocks, which a tight statement about their sum allows when it
  // lets neither move alone. Or it moves them from outside, which takes a small count down to its
  // cap where short steps of the score would leave it as it is.
  void transfer() {
    const auto pick = [&] {
      return static_cast<Index>(random_.uniform() * static_cast<double>(scores_.size()));
    };
    const Index to = pick(), other = pick();
    const Index from = other == to || random_.uniform() < 0.2 ? kOutside : other;
    const double reach = from == kOutside ? reaches_[to] : std::min(reaches_[to], reaches_[from]);
    const double side = random_.uniform() < 0.5 ? -1 : 1;
    const double people = side * std::ceil(reach * std::pow(random_.uniform(), 2));
    // The proposal is symmetric in the amounts, so their density is wanted and not their logs'.
    const auto change = [&](Index block, double more, double& score) {
      if (!(amounts_[block] + more > 0)) return -kInfinity;
      const double before = std::log(amounts_[block]), after = std::log(amounts_[block] + more);
      const double present = density(setting_, block, before, score) - before;
      return density(setting_, block, after, score) - after - present;
    };
    double raised = 0, lowered = 0;
    double ratio = change(to, people, raised);
    if (from != kOutside) ratio += change(from, -people, lowered);
    if (!(std::isfinite(ratio) && ratio + gain(people, to, from) > -random_.exponential())) return;
    set(to, raised, amounts_[to] + people);
    if (from != kOutside) set(from, lowered, amounts_[from] - people);
  }

  // Given the scores, the factors are normal.
  void draw_factors() {
    Vector factors = weighted_.transpose() * scores_;
    times_transposed_root(root_, factors.data());
    for (Index k = 0; k < factors.size(); ++k) factors[k] += random_.normal();
    times_root(root_, factors.data());
    setting_.shared.tail(factors.size()) = factors;
    setting_.pulls = copula_.loadings * factors;
  }

  // Once they are tuned, mostly the one that allows the longest steps.
  Holding choose_holding(Index k) {
    if (tuning_ || random_.uniform() < 0.25) {
      return static_cast<Holding>(static_cast<int>(random_.uniform() * kHoldings));
    }
    const Pace* paces = &shared_paces_[k * kHoldings];
    const auto shorter = [](const Pace& a, const Pace& b) { return a.step < b.step; };
    return static_cast<Holding>(std::max_element(paces, paces + kHoldings, shorter) - paces);
  }

  // `height` is the log-likelihood of the present amounts.
  void move_shared(Index k, Holding holding, double& height) {
    Pace& pace = shared_paces_[k * kHoldings + holding];
    Vector shared = setting_.shared, amounts = amounts_, sizes;
    // A conflict takes these far into their tails, where propose() would only pull them back.
    shared[k] += pace.step * random_.normal();
    Copula::Setting setting = copula_.at(shared);
    Vector scores = scores_ + setting.pulls - setting_.pulls;
    double ratio = (setting_.shared.squaredNorm() - shared.squaredNorm()) / 2;
    for (Index block = 0; block < scores.size(); ++block) {
      // A block whose own steps were tuned short is one that the statements bind.
      const bool held = holding == kStatedBlocks
                            ? !about_[block].empty()
                            : holding == kBoundBlocks && block_paces_[block].step < 1;
      if (held) {
        const double log_amount = std::log(amounts[block]);
        ratio -= density(setting_, block, log_amount, scores[block]);
        ratio += density(setting, block, log_amount, scores[block]);
      } else {
        amounts[block] = copula_.amount(setting, block, scores[block]);
      }
    }
    const double reached = evaluate(amounts, sizes);
    if (!decide(ratio + (reached - height), pace)) return;
    height = reached;
    setting_ = std::move(setting);
    scores_.swap(scores);
    amounts_.swap(amounts);
    sizes_.swap(sizes);
  }

  const Copula& copula_;
  const std::vector<Statement>& statements_;
  Random random_;
  Vector own_;              // the deviation of each block's own error
  Matrix weighted_, root_;  // give the factors' mean and covariance from the scores
  Copula::Setting setting_;
  Vector scores_, amounts_, sizes_;
  Vector reaches_;                       // by block: the most people that one transfer moves
  std::vector<std::vector<int>> about_;  // by block: the statements, in order
  std::vector<Pace> block_paces_, shared_paces_;
  double hardness_ = 1;
  bool tuning_ = true;
  Index sweeps_ = 0;
};

}  // namespace

Matrix draw_given(const Copula& copula, const std::vector<Statement>& statements, int draws,
                  std::uint64_t seed, Context& context) {
  const Index each = draws / kChains;
  Matrix result(each * kChains, copula.loadings.rows());
  std::vector<Conditioner> chains;
  chains.reserve(kChains);
  // The streams before these belong to the chains of the model.
  for (int k = 0; k < kChains; ++k)
    chains.emplace_back(copula, statements, Random(seed, kChains + k));
  // Few blocks are cheap to sweep, and mix slowly under a statement that conflicts with the lists.
  Index sweeps = std::clamp<Index>(400 / result.cols(), 4, 40);
  context.parallel_for(kChains, [&](std::ptrdiff_t k, int) { chains[k].burn_in(sweeps / 4); });
  for (int round = 0; round < 3; ++round, sweeps *= 3) {
    context.parallel_for(kChains, [&](std::ptrdiff_t k, int) {
      for (Index i = 0; i < each; ++i) {
        for (Index j = 0; j < sweeps; ++j) chains[k].sweep();
        result.row(k * each + i) = chains[k].counts();
      }
    });
    const Vector totals = result.rowwise().sum();
    // A total that is known exactly has an effective size of NaN.
    if (!(assess_chains(Eigen::Map<const Matrix>(totals.data(), each, kChains)).effective <
          std::min(300.0, draws / 3.0)))
      break;
  }
  return result;
}

}  // namespace unlisted::bayes
