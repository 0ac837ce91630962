#include "core/search/space.h"

#include <algorithm>
#include <cmath>

namespace unlisted {
namespace {

bool allowed(const Space& space, const Model& model, int term) {
  const std::vector<int>& parents = space.parents[term];
  return std::all_of(parents.begin(), parents.end(),
                     [&](int parent) { return model[parent] != 0; });
}

// Counts upward in binary over `digits`, skipping what is not hierarchical. False at the end.
bool next(const Space& space, const std::vector<int>& digits, Model& model) {
  for (auto term = digits.rbegin(); term != digits.rend(); ++term) {
    if (model[*term] == 0 && allowed(space, model, *term)) {
      model[*term] = 1;
      return true;
    }
    model[*term] = 0;
  }
  return false;
}

}  // namespace

// Terms that are nobody's parent are free to be in or out, so they need no visiting.
double Space::count(double enough) const {
  Model is_parent(terms(), 0);
  for (const std::vector<int>& own : parents) {
    for (const int parent : own) is_parent[parent] = 1;
  }
  std::vector<int> inner, outer;
  for (int term = 0; term < terms(); ++term) (is_parent[term] != 0 ? inner : outer).push_back(term);

  Model model(terms(), 0);
  double total = 0;
  double steps = 1e6;
  do {
    if (steps < 0 && total > enough) return -total;
    const auto free =
        std::count_if(outer.begin(), outer.end(), [&](int t) { return allowed(*this, model, t); });
    total += std::ldexp(1.0, static_cast<int>(free));
    steps -= 1 + static_cast<double>(outer.size());
  } while (next(*this, inner, model));
  return total;
}

void Space::enumerate(const std::function<void(const Model&)>& visit) const {
  std::vector<int> digits(terms());
  for (int term = 0; term < terms(); ++term) digits[term] = term;
  Model model(terms(), 0);
  do {
    visit(model);
  } while (next(*this, digits, model));
}

std::vector<Model> Space::neighbours(const Model& model) const {
  Model needed(terms(), 0);
  for (int term = 0; term < terms(); ++term) {
    if (model[term] == 0) continue;
    for (const int parent : parents[term]) needed[parent] = 1;
  }
  std::vector<Model> found;
  for (int term = 0; term < terms(); ++term) {
    if (needed[term] != 0) continue;
    found.push_back(model);
    found.back()[term] = model[term] == 0 ? 1 : 0;
    for (const int parent : parents[term]) found.back()[parent] = 1;
  }
  return found;
}

}  // namespace unlisted
