#include "core/dirichlet/start.h"

#include <algorithm>
#include <cmath>

namespace unlisted::dirichlet {
namespace {

constexpr double kTwoPi = 6.283185307179586;

int pick(std::size_t count, Random& random) {
  return static_cast<int>(random.uniform() * static_cast<double>(count));
}

// Moves a class's chances part of the way to a history.
void lean(State& state, int k, const Histories& histories, int node, double part) {
  for (; node > 0; node = histories.nodes[node].parent) {
    const int j = histories.nodes[node].list;
    state.chance.set(j, k, part + (1 - part) * state.chance.get(j, k));
  }
}

class Search {
 public:
  Search(const Histories& histories, int classes)
      : histories_(histories), classes_(classes), expected_(histories, classes) {}

  // EM, with half a person added to each side of a chance. Returns a rough log mass of the mode:
  // its height, times the width that each parameter would have if the classes were known.
  double climb(State& state, int iterations) {
    for (int i = 0; i < iterations; ++i) {
      expected_.evaluate(state);
      for (int k = 0; k < classes_; ++k) {
        const double members = expected_.members(k), seen = std::max(1 - expected_.unseen(k), 1e-9);
        state.size[k] = members > 0.1 ? members / seen : 0;
        const double scale = 1 / (std::max(state.size[k], members) + 1);
        for (int j = 0; j < histories_.lists; ++j) {
          state.chance.set(j, k, (expected_.listed().get(j, k) + 0.5) * scale);
        }
      }
    }
    expected_.evaluate(state);
    double mass = expected_.log_likelihood(state);
    for (int k = 0; k < classes_; ++k) {
      if (state.size[k] == 0) continue;
      mass += std::log(kTwoPi / (state.size[k] + kTwoPi)) / 2;
      for (int j = 0; j < histories_.lists; ++j) {
        const double chance = state.chance.get(j, k);
        mass += std::log(kTwoPi * chance * (1 - chance) / (state.size[k] + 2)) / 2;
      }
    }
    return mass;
  }

  // Merges a class into the one that shares most of its people, and mostly puts a new one in its
  // place: part of another class, leaning towards one of that class's histories.
  void disturb(State& state, Random& random) {
    expected_.evaluate(state);
    const int k = pick(classes_, random), node = 1 + pick(histories_.nodes.size() - 1, random);
    const bool empty = state.size[k] == 0;
    if (!empty) merge(state, k);
    if (!empty && random.uniform() < 0.1) return;
    int parent = k;
    double best = 0;
    for (int l = 0; l < classes_; ++l) {
      const double claim = std::sqrt(expected_.mean(node, l)) / random.exponential();
      if (l != k && claim > best) {
        best = claim;
        parent = l;
      }
    }
    if (parent == k) return;
    const double part = 0.5 * random.uniform();
    state.size[k] = part * state.size[parent] * (1 - expected_.unseen(parent));
    state.size[parent] *= 1 - part;
    for (int j = 0; j < histories_.lists; ++j) state.chance.set(j, k, state.chance.get(j, parent));
    lean(state, k, histories_, node, 0.9 * random.uniform());
  }

 private:
  void merge(State& state, int k) const {
    std::vector<double> shared(classes_);
    for (int i = 1; i < static_cast<int>(histories_.nodes.size()); ++i) {
      double total = 0;
      for (int l = 0; l < classes_; ++l) total += expected_.mean(i, l);
      const double own = histories_.nodes[i].count * expected_.mean(i, k) / total;
      for (int l = 0; l < classes_; ++l) shared[l] += own * expected_.mean(i, l) / total;
    }
    shared[k] = 0;
    const auto into =
        static_cast<int>(std::max_element(shared.begin(), shared.end()) - shared.begin());
    if (!(shared[into] > 0)) return;
    const double share = state.size[k] / (state.size[k] + state.size[into]);
    for (int j = 0; j < histories_.lists; ++j) {
      state.chance.set(j, into,
                       share * state.chance.get(j, k) + (1 - share) * state.chance.get(j, into));
    }
    state.size[into] += state.size[k];
    state.size[k] = 0;
  }

  const Histories& histories_;
  int classes_;
  Expectation expected_;
};

// Equal classes, each leaning towards a history drawn at random.
State random_start(const Histories& histories, int classes, Random& random) {
  State state(histories.lists, classes);
  for (int k = 0; k < classes; ++k) {
    state.size[k] = histories.people / classes;
    for (int j = 0; j < histories.lists; ++j) {
      state.chance.set(j, k, random.uniform() / histories.lists);
    }
    lean(state, k, histories, 1 + pick(histories.nodes.size() - 1, random), random.uniform());
  }
  return state;
}

}  // namespace

double rough_mass(const Histories& histories, State state) {
  return Search(histories, static_cast<int>(state.size.size())).climb(state, 20);
}

State searched_start(const Histories& histories, int classes, int patience, Random& random,
                     const std::function<void()>& check) {
  Search search(histories, classes);
  State best = random_start(histories, classes, random);
  double most = search.climb(best, 100);
  for (int idle = 0; idle < patience; ++idle) {
    check();
    State state = best;
    search.disturb(state, random);
    double mass = search.climb(state, 10);
    for (int round = 0; round < 20; ++round) {
      const double gain = search.climb(state, 10) - mass;
      mass += gain;
      // Give up on a climb that has ended, or that would not get there at its present pace.
      if (gain < 0.02 || !(mass + 10 * gain > most)) break;
    }
    if (mass > most + 1) idle = 0;
    if (mass > most) {
      best = state;
      most = mass;
    }
  }
  return best;
}

}  // namespace unlisted::dirichlet
