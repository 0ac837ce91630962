#include "core/bayes/model.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/simd/kernels.h"

namespace unlisted::bayes {

namespace {

constexpr int kMostRuns = 1 << (kMostLists - 2);

// A stratum multiplies the weight of cell 4 * run + j by high[run] * low[lists in run][j]. Summing
// in this form takes one multiplication for each cell.
struct Factors {
  Pack high[kMostRuns], low[kMostLists - 1][4];

  UNLISTED_INLINE Factors(const Pack* powers, int lists) {
    high[0] = Pack::of(1);
    for (int k = 3, half = 1; k <= lists; ++k, half *= 2) {
      const Pack factor = powers[k];
      for (int i = 0; i < half; ++i) high[half + i] = high[i] * factor;
    }
    const Pack both = powers[1] * powers[2];
    Pack none = Pack::of(1), one = none;
    for (int order = 0; order <= lists - 2; ++order) {
      const Pack two = powers[lists + 1 + order];
      low[order][0] = none;
      low[order][1] = powers[1] * one;
      low[order][2] = powers[2] * one;
      low[order][3] = both * two;
      none = one;
      one = two;
    }
  }
};

}  // namespace

Model::Model(const Data& data) : data_(data), width_(data.width()), by_cell_(data.by_cell()) {
  const Features& features = data.features;
  for (int t = 0; t < static_cast<int>(data.terms.size()); ++t) {
    first_nodes_.push_back(nodes_);
    if (t >= first_term()) nodes_ += data.terms[t].levels;
  }
  design_.resize(width_, features.cells());
  for (int cell = 0; cell < features.cells(); ++cell) {
    design_(0, cell) = 1;
    for (int k = 0; k < features.lists(); ++k) design_(k + 1, cell) = cell >> k & 1;
    design_(width_ - 1, cell) = data.dependence[features.order(cell)];
  }
  for (int order = 0; order <= features.lists() - 1; ++order) {
    run_starts_.push_back(static_cast<int>(runs_.size()));
    for (int run = 0; run < features.cells() / 4; ++run) {
      if (features.order(run) == order) runs_.push_back(run);
    }
  }
  assign_slots();
  totals_ = Packs(rows(), width_);
  known_by_cell_ = Vector::Zero(features.cells());
  for (Index i = 0; i < data.counts.size(); ++i) {
    for (int k = 0; k < width_; ++k) {
      totals_.at(slots_[data.strata[i]], k) += data.counts[i] * design_(k, data.cells[i]);
    }
    known_by_cell_[data.cells[i]] += data.counts[i];
  }
  index_unplaced();
}

void Model::assign_slots() {
  const Index cells = data_.possible.rows();
  std::vector<std::vector<int>> by_kind(data_.possible.cols());
  for (int s = 0; s < data_.strata_count(); ++s) by_kind[data_.kinds[s]].push_back(s);
  std::map<std::vector<double>, std::vector<int>> alike;
  for (Index kind = 0; kind < data_.possible.cols(); ++kind) {
    if (by_kind[kind].empty()) continue;
    const double* column = data_.possible.col(kind).data();
    std::vector<int>& strata = alike[{column, column + cells}];
    strata.insert(strata.end(), by_kind[kind].begin(), by_kind[kind].end());
  }
  possible_.resize(cells, static_cast<Index>(alike.size()));
  slots_.resize(data_.kinds.size());
  int kind = 0;
  for (const auto& [column, strata] : alike) {
    std::copy(column.begin(), column.end(), possible_.col(kind).data());
    for (std::size_t first = 0; first < strata.size(); first += kLanes) {
      const std::size_t last = std::min(first + kLanes, strata.size()) - 1;
      for (std::size_t i = first; i <= last; ++i) {
        slots_[strata[i]] = static_cast<int>(kinds_.size() * kLanes + i - first);
      }
      kinds_.push_back(kind);
      // An empty slot repeats its neighbour's effects, and has nobody.
      for (int t = first_term(); t < static_cast<int>(data_.terms.size()); ++t) {
        for (std::size_t i = first; i < first + kLanes; ++i) {
          nodes_by_slot_.push_back(node(t, strata[std::min(i, last)]));
        }
      }
    }
    ++kind;
  }
  live_ = Packs(static_cast<Index>(kinds_.size()), 1);
  for (const int slot : slots_) live_.at(slot, 0) = 1;
}

State Model::make_state() const {
  State state;
  state.effects = state.means = state.score = Packs(rows(), width_);
  state.totals = totals_;
  state.powers = Packs(rows(), Index{2} * data_.features.lists());
  state.sums = state.logs = Packs(rows(), 1);
  state.wanted = state.shares = Packs(static_cast<Index>(wanted_cells_.size()), 1);
  state.pooled = Packs(data_.features.cells(), 1);
  return state;
}

// A stratum's effects are adjacent in the trunk, so they are summed four at a time and then turned.
// Reading past a node's last effect is harmless, since the shared coefficients follow the nodes.
void Model::gather(const Vector& trunk, Packs& sums) const {
  const int terms = static_cast<int>(data_.terms.size()) - first_term(), width = width_;
  vectorised([&] {
    for (Index row = 0; row < rows(); ++row) {
      for (int k = 0; k < width; k += kLanes) {
        const int* node = nodes_by_slot_.data() + row * terms * kLanes;
        const auto effects = [&](int lane) { return &trunk[Index{node[lane]} * width + k]; };
        Pack a = Pack::of(0), b = a, c = a, d = a, turned[kLanes];
        for (int t = 0; t < terms; ++t, node += kLanes) {
          a += Pack::load(effects(0));
          b += Pack::load(effects(1));
          c += Pack::load(effects(2));
          d += Pack::load(effects(3));
        }
        transpose(a, b, c, d, turned);
        Pack* sum = sums[row] + k;
        sum[0] = turned[0];
        if (k + 1 < width) sum[1] = turned[1];
        if (k + 2 < width) sum[2] = turned[2];
        if (k + 3 < width) sum[3] = turned[3];
      }
    }
  });
}

// Each node's sums are kept in whole packs, because writes that overlap stall the processor.
void Model::scatter(const Packs& score, Vector& gradient) const {
  const int terms = static_cast<int>(data_.terms.size()) - first_term(), width = width_;
  Packs sums(nodes_, (width + kLanes - 1) / kLanes);
  vectorised([&] {
    for (Index row = 0; row < rows(); ++row) {
      for (int k = 0; k < width; k += kLanes) {
        const Pack* own = score[row];
        const int last = width - 1;
        Pack turned[kLanes];
        transpose(own[k], own[std::min(k + 1, last)], own[std::min(k + 2, last)],
                  own[std::min(k + 3, last)], turned);
        const int* node = nodes_by_slot_.data() + row * terms * kLanes;
        for (int t = 0; t < terms; ++t, node += kLanes) {
          sums[node[0]][k / kLanes] += turned[0];
          sums[node[1]][k / kLanes] += turned[1];
          sums[node[2]][k / kLanes] += turned[2];
          sums[node[3]][k / kLanes] += turned[3];
        }
      }
    }
  });
  for (Index node = 0; node < nodes_; ++node) {
    for (int k = 0; k < width; ++k)
      gradient[node * width + k] += sums[node][k / kLanes].v[k % kLanes];
  }
}

double Model::value(const double* beta, State& state) const {
  double total = sum_cells(beta, state, true);
  total += unplaced_value(state);
  return std::isfinite(total) ? total : -kInfinity;
}

void Model::find_means(const double* beta, State& state) const {
  sum_cells(beta, state, false);
  spread_cells(state, false);
}

// The log-likelihood, but for the unplaced.
double Model::sum_cells(const double* beta, State& state, bool with_wanted) const {
  const Features& features = data_.features;
  const int lists = features.lists(), width = width_;
  Vector& common = state.by_cell;
  features.predict(beta, common);
  common.array() -= common.tail(features.cells() - 1).maxCoeff();
  double total = known_by_cell_.dot(common) + known_by_cell_.sum() * beta[0];
  exp_in_place(common.data(), common.size());
  state.unlisted = common[0];
  common[0] = 0;
  state.common = common.asDiagonal() * possible_;

  const double* dependence = data_.dependence.data();
  vectorised([&] {
    for (Index row = 0; row < rows(); ++row) {
      const Pack* effects = state.effects[row];
      Pack* powers = state.powers[row];
      powers[0] = effects[0] + Pack::of(beta[0]);
      for (int k = 1; k <= lists; ++k) powers[k] = effects[k];
      for (int k = 2; k <= lists; ++k) powers[lists + k - 1] = dependence[k] * effects[width - 1];
    }
  });
  exp_in_place(state.powers.data(), state.powers.size());

  return total + vectorised([&] {
           Pack rest = Pack::of(0);
           for (Index row = 0; row < rows(); ++row) {
             const Factors factors(state.powers[row], lists);
             const double* weights = state.common.col(kinds_[row]).data();
             Pack sum = Pack::of(0), first = sum, second = sum, depending = sum;
             for (int order = 0; order <= lists - 2; ++order) {
               Pack a = Pack::of(0), b = a, c = a, d = a;
               for (int i = run_starts_[order]; i < run_starts_[order + 1]; ++i) {
                 const Pack high = factors.high[runs_[i]];
                 const double* four = weights + Index{4} * runs_[i];
                 a += four[0] * high;
                 b += four[1] * high;
                 c += four[2] * high;
                 d += four[3] * high;
               }
               const Pack* low = factors.low[order];
               a = a * low[0], b = b * low[1], c = c * low[2], d = d * low[3];
               sum += (a + b) + (c + d);
               first += b + d;
               second += c + d;
               depending += dependence[order] * a + dependence[order + 1] * (b + c) +
                            dependence[order + 2] * d;
             }
             const Pack inverse = Pack::of(1) / sum, seen = state.powers[row][0] * *live_[row];
             Pack* means = state.means[row];
             *state.sums[row] = *state.logs[row] = sum;
             means[0] = seen;
             means[1] = first * inverse;
             means[2] = second * inverse;
             means[width - 1] = depending * inverse;
             rest -= seen;
             for (int k = 0; k < width; ++k) rest += totals_[row][k] * state.effects[row][k];
             const Pack scale = seen * inverse;
             for (int i = wanted_starts_[row]; with_wanted && i < wanted_starts_[row + 1]; ++i) {
               const int cell = wanted_cells_[i], run = cell >> 2;
               *state.wanted[i] = weights[cell] * scale * factors.high[run] *
                                  factors.low[features.order(run)][cell & 3];
             }
           }
           log_in_place(state.logs.data(), state.logs.size());
           for (Index row = 0; row < rows(); ++row) rest -= totals_[row][0] * *state.logs[row];
           return rest.sum();
         });
}

// Completes the means, and perhaps finds `score` and `expected`. Returns the expected number seen.
double Model::spread_cells(State& state, bool with_score) const {
  const int lists = data_.features.lists(), cells = data_.features.cells(), width = width_;
  state.expected.setZero(cells);
  return vectorised([&] {
    Pack* pooled = state.pooled[0];
    Pack all_seen = Pack::of(0), by_run[kMostRuns];
    for (Index row = 0; row < rows(); ++row) {
      const Factors factors(state.powers[row], lists);
      const double* weights = state.common.col(kinds_[row]).data();
      const Pack* totals = state.totals[row];
      const Pack inverse = Pack::of(1) / *state.sums[row], scale = totals[0] * inverse;
      for (int order = 0; order <= lists - 2; ++order) {
        const Pack a = factors.low[order][0], b = factors.low[order][1], c = factors.low[order][2],
                   d = factors.low[order][3];
        for (int i = run_starts_[order]; i < run_starts_[order + 1]; ++i) {
          const Index run = runs_[i];
          const Pack high = factors.high[run], people = high * scale;
          const double* four = weights + 4 * run;
          by_run[run] = high * ((four[0] * a + four[1] * b) + (four[2] * c + four[3] * d));
          if (!with_score) continue;
          pooled[4 * run] += people * a;
          pooled[4 * run + 1] += people * b;
          pooled[4 * run + 2] += people * c;
          pooled[4 * run + 3] += people * d;
        }
      }
      // The upper half of the runs are on the last list. Adding it to the lower drops that list.
      Pack* means = state.means[row];
      for (int k = lists, half = cells / 8; k > 2; --k, half /= 2) {
        Pack on = Pack::of(0);
        for (int i = 0; i < half; ++i) {
          on += by_run[half + i];
          by_run[i] += by_run[half + i];
        }
        means[k] = on * inverse;
      }
      all_seen += means[0];
      if (!with_score) continue;
      state.score[row][0] = totals[0] - means[0];
      for (int k = 1; k < width; ++k) state.score[row][k] = totals[k] - totals[0] * means[k];
      if (row + 1 < rows() && kinds_[row + 1] == kinds_[row]) continue;
      for (int cell = 0; cell < cells; ++cell) {
        state.expected[cell] += weights[cell] * pooled[cell].sum();
        pooled[cell] = Pack::of(0);
      }
    }
    return all_seen.sum();
  });
}

void Model::differentiate(State& state, double* beta_gradient) const {
  const Features& features = data_.features;
  share_unplaced(state);
  const double seen = spread_cells(state, true);
  state.by_cell = by_cell_;
  for (const Bounded& own : bounded_) {
    state.by_cell[own.cell] += state.row_people[own.row] - row_counts_[own.row];
  }
  const double people = state.by_cell.sum();
  state.by_cell -= state.expected;
  features.to_corners(state.by_cell);
  features.collect(state.by_cell, 0, beta_gradient);
  beta_gradient[0] = people - seen;
}

double Model::missed(const State& state, int stratum) const {
  const int slot = slots_[stratum];
  return possible_(0, kinds_[slot / kLanes]) * state.unlisted * state.means.at(slot, 0) /
         state.sums.at(slot, 0);
}

double Model::missed_if_independent(const State& state, int stratum) const {
  const int slot = slots_[stratum], lists = data_.features.lists();
  const auto weights = state.common.col(kinds_[slot / kLanes]);
  const double odds = independent_odds(lists, [&](int j, int k) {
    const double first = weights[1 << j | 1 << k] * state.powers.at(slot, j + 1);
    return j == k ? first : first * state.powers.at(slot, k + 1) * state.powers.at(slot, lists + 1);
  });
  const double own = missed(state, stratum);
  return odds > 0 && own > 0 ? odds * state.means.at(slot, 0) / state.sums.at(slot, 0) : own;
}

void Model::chances(const State& state, int stratum, Eigen::Ref<Vector> by_cell) const {
  const Features& features = data_.features;
  const int slot = slots_[stratum], lists = features.lists();
  double by_order[kMostLists + 1] = {1, 1};
  by_cell[0] = 1 / state.sums.at(slot, 0);
  for (int k = 1, half = 1; k <= lists; ++k, half *= 2) {
    by_cell.segment(half, half) = state.powers.at(slot, k) * by_cell.head(half);
    if (k > 1) by_order[k] = state.powers.at(slot, lists + k - 1);
  }
  const auto weights = state.common.col(kinds_[slot / kLanes]);
  for (int cell = 0; cell < features.cells(); ++cell) {
    by_cell[cell] *= by_order[features.order(cell)] * weights[cell];
  }
}

}  // namespace unlisted::bayes
