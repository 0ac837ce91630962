#include "core/panel/model.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace unlisted::panel {
namespace {

std::vector<int> split_groups(const std::vector<Graph>& graphs, int lanes) {
  constexpr double kLeastWork = 3e4;
  constexpr double kMostChunks = 16;
  std::vector<double> work;
  work.reserve(graphs.size());
  for (const Graph& graph : graphs) {
    const std::size_t terms = lanes > 1 ? graph.row_nodes.items.size() : 0;
    work.push_back(static_cast<double>(graph.edges.size() + terms));
  }
  const double target =
      std::max(kLeastWork, std::accumulate(work.begin(), work.end(), 0.0) / kMostChunks);
  std::vector<int> first{0};
  double held = 0;
  for (std::size_t g = 0; g < work.size(); ++g) {
    held += work[g];
    if (held < target && g + 1 < work.size()) continue;
    first.push_back(static_cast<int>(g + 1));
    held = 0;
  }
  return first;
}

}  // namespace

Model::Model(Records records, Design parts, int classes, bool individual)
    : data(std::move(records)), design(std::move(parts)) {
  layout.individual = individual;
  layout.classes = classes;
  layout.life_profiles = static_cast<int>(design.life.front().offset.size());
  layout.traces = static_cast<int>(design.traces.cols());
  layout.symbols = design.lists.symbols();
  for (const EventDesign& event : design.life) layout.life_coefficients += event.x.rows();
  layout.lingering = design.traces.rows();
  layout.list_coefficients = design.lists.coefficients();
  if (individual && !data.linked()) throw std::invalid_argument("the histories are missing");

  const ListEffects& effects = design.lists.effects;
  jacobian.setZero(layout.width(), effects.parameters() + layout.head());
  jacobian.topRightCorner(layout.head(), layout.head()).setIdentity();
  for (int c = 0; c < classes; ++c) {
    jacobian.block(layout.block(c), 0, effects.slots(), effects.parameters()) = effects.jacobian(c);
  }

  graphs.reserve(data.groups());
  for (int g = 0; g < data.groups(); ++g) {
    graphs.push_back((individual ? individual_graph : population_graph)(data, g, layout));
  }
  first_group = split_groups(graphs, layout.lanes());
}

Vector Model::expand(const Vector& theta) const {
  const ListEffects& effects = design.lists.effects;
  Vector all(layout.width());
  all.head(layout.head()) = theta.tail(layout.head());
  for (int c = 0; c < layout.classes; ++c) {
    all.segment(layout.block(c), effects.slots()) = effects.slot_values(theta, c);
  }
  return all;
}

Matrix Model::collapse(const Matrix& rows) const { return jacobian.transpose() * rows; }

Matrix Model::collapse_both(const Matrix& symmetric) const {
  return collapse(collapse(symmetric).transpose());
}

}  // namespace unlisted::panel
