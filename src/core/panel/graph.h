#ifndef UNLISTED_PANEL_GRAPH_H
#define UNLISTED_PANEL_GRAPH_H

#include <cstdint>
#include <vector>

#include "core/panel/layout.h"
#include "core/panel/lists.h"
#include "core/panel/records.h"

// Both likelihoods are sums of products of the same few factors. Each method only wires them into
// a graph, one for each group, and one set of passes evaluates and differentiates either.
namespace unlisted::panel {

// The state that an edge leads into. The first eight are the model's; kMissed is the part of
// state 1 that the year's record does not prove.
enum State : std::uint8_t {
  kSeen,
  kDiedHere,
  kLeft,
  kAbroad,
  kOvercovered,
  kDiedAbroad,
  kBack,
  kLongDead,
  kMissed,
  kNoState,
};
constexpr int kStates = kNoState;

// Adds the value of node `from` times a factor to the node that owns the edge.
struct Edge {
  int from;
  int factor;
  int year;
  State state;
};

// Node 0 is the constant 1, and every edge comes from an earlier node. The probability of a row is
// the product of its nodes and factors, summed over the lanes (see Layout).
struct Graph {
  std::vector<Edge> edges;
  std::vector<int> first_edge{0, 0};
  std::vector<bool> wide{false};  // does the node depend on list coefficients?
  Lists row_nodes, row_factors;

  int nodes() const { return static_cast<int>(wide.size()); }
  int rows() const { return row_nodes.size(); }
};

// A row for each record of the group: its probability in that year, whatever came before.
Graph population_graph(const Records& data, int group, const Layout& layout);

// A row for each history of the group. A year of proven presence cuts a history into independent
// stretches, and histories share the nodes of the stretches that start alike.
Graph individual_graph(const Records& data, int group, const Layout& layout);

}  // namespace unlisted::panel

#endif
