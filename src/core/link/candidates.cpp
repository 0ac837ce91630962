#include "core/link/candidates.h"

#include <algorithm>
#include <cstdlib>

namespace unlisted::link {
namespace {

int parent_state(int state) {
  if (state == kBlank) return 0;
  if (state >= kExact) return 1;
  return state < kDifferent ? 2 : 3;
}

}  // namespace

Screen::Screen(const Records& records, std::vector<double> weights, std::vector<int> parents,
               double least)
    : records_(records),
      weights_(std::move(weights)),
      hopes_(weights_),
      parents_(std::move(parents)),
      least_(least) {
  for (std::size_t table = 0; table < hopes_.size(); table += kStates) {
    for (int grade = kDifferent - 1; grade > kBlank; --grade) {
      hopes_[table + grade] = std::max(hopes_[table + grade], hopes_[table + grade + 1]);
    }
  }
  // A parent that is near at best may turn out to be different.
  for (std::size_t field = 0; field < hopes_.size(); field += std::size_t{4} * kStates) {
    for (int at = 2 * kStates; at < 3 * kStates; ++at) {
      hopes_[field + at] = std::max(hopes_[field + at], hopes_[field + at + kStates]);
    }
  }
}

double Screen::score(const States& states, const std::vector<double>& weights) const {
  double sum = 0;
  for (int f = 0; f < records_.fields(); ++f) {
    const int above = parents_[f] < 0 ? kBlank : states.of[parents_[f]];
    sum += weights[(4 * f + parent_state(above)) * kStates + states.of[f]];
  }
  return sum;
}

bool Screen::keeps(int x, int y) const {
  States states = records_.at_best(x, y);
  if (score(states, hopes_) < least_) return false;
  for (int f = 0; states.unsettled != 0; ++f) {
    if (records_.settle(x, y, f, states) && score(states, hopes_) < least_) return false;
  }
  return score(states, weights_) >= least_;
}

std::vector<Pair> neighbours(const Screen& screen, const std::vector<std::vector<int>>& orders,
                             int window, const std::function<void()>& poll) {
  // Orders that begin with the same field have mostly the same neighbours. So each record's places
  // are noted, and a pair is compared only in the first order where it meets.
  const std::size_t passes = orders.size();
  std::vector<int> places(passes * orders.front().size());
  std::vector<Pair> kept;
  for (std::size_t pass = 0; pass < passes; ++pass) {
    const std::vector<int>& order = orders[pass];
    const auto met = [&](int x, int y) {
      const int *a = &places[x * passes], *b = &places[y * passes];
      for (std::size_t earlier = 0; earlier < pass; ++earlier) {
        if (std::abs(a[earlier] - b[earlier]) <= window) return true;
      }
      return false;
    };
    for (int i = 0; i < static_cast<int>(order.size()); ++i) {
      places[order[i] * passes + pass] = i;
      for (int j = std::max(i - window, 0); j < i; ++j) {
        const int x = std::min(order[i], order[j]), y = std::max(order[i], order[j]);
        if (!met(x, y) && screen.keeps(x, y)) kept.emplace_back(x, y);
      }
      if (i % 4096 == 0) poll();
    }
  }
  std::sort(kept.begin(), kept.end());
  return kept;
}

std::vector<Pair> against_all(const Screen& screen, const std::vector<int>& some, int records,
                              const std::function<void()>& poll) {
  std::vector<Pair> kept;
  for (int y = 0; y < records; ++y) {
    for (const int x : some) {
      if (x != y && screen.keeps(std::min(x, y), std::max(x, y))) kept.emplace_back(x, y);
    }
    if (y % 1024 == 0) poll();
  }
  return kept;
}

}  // namespace unlisted::link
