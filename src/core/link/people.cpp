#include "core/link/people.h"

#include <algorithm>
#include <numeric>

namespace unlisted::link {
namespace {

// For two units that were not worth keeping as a pair. It is not 0, so that every state has a way
// out.
constexpr double kUnlike = 1e-12;

bool has(std::uint64_t history, std::size_t list) { return ((history >> list) & 1U) != 0; }

}  // namespace

std::vector<int> join_groups(int items, const std::vector<std::pair<int, int>>& pairs,
                             const std::vector<std::pair<int, int>>& apart) {
  std::vector<int> parent(items);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int item) {
    while (parent[item] != item) item = parent[item] = parent[parent[item]];
    return item;
  };
  std::vector<std::vector<int>> barred(items);
  for (const auto& [x, y] : apart) {
    barred[x].push_back(y);
    barred[y].push_back(x);
  }
  for (const auto& pair : pairs) {
    const int x = root(pair.first), y = root(pair.second);
    const auto in_x = [&](int item) { return root(item) == x; };
    if (x == y || std::any_of(barred[y].begin(), barred[y].end(), in_x)) continue;
    parent[y] = x;
    barred[x].insert(barred[x].end(), barred[y].begin(), barred[y].end());
  }
  for (int item = 0; item < items; ++item) parent[item] = root(item);
  return parent;
}

People::People(std::vector<std::vector<int>> lists, int list_count)
    : lists_(std::move(lists)),
      unit_history_(lists_.size()),
      neighbours_(lists_.size()),
      person_(lists_.size()),
      members_(lists_.size()),
      records_(list_count),
      repeat_(list_count) {
  const int units = static_cast<int>(lists_.size());
  for (int unit = 0; unit < units; ++unit) {
    for (const int list : lists_[unit]) {
      unit_history_[unit] |= 1ULL << list;
      ++records_[list];
    }
    person_[unit] = unit;
    members_[unit] = {unit};
  }
  person_history_ = unit_history_;
  for (int unit = 0; unit < units; ++unit) count(unit, 1);
}

void People::set_edges(const std::vector<Edge>& edges) {
  for (auto& own : neighbours_) own.clear();
  for (const Edge& edge : edges) {
    neighbours_[edge.x].push_back({edge.y, edge.ratio});
    neighbours_[edge.y].push_back({edge.x, edge.ratio});
  }
  for (auto& own : neighbours_) {
    std::sort(own.begin(), own.end(), [](Neighbour a, Neighbour b) { return a.unit < b.unit; });
  }
}

People::History& People::history(std::uint64_t lists) {
  const auto [at, is_new] = histories_.try_emplace(lists);
  if (is_new) {
    // The prior is worth one person, or fewer where independent lists would give fewer. Otherwise
    // the many rare histories of many lists would each attract a link.
    const auto units = static_cast<double>(lists_.size());
    double expected = units;
    for (std::size_t list = 0; list < records_.size(); ++list) {
      if (has(lists, list)) expected *= std::min(records_[list] / units, 1.0);
    }
    at->second.prior = std::min(expected, 1.0);
  }
  return at->second;
}

void People::count(int person, int change) {
  if (!members_[person].empty()) history(person_history_[person]).people += change;
}

void People::draw_repeats(Random& random) {
  for (std::size_t list = 0; list < records_.size(); ++list) {
    double people = 0;
    for (const auto& [lists, own] : histories_) people += has(lists, list) ? own.people : 0;
    const double repeats = random.gamma(records_[list] - people + 0.5);
    repeat_[list] = repeats / (repeats + random.gamma(people + 5));
  }
}

double People::likelihood(const std::vector<int>& units) const {
  double product = 1;
  for (std::size_t i = 1; i < units.size(); ++i) {
    const auto& own = neighbours_[units[i]];
    double sum = kUnlike;
    for (std::size_t j = 0; j < i; ++j) {
      const auto at = std::lower_bound(own.begin(), own.end(), units[j],
                                       [](Neighbour a, int unit) { return a.unit < unit; });
      if (at == own.end() || at->unit != units[j]) continue;
      if (at->ratio < 0) return 0;
      sum += at->ratio;
    }
    product *= sum / static_cast<double>(i);
  }
  return product;
}

// The odds of `unit` joining `person`, times the weight of its own history.
double People::join_weight(int unit, int person, double ratio) {
  const std::vector<int>& members = members_[person];
  double weight = std::max(ratio, 0.0);
  if (members.size() > 1) {
    joined_ = members;
    joined_.insert(std::lower_bound(joined_.begin(), joined_.end(), unit), unit);
    weight = likelihood(joined_) / std::max(likelihood(members), 1e-300);
  }
  const History& before = history(person_history_[person]);
  const History& after = history(person_history_[person] | unit_history_[unit]);
  // The counts are those of everyone else.
  weight *= (after.people - (&after == &before ? 1 : 0) + after.prior) /
            (before.people - 1 + before.prior);
  const std::uint64_t both = person_history_[person] & unit_history_[unit];
  for (std::size_t list = 0; (both >> list) != 0; ++list) {
    if (!has(both, list)) continue;
    const auto on_list = [&](int own) {
      return std::count(lists_[own].begin(), lists_[own].end(), static_cast<int>(list));
    };
    double theirs = 0;
    for (const int member : members) theirs += static_cast<double>(on_list(member));
    // Records can be told apart, so n of them on a list come in n! orders.
    for (auto i = on_list(unit); i > 0; --i) weight *= 1 + theirs / static_cast<double>(i);
    weight *= repeat_[list] / (1 - repeat_[list]);
  }
  return weight;
}

void People::move(int unit, Random& random) {
  const int from = person_[unit];
  count(from, -1);
  std::vector<int>& rest = members_[from];
  rest.erase(std::find(rest.begin(), rest.end(), unit));
  person_history_[from] = 0;
  for (const int member : rest) person_history_[from] |= unit_history_[member];
  count(from, 1);
  if (rest.empty()) vacant_.push_back(from);

  const History& alone = history(unit_history_[unit]);
  double total = alone.people + alone.prior;
  choices_.assign(1, {-1, total});
  for (const Neighbour& neighbour : neighbours_[unit]) {
    const int person = person_[neighbour.unit];
    const auto is_person = [&](const auto& choice) { return choice.first == person; };
    if (members_[person].size() > 1 && std::any_of(choices_.begin(), choices_.end(), is_person)) {
      continue;
    }
    total += join_weight(unit, person, neighbour.ratio);
    choices_.emplace_back(person, total);
  }
  const double point = random.uniform() * total;
  const auto chosen = std::find_if(choices_.begin(), choices_.end(),
                                   [&](const auto& choice) { return choice.second >= point; });
  int to = chosen == choices_.end() ? -1 : chosen->first;
  if (to < 0) {
    to = vacant_.back();
    vacant_.pop_back();
  }
  count(to, -1);
  members_[to].insert(std::lower_bound(members_[to].begin(), members_[to].end(), unit), unit);
  person_history_[to] |= unit_history_[unit];
  person_[unit] = to;
  count(to, 1);
}

void People::sweep(Random& random) {
  draw_repeats(random);
  for (int unit = 0; unit < static_cast<int>(person_.size()); ++unit) {
    if (!neighbours_[unit].empty() || members_[person_[unit]].size() > 1) move(unit, random);
  }
}

}  // namespace unlisted::link
