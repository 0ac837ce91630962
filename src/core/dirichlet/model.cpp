#include "core/dirichlet/model.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace unlisted::dirichlet {

Histories::Histories(const std::vector<std::uint64_t>& codes, const std::vector<double>& counts,
                     int width)
    : lists(width), nodes{{0, 0, 0}} {
  std::map<std::uint64_t, double> sorted;
  for (std::size_t i = 0; i < codes.size(); ++i) sorted[codes[i]] += counts[i];
  std::map<std::uint64_t, int> known{{0, 0}};
  const std::function<int(std::uint64_t)> add = [&](std::uint64_t code) {
    // Any parent will do, and one that is there already saves a node.
    int list = -1;
    for (int j = 0; j < lists; ++j) {
      const std::uint64_t bit = std::uint64_t{1} << j;
      if ((code & bit) != 0 && (list < 0 || known.count(code ^ bit) > 0)) list = j;
    }
    const std::uint64_t rest = code ^ (std::uint64_t{1} << std::max(list, 0));
    const int parent = known.count(rest) > 0 ? known[rest] : add(rest);
    nodes.push_back({parent, list, 0});
    return known[code] = static_cast<int>(nodes.size()) - 1;
  };
  for (const auto& [code, count] : sorted) {
    const int node = add(code);
    nodes[node].count = count;
    people += count;
  }
}

Expectation::Expectation(const Histories& histories, int classes)
    : histories_(histories),
      pairs_((classes + 1) / 2),
      unseen_(1, classes),
      odds_(histories.lists, classes),
      precision_(odds_),
      listed_(odds_),
      mean_(static_cast<int>(histories.nodes.size()), classes),
      below_(mean_),
      total_(histories.nodes.size()),
      fixed_(total_) {}

void Expectation::evaluate(const State& state) {
  pairs_ = mean_.pairs();
  std::fill(fixed_.begin(), fixed_.end(), 0);
  update_chances(state);
  update_sizes(state);
}

void Expectation::restrict_to(int classes) {
  pairs_ = (classes + 1) / 2;
  for (int i = 1; i < static_cast<int>(fixed_.size()); ++i) {
    Pair sum{};
    for (int p = pairs_; p < mean_.pairs(); ++p) sum += mean_.row(i)[p];
    fixed_[i] = sum[0] + sum[1];
  }
}

void Expectation::update_chances(const State& state) {
  for (int p = 0; p < pairs_; ++p) {
    Pair unseen{1, 1};
    for (int j = 0; j < histories_.lists; ++j) {
      const Pair chance = state.chance.row(j)[p], precision = 1 / (chance * (1 - chance));
      precision_.row(j)[p] = precision;
      odds_.row(j)[p] = chance * chance * precision;
      listed_.row(j)[p] = Pair{};
      unseen *= 1 - chance;
    }
    unseen_.row(0)[p] = unseen;
  }
}

void Expectation::update_sizes(const State& state) {
  const int classes = std::min(2 * pairs_, static_cast<int>(state.size.size()));
  for (int k = 0; k < classes; ++k) mean_.set(0, k, state.size[k] * unseen(k));
  // Nearly all the time goes here, and loops of a known length run about twice as fast.
  switch (pairs_) {
    case 2:
      return sweep<2>();
    case 3:
      return sweep<3>();
    case 4:
      return sweep<4>();
    case 5:
      return sweep<5>();
    default:
      return sweep<0>();
  }
}

// Down the tree for the expected counts, and back up to add the people below each history.
template <int kPairs>
void Expectation::sweep() {
  const int pairs = kPairs > 0 ? kPairs : pairs_, last = static_cast<int>(total_.size()) - 1;
  const Histories::Node* nodes = histories_.nodes.data();
  std::fill_n(below_.row(0), pairs, Pair{});
  for (int i = 1; i <= last; ++i) {
    const Pair *parent = mean_.row(nodes[i].parent), *odds = odds_.row(nodes[i].list);
    Pair *mean = mean_.row(i), *below = below_.row(i), sum{};
#pragma GCC unroll 5
    for (int p = 0; p < pairs; ++p) sum += mean[p] = parent[p] * odds[p];
    total_[i] = fixed_[i] + sum[0] + sum[1];
    const double ratio = nodes[i].count / total_[i];
#pragma GCC unroll 5
    for (int p = 0; p < pairs; ++p) below[p] = mean[p] * ratio;
  }
  for (int i = last; i > 0; --i) {
    const Pair* below = below_.row(i);
    Pair *parent = below_.row(nodes[i].parent), *listed = listed_.row(nodes[i].list);
#pragma GCC unroll 5
    for (int p = 0; p < pairs; ++p) {
      const Pair people = below[p];
      parent[p] += people;
      listed[p] += people;
    }
  }
}

double Expectation::log_likelihood(const State& state) const {
  double sum = 0;
  for (std::size_t i = 1; i < total_.size(); ++i) {
    const double count = histories_.nodes[i].count;
    if (count > 0) sum += count * std::log(total_[i] / count);
  }
  for (int k = 0; k < static_cast<int>(state.size.size()); ++k) {
    sum -= state.size[k] * (1 - unseen(k));
  }
  return sum + histories_.people;
}

}  // namespace unlisted::dirichlet
