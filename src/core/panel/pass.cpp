#include "core/panel/pass.h"

#include <algorithm>
#include <cmath>

#include "core/panel/log_sum.h"

namespace unlisted::panel {

using Span = Eigen::Map<Vector>;

void Pass::forward(const Graph& graph) {
  graph_ = &graph;
  logs_.assign(at(graph.nodes(), 0), 0.0);
  shares_.resize(graph.edges.size() * lanes_);
  posterior_.resize(lanes_);
  const double* factor = factors_.logs().data();
  for (int node = 1; node < graph.nodes(); ++node) {
    const int first = graph.first_edge[node], count = graph.first_edge[node + 1] - first;
    for (int lane = 0; lane < lanes_; ++lane) {
      for (int e = first; e < first + count; ++e) {
        const Edge& edge = graph.edges[e];
        shares_[at(e, lane)] =
            logs_[at(edge.from, lane)] + factor[layout_.in_lane(edge.factor, lane)];
      }
      logs_[at(node, lane)] =
          count == 0 ? -kInfinity : log_sum(&shares_[at(first, lane)], count, lanes_);
    }
  }
}

double Pass::row_value(int row) {
  const Lists& nodes = graph_->row_nodes;
  const Lists& factors = graph_->row_factors;
  for (int lane = 0; lane < lanes_; ++lane) {
    const double* factor = factors_.logs().data() + lane;
    double sum = 0, other = 0;
    for (int i = nodes.first[row]; i < nodes.first[row + 1]; ++i) {
      sum += logs_[at(nodes.items[i], lane)];
    }
    for (int i = factors.first[row]; i < factors.first[row + 1]; ++i) {
      other += factor[factors.items[i]];
    }
    posterior_[lane] = sum + other;
  }
  return log_sum(posterior_.data(), lanes_, 1);
}

double Pass::weigh_rows(const double* counts, double* usage) {
  const Lists& nodes = graph_->row_nodes;
  const Lists& factors = graph_->row_factors;
  usage_.assign(logs_.size(), 0.0);
  CompensatedSum value;
  for (int row = 0; row < graph_->rows(); ++row) {
    if (counts[row] == 0) continue;
    value.add(counts[row] * row_value(row));
    if (usage == nullptr) continue;
    for (int lane = 0; lane < lanes_; ++lane) {
      const double people = counts[row] * posterior_[lane];
      for (int i = nodes.first[row]; i < nodes.first[row + 1]; ++i) {
        usage_[at(nodes.items[i], lane)] += people;
      }
      for (int i = factors.first[row]; i < factors.first[row + 1]; ++i) {
        usage[factors.items[i] + lane] += people;
      }
    }
  }
  return value.total();
}

double Pass::weigh_nodes(const Vector& direct) {
  usage_.assign(direct.data(), direct.data() + direct.size());
  return weighted_sum(direct, logs_.data());
}

void Pass::backward(double* usage, Matrix* states) {
  for (int node = graph_->nodes() - 1; node > 0; --node) {
    for (int e = graph_->first_edge[node]; e < graph_->first_edge[node + 1]; ++e) {
      const Edge& edge = graph_->edges[e];
      for (int lane = 0; lane < lanes_; ++lane) {
        const double people = usage_[at(node, lane)] * shares_[at(e, lane)];
        usage_[at(edge.from, lane)] += people;
        usage[layout_.in_lane(edge.factor, lane)] += people;
        if (states != nullptr && edge.state != kNoState) (*states)(edge.state, edge.year) += people;
      }
    }
  }
}

void Pass::differentiate(Directions directions, Spread* spread) {
  directions_ = directions;
  const Index tilts = directions.tilts;
  narrow_ = tilts + (directions.coefficients ? layout_.head() : 0);
  wide_ = tilts + (directions.coefficients ? layout_.lane_width() : 0);
  row_.resize(tilts + (directions.coefficients ? layout_.width() : 0));
  term_.resize(row_.size());
  gradients_.resize(logs_.size() * wide_);
  for (int node = 0; node < graph_->nodes(); ++node) {
    for (int lane = 0; lane < lanes_; ++lane) {
      double* mean = gradients_.data() + at(node, lane) * wide_;
      std::fill_n(mean, width(node), 0.0);
      Blend blend(mean, width(node), spread, lane, spread != nullptr ? usage_[at(node, lane)] : 0);
      for (int e = graph_->first_edge[node]; e < graph_->first_edge[node + 1]; ++e) {
        if (!(shares_[at(e, lane)] > 0)) continue;
        const Edge& edge = graph_->edges[e];
        const Index known = width(edge.from);
        std::copy_n(gradients_.data() + at(edge.from, lane) * wide_, known, term_.data());
        std::fill_n(term_.data() + known, width(node) - known, 0.0);
        if (tilts > 0 && edge.state == kMissed) term_[edge.year] += 1;
        if (directions.coefficients) {
          factors_.add_gradient(layout_.in_lane(edge.factor, lane), term_.data() + tilts);
        }
        blend.add(shares_[at(e, lane)], term_.data());
      }
    }
  }
}

void Pass::blend_lanes(int row, Spread* spread, double count) {
  const Lists& nodes = graph_->row_nodes;
  const Lists& factors = graph_->row_factors;
  row_.setZero();
  Blend blend(row_.data(), row_.size(), spread, Spread::kAllLanes, count);
  for (int lane = 0; lane < lanes_; ++lane) {
    if (!(posterior_[lane] > 0)) continue;
    term_.setZero();
    for (int i = nodes.first[row]; i < nodes.first[row + 1]; ++i) {
      const int node = nodes.items[i];
      term_.head(width(node)) += Span(gradients_.data() + at(node, lane) * wide_, width(node));
    }
    if (directions_.coefficients) {
      for (int i = factors.first[row]; i < factors.first[row + 1]; ++i) {
        factors_.add_gradient(factors.items[i] + lane, term_.data() + directions_.tilts);
      }
      const Index size = layout_.list_coefficients;
      if (lane > 0) term_.segment(narrow_, size).swap(term_.segment(narrow_ + lane * size, size));
    }
    blend.add(posterior_[lane], term_.data());
  }
}

const Vector& Pass::row_gradient(int row) {
  row_value(row);
  blend_lanes(row, nullptr, 0);
  return row_;
}

void Pass::spread_rows(const double* counts, Spread& spread) {
  for (int row = 0; row < graph_->rows(); ++row) {
    if (counts[row] == 0) continue;
    row_value(row);
    const bool mixed = *std::max_element(posterior_.begin(), posterior_.end()) < 1;
    if (mixed) blend_lanes(row, &spread, counts[row]);
  }
}

}  // namespace unlisted::panel
