#include "core/dirichlet/chains.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "core/dirichlet/gibbs.h"
#include "core/dirichlet/hamiltonian.h"
#include "core/dirichlet/jumps.h"
#include "core/dirichlet/start.h"

namespace unlisted::dirichlet {
namespace {

// In iterations of one chain.
constexpr int kScouting = 40, kLearning = 500, kWarmUp = 200, kFirstRound = 500, kLeastKept = 1000;

// Jumps are hardly ever accepted in more dimensions than this.
constexpr int kMostJumpLists = 12, kMostJumpSize = 48;
constexpr int kScouts = 24, kMostModes = 6;

class Chain {
 public:
  Chain(const Histories& histories, const Prior& prior, Random random, Context& context)
      : histories_(histories),
        context_(context),
        random_(random),
        state_(histories.lists, prior.classes),
        expected_(histories, prior.classes),
        gibbs_(histories, prior),
        hamiltonian_(histories.lists, prior.classes) {}

  const State& state() const { return state_; }

  // Starts with at most `classes` in use.
  void start(int classes, int patience) {
    const State found =
        searched_start(histories_, classes, patience, random_, [&] { context_.check(); });
    for (int k = 0; k < classes; ++k) {
      state_.size[k] = found.size[k];
      for (int j = 0; j < histories_.lists; ++j) {
        state_.chance.set(j, k, found.chance.get(j, k));
      }
    }
    sort_classes(state_, histories_.lists);
    expected_.evaluate(state_);
    gibbs_.sweep(state_, expected_, random_);
  }

  void warm_up(int iterations, const std::vector<Mode>& modes) {
    int accepted = 0;
    for (int i = 0; i < iterations; ++i) {
      step_ = std::min(step_ * std::exp((glide() - 0.7) * 4 / (i + 10)), 1.5);
      accepted += jump(modes, state_, expected_, histories_.lists, tries_, random_);
      gibbs_.sweep(state_, expected_, random_);
    }
    if (accepted < iterations / 50) tries_ = 1;
  }

  void extend(int iterations, const std::vector<Mode>& modes) {
    while (static_cast<int>(sizes.size()) < iterations) {
      glide();
      jump(modes, state_, expected_, histories_.lists, tries_, random_);
      sizes.push_back(gibbs_.sweep(state_, expected_, random_));
      fits.push_back(expected_.log_likelihood(state_));
      occupied += gibbs_.occupied();
    }
  }

  // Trajectories alone neither add classes nor reorder them. The chain is of no use afterwards.
  Mode learn_mode() {
    const int major = major_classes(state_);
    std::fill(state_.size.begin() + major, state_.size.end(), 0);
    expected_.evaluate(state_);
    std::vector<State> states;
    for (int i = 0; i < kLearning; ++i) {
      glide();
      states.push_back(state_);
    }
    return {states, major, histories_.lists};
  }

  void sort() { sort_classes(state_, histories_.lists); }

  std::vector<double> sizes, fits;
  double occupied = 0;

 private:
  // Ridges grow with the square root of the people. The factor gave the most draws a second.
  double glide() {
    context_.check();
    const double steps = std::min((0.4 * std::sqrt(histories_.people) + 10) / step_, 300.0);
    const int count = 1 + static_cast<int>(steps * (0.5 + random_.uniform()));
    const double step = step_ * (0.6 + 0.8 * random_.uniform());
    return hamiltonian_.move(state_, expected_, step, count, random_);
  }

  const Histories& histories_;
  Context& context_;
  Random random_;
  State state_;
  Expectation expected_;
  Gibbs gibbs_;
  Hamiltonian hamiltonian_;
  double step_ = 0.6;
  int tries_ = 6;
};

using Chains = std::vector<std::unique_ptr<Chain>>;

Chains make_chains(int count, const Histories& histories, const Prior& prior, std::uint64_t seed,
                   Context& context) {
  Chains chains;
  for (int i = 0; i < count; ++i) {
    chains.push_back(std::make_unique<Chain>(histories, prior, Random(seed, i), context));
  }
  return chains;
}

// Short chains from random starts look for the modes.
std::vector<Mode> find_modes(const Histories& histories, const Prior& prior, std::uint64_t seed,
                             Context& context) {
  std::vector<Mode> modes;
  if (histories.lists > kMostJumpLists || prior.classes < 3) return modes;
  const Chains scouts = make_chains(kScouts, histories, prior, seed, context);
  std::vector<double> mass(kScouts);
  context.parallel_for(kScouts, [&](std::ptrdiff_t i, int) {
    scouts[i]->start(std::min(2 + static_cast<int>(i % 4), prior.classes), 0);
    scouts[i]->warm_up(kScouting, {});
    scouts[i]->sort();
    mass[i] = rough_mass(histories, scouts[i]->state());
  });
  std::vector<int> order(kScouts);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int i, int j) { return mass[i] > mass[j]; });
  int learnt = 0;
  for (int i : order) {
    const State& state = scouts[i]->state();
    const int major = major_classes(state);
    if (learnt == kMostModes || mass[i] < mass[order[0]] - 12) break;
    if (major == 0 || major == prior.classes || major * (histories.lists + 1) > kMostJumpSize ||
        std::any_of(modes.begin(), modes.end(), [&](const Mode& m) { return m.covers(state); })) {
      continue;
    }
    ++learnt;
    Mode mode = scouts[i]->learn_mode();
    if (mode.usable()) modes.push_back(std::move(mode));
  }
  return modes;
}

// Evenly spaced iterations, at most `most` from each chain, without the first tenth.
Matrix keep(const Chains& chains, std::vector<double> Chain::*series, Index most) {
  const auto length = static_cast<Index>((*chains[0].*series).size()),
             usable = length - length / 10;
  Matrix kept(std::min(usable, most), chains.size());
  for (Index c = 0; c < kept.cols(); ++c) {
    for (Index i = 0; i < kept.rows(); ++i) {
      kept(i, c) = (*chains[c].*series)[length - usable + i * usable / kept.rows()];
    }
  }
  return kept;
}

}  // namespace

Draws sample(const Histories& histories, const Prior& prior, const Run& run, Context& context) {
  const std::vector<Mode> modes = find_modes(histories, prior, ~run.seed, context);
  const Chains chains = make_chains(run.chains, histories, prior, run.seed, context);
  context.parallel_for(run.chains, [&](std::ptrdiff_t i, int) {
    // With few lists a poor mode is no trap, and starts that differ give R-hat more to see.
    const bool search = i % 2 == 0 || histories.lists > kMostJumpLists;
    chains[i]->start(prior.classes, search ? histories.lists * std::min(prior.classes, 20) : 0);
    chains[i]->warm_up(kWarmUp, modes);
  });
  const Index most =
      std::max<Index>(kLeastKept, static_cast<Index>(4 * run.effective / run.chains));
  Draws draws{};
  for (double length = kFirstRound;; length *= 1.5) {
    draws.iterations = static_cast<int>(std::min<double>(length, run.max_iterations));
    context.parallel_for(
        run.chains, [&](std::ptrdiff_t i, int) { chains[i]->extend(draws.iterations, modes); });
    draws.size = keep(chains, &Chain::sizes, most);
    draws.mixing = assess_chains(draws.size);
    // Where the lists miss nobody, every draw is the same.
    const bool fixed = draws.size.maxCoeff() == histories.people;
    if (fixed) draws.mixing = {1, static_cast<double>(draws.size.size())};
    draws.converged = draws.mixing.rhat < run.rhat && draws.mixing.effective >= run.effective;
    if (draws.converged || draws.iterations == run.max_iterations) break;
  }
  draws.fit_rhat = assess_chains(keep(chains, &Chain::fits, most)).rhat;
  for (const auto& chain : chains) draws.classes += chain->occupied / draws.iterations / run.chains;
  return draws;
}

}  // namespace unlisted::dirichlet
