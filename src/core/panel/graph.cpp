#include "core/panel/graph.h"

#include <initializer_list>
#include <unordered_map>
#include <utility>

namespace unlisted::panel {
namespace {

constexpr int kNever = -1;  // in place of a node that no path reaches

// The nodes for being in the country, alive abroad and dead, either on the register or off it.
struct Whereabouts {
  int here = kNever;
  int away = kNever;
  int dead = kNever;
};

class Builder {
 public:
  Builder(const Records& data, int group, const Layout& layout)
      : data_(data), group_(group), layout_(layout) {}

  Graph graph;

  int sum(std::initializer_list<int> nodes) {
    int found = 0, only = kNever;
    for (const int from : nodes) {
      if (from != kNever) ++found, only = from;
    }
    if (found < 2) return only;
    for (const int from : nodes) link(from, Layout::kOne);
    return close();
  }

  // The transition table: the step into `cell` of those for whom it records `kind`.
  // `present` labels the arrivals in state 1; kNoState leaves every edge unlabelled.
  Whereabouts step(const Whereabouts& from, int cell, Kind kind, State present) {
    const auto arrive = [&](int node, int factor, State state) {
      link(node, factor, data_.year(group_, cell), present == kNoState ? kNoState : state);
    };
    const auto move = [&](int node, Flow flow, State state) {
      arrive(node, layout_.flow(data_.cell_life[cell - 1], flow), state);
    };
    const auto dead = [&] {
      move(from.away, kDie, kDiedAbroad);
      arrive(from.dead, Layout::kOne, kLongDead);
      return close();
    };
    Whereabouts to;
    switch (kind) {
      case Kind::kEntry:
        arrive(0, Layout::kOne, kSeen);
        to.here = close();
        break;
      case Kind::kRegistered:
        move(from.here, kStay, present);
        move(from.away, kReturn, present);
        to.here = close();
        if (present == kSeen) break;
        move(from.here, kSlipAway, kOvercovered);
        move(from.away, kRemainAway, kOvercovered);
        to.away = close();
        to.dead = dead();
        break;
      case Kind::kDeath:
        move(from.here, kDie, kDiedHere);
        to.dead = close();
        break;
      case Kind::kDeregistration:
        move(from.here, kDeregister, kLeft);
        to.away = close();
        break;
      case Kind::kReregistration:
        move(from.away, kReturn, kBack);
        to.here = close();
        break;
      case Kind::kOff:
        move(from.away, kRemainAway, kAbroad);
        to.away = close();
        to.dead = dead();
        break;
    }
    return to;
  }

  // The step into a record. Where presence is proven, the list pattern is left to the row.
  Whereabouts observe(const Whereabouts& from, const Record& record) {
    if (!record.uncertain()) return step(from, record.cell, record.kind, kSeen);
    const Whereabouts to = step(from, record.cell, record.kind, kMissed);
    return {times(to.here, layout_.emission(record.symbol)),
            layout_.lingering > 0 ? times(to.away, layout_.trace(record.trace)) : to.away,
            record.trace == 0 ? to.dead : kNever};
  }

  // The node for being anywhere. One without edges has probability zero.
  int total(const Whereabouts& at) {
    const int node = sum({at.here, at.away, at.dead});
    return node == kNever ? add_node(false) : node;
  }

  void add_pattern(const Record& record) {
    if (record.symbol >= 0 && !record.uncertain()) {
      graph.row_factors.items.push_back(layout_.emission(record.symbol));
    }
  }

  void close_row() {
    graph.row_nodes.close();
    graph.row_factors.close();
  }

 private:
  void link(int from, int factor, int year = 0, State state = kNoState) {
    if (from != kNever) graph.edges.push_back({from, factor, year, state});
  }

  int times(int node, int factor) {
    link(node, factor);
    return close();
  }

  // Makes a node of the edges linked since the last one.
  int close() {
    const auto end = static_cast<int>(graph.edges.size());
    if (graph.first_edge.back() == end) return kNever;
    bool wide = false;
    for (int e = graph.first_edge.back(); e < end; ++e) {
      const Edge& edge = graph.edges[e];
      wide = wide || graph.wide[edge.from] || edge.factor >= layout_.pattern(0, 0);
    }
    return add_node(wide);
  }

  int add_node(bool wide) {
    graph.first_edge.push_back(static_cast<int>(graph.edges.size()));
    graph.wide.push_back(wide);
    return graph.nodes() - 1;
  }

  const Records& data_;
  int group_;
  const Layout& layout_;
};

// Records with equal keys in one cell take the same step.
int step_key(const Record& record) {
  constexpr int kKinds = static_cast<int>(Kind::kOff) + 1;
  return record.uncertain() ? kKinds + record.trace : static_cast<int>(record.kind);
}

}  // namespace

Graph population_graph(const Records& data, int group, const Layout& layout) {
  Builder build(data, group, layout);
  Whereabouts on{0, kNever, kNever}, off;  // in the year before `cell`
  std::unordered_map<int, int> nodes;
  int r = data.first_record[group];
  for (int cell = data.first_cell[group]; cell < data.first_cell[group + 1]; ++cell) {
    nodes.clear();
    for (; r < data.first_record[group + 1] && data.records[r].cell == cell; ++r) {
      const Record& record = data.records[r];
      const auto [place, fresh] = nodes.try_emplace(step_key(record), 0);
      const bool was_off = record.kind == Kind::kOff || record.kind == Kind::kReregistration;
      if (fresh) place->second = build.total(build.observe(was_off ? off : on, record));
      build.graph.row_nodes.items.push_back(place->second);
      build.add_pattern(record);
      build.close_row();
    }
    if (cell == data.first_cell[group] || cell + 1 == data.first_cell[group + 1]) continue;
    const Whereabouts kept = build.step(on, cell, Kind::kRegistered, kNoState);
    const int died = build.step(on, cell, Kind::kDeath, kNoState).dead;
    const int left = build.step(on, cell, Kind::kDeregistration, kNoState).away;
    const int back = build.step(off, cell, Kind::kReregistration, kNoState).here;
    const Whereabouts gone = build.step(off, cell, Kind::kOff, kNoState);
    on = {build.sum({kept.here, back}), kept.away, kept.dead};
    off = {kNever, build.sum({left, gone.away}), build.sum({died, gone.dead})};
  }
  return std::move(build.graph);
}

Graph individual_graph(const Records& data, int group, const Layout& layout) {
  // The start of a stretch, as a node of a trie. Stretch t < span is "present in year t".
  struct Stretch {
    Whereabouts at;
    int total;
    std::vector<std::pair<int, int>> next;  // step key, stretch
  };
  Builder build(data, group, layout);
  const int span = data.span(group);
  std::vector<Stretch> stretches(span, {{0, kNever, kNever}, kNever, {}});
  const auto extend = [&](int stretch, const Record& record) {
    const int key = step_key(record);
    for (const auto& [known, next] : stretches[stretch].next) {
      if (known == key) return next;
    }
    const auto next = static_cast<int>(stretches.size());
    stretches[stretch].next.emplace_back(key, next);
    stretches.push_back({build.observe(stretches[stretch].at, record), kNever, {}});
    return next;
  };

  for (int h = data.first_history[group]; h < data.first_history[group + 1]; ++h) {
    if (layout.classes > 1) build.graph.row_factors.items.push_back(layout.share(0));
    const int* history = data.history(group, h);
    int stretch = 0;
    for (int t = 0; t < span; ++t) {
      const Record& record = data.records[history[t]];
      stretch = extend(stretch, record);
      build.add_pattern(record);
      if (t + 1 < span && (record.uncertain() || !record.registered())) continue;
      Stretch& done = stretches[stretch];
      if (done.total == kNever) done.total = build.total(done.at);
      build.graph.row_nodes.items.push_back(done.total);
      stretch = t;
    }
    build.close_row();
  }
  return std::move(build.graph);
}

}  // namespace unlisted::panel
