#include "core/bayes/posterior.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "core/bayes/strata_chain.h"
#include "core/bayes/table_chain.h"

namespace unlisted::bayes {

namespace {

// The standard error of a normal sample's 2.5% quantile, for one draw of unit variance.
constexpr double kTailError = 2.67;
constexpr double kMostStored = 1e7;
constexpr double kMostFactorWork = 4e10;

using Chains = std::vector<std::unique_ptr<Chain>>;

Matrix totals(const std::vector<Recorder>& recorders) {
  Matrix trace(recorders[0].count(), kChains);
  for (int k = 0; k < kChains; ++k) {
    for (Index i = 0; i < trace.rows(); ++i) trace(i, k) = *recorders[k].record(i);
  }
  return trace;
}

// A quick measure of a whole run, by the means of its stretches. It decides how long to go on.
struct Progress {
  double rhat, effective, error;

  explicit Progress(const Matrix& missed) {
    const Matrix trace = missed.array().log1p();
    const auto variance = [](const Matrix& x) { return (x.array() - x.mean()).square().mean(); };
    const Index stretch = std::max<Index>(trace.rows() / 200, 1);
    Matrix means(trace.rows() / stretch, kChains);
    for (Index i = 0; i < means.rows(); ++i) {
      means.row(i) = trace.middleRows(i * stretch, stretch).colwise().mean();
    }
    const Mixing mixing = assess_chains(means);
    const double ratio = variance(means) / variance(trace);
    rhat = 1 + (mixing.rhat - 1) * ratio;
    effective = mixing.effective / ratio;
    error = kTailError * std::sqrt(variance(means) / mixing.effective);
  }
};

// Of each chain, the records at evenly spaced ranks of the total, in the order of the chain. So few
// draws have the quantiles of many.
std::vector<std::vector<Index>> choose_records(const Matrix& trace, Index each) {
  const Index rows = trace.rows(), count = std::min(each, rows);
  std::vector<std::vector<Index>> chosen(kChains);
  std::vector<std::pair<double, Index>> ranked(rows);
  for (int k = 0; k < kChains; ++k) {
    for (Index i = 0; i < rows; ++i) ranked[i] = {trace(i, k), i};
    if (count < rows) std::sort(ranked.begin(), ranked.end());
    // Each chain takes another place within each run of ranks.
    for (Index j = 0; j < count; ++j) {
      const Index rank = (2 * (kChains * j + k) + 1) * rows / (Index{2} * kChains * count);
      chosen[k].push_back(ranked[count < rows ? rank : j].second);
    }
    std::sort(chosen[k].begin(), chosen[k].end());
  }
  return chosen;
}

void collect(const Data& data, const std::vector<Recorder>& recorders,
             const std::vector<std::vector<Index>>& chosen, Posterior& result) {
  const auto draws = static_cast<Index>(kChains * chosen[0].size());
  result.lifts.resize(draws, kLiftParts);
  result.coefficients.resize(draws, data.features.size());
  result.missed.resize(draws, data.strata_count());
  result.placed.resize(draws, data.unplaced.empty() ? 0 : data.strata_count());
  result.erroneous.resize(draws, data.any_erroneous() ? data.strata_count() : 0);
  Index draw = 0;
  Check all = recorders[0].check();
  result.spreads = recorders[0].spreads() / kChains;
  for (int k = 0; k < kChains; ++k) {
    for (const Index i : chosen[k]) {
      const double* record = recorders[k].record(i) + 1;
      for (Matrix* part : {&result.lifts, &result.coefficients, &result.missed, &result.placed,
                           &result.erroneous}) {
        for (Index j = 0; j < part->cols(); ++j) (*part)(draw, j) = *record++;
      }
      ++draw;
    }
    if (k == 0) continue;
    const Check& check = recorders[k].check();
    all = {all.observed + check.observed, all.expected + check.expected, all.draws + check.draws,
           all.further + check.further};
    result.spreads += recorders[k].spreads() / kChains;
  }
  result.observed = all.observed / all.draws;
  result.expected = all.expected / all.draws;
  result.excess = all.further / all.draws;
}

Posterior run_chains(const Data& data, const Unseen& unseen, const Effort& effort, Chains& chains,
                     Context& context) {
  const Index each = effort.draws / kChains;
  const double size = static_cast<double>(data.features.size()) + 2.0 * data.strata_count();
  const Index capacity = std::max(2 * each, static_cast<Index>(kMostStored / (kChains * size)));
  std::vector<Recorder> recorders;
  for (const auto& chain : chains) recorders.emplace_back(data, unseen, *chain, capacity);
  const auto work = [&] {
    double sum = 0;
    for (const auto& chain : chains) sum += chain->work;
    return sum;
  };

  Posterior result;
  std::vector<std::vector<Index>> chosen;
  const double most = std::max(effort.iterations, 12.0);
  // A cheap chain first runs as long as the draws need. A costly one may stop short of that.
  double wanted =
      std::min(static_cast<double>(size < 400 || effort.effective == 0 ? each : each / 2), most);
  while (wanted >= result.iterations + 1) {
    const auto more = static_cast<Index>(wanted - result.iterations);
    context.parallel_for(kChains, [&](std::ptrdiff_t k, int) {
      if (result.iterations == 0) chains[k]->warm_up();
      recorders[k].run(more);
    });
    result.iterations += static_cast<double>(more);
    Matrix trace = totals(recorders);
    const Progress progress(trace);
    result.error = progress.error;

    // A constant trace, as where nobody can be missed, has measures that are NaN and asks no more.
    const auto afford = [&](double growth, double budget) {
      return growth > 1 && budget > 1.1 * work() ? std::min(1.1 * growth, budget / work()) : 1;
    };
    const auto lengthen = [&](double growth) {
      wanted = std::min(result.iterations * std::min(growth, 4.0), most);
      return wanted >= result.iterations + 1;
    };
    const double wished = std::pow(progress.error / effort.error, 2) / 1.1;
    if (lengthen(afford(wished * (wished > 1 ? 1.05 : 0), effort.leisure))) continue;

    chosen = choose_records(trace, each);
    Matrix kept(static_cast<Index>(chosen[0].size()), kChains);
    for (int k = 0; k < kChains; ++k) {
      for (Index i = 0; i < kept.rows(); ++i) kept(i, k) = trace(chosen[k][i], k);
    }
    result.mixing = assess_chains(kept);
    const double needed =
        std::max(effort.effective / result.mixing.effective, result.mixing.rhat > 1.02 ? 1.5 : 0.0);
    lengthen(afford(needed, effort.patience));
  }
  chains.clear();
  collect(data, recorders, chosen, result);
  return result;
}

}  // namespace

Needs estimate_needs(const Data& data) {
  const Model model(data);
  const Layout layout = trunk_layout(model, kMostFactorWork);
  if (!std::isfinite(layout.work)) return {0, kInfinity, kInfinity};
  const Costs costs(model, layout);
  // The factor is made as seldom as keeps it to two thirds of the rest.
  const double trunk = 16 * costs.solve, rest = costs.iteration() - trunk;
  const double width = model.width();
  const double by_stratum =
      data.features.cells() + 2 * static_cast<double>(model.shared()) + width * (32 + 5 * width);
  const double numbers = by_stratum * data.strata_count() + 6 * model.places() +
                         3 * static_cast<double>(layout.entries);
  return {rest, trunk + std::min(costs.refactor, costs.iteration() / 1.5), kChains * 8 * numbers};
}

Posterior sample_posterior(const Data& data, const Prior& prior, const Effort& effort,
                           std::uint64_t seed, Context& context) {
  Chains chains;
  if (data.strata_count() == 1 && data.unplaced.empty()) {
    const Mixture mixture(data, prior.grid);
    for (int k = 0; k < kChains; ++k) {
      chains.push_back(std::make_unique<TableChain>(mixture, Random(seed, k)));
    }
    return run_chains(data, prior.unseen, effort, chains, context);
  }
  const Model model(data);
  const Layout layout = trunk_layout(model, kInfinity);
  for (int k = 0; k < kChains; ++k) {
    chains.push_back(
        std::make_unique<StrataChain>(model, layout, prior.grid, prior.guesses, Random(seed, k)));
  }
  return run_chains(data, prior.unseen, effort, chains, context);
}

}  // namespace unlisted::bayes
