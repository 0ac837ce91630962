#include "core/bayes/model.h"

#include <cmath>
#include <utility>

namespace unlisted::bayes {

Model::Model(Features features, Data data)
    : features_(std::move(features)), data_(std::move(data)) {
  for (const Term& term : data_.terms) nodes_ += term.levels;
  design_.resize(width(), features_.cells());
  for (int cell = 0; cell < features_.cells(); ++cell) {
    design_(0, cell) = 1;
    for (int k = 0; k < features_.lists(); ++k) design_(k + 1, cell) = cell >> k & 1;
    design_(width() - 1, cell) = data_.dependence[features_.order(cell)];
  }
  totals_ = Matrix::Zero(width(), strata());
  by_cell_ = Vector::Zero(features_.cells());
  for (Index i = 0; i < data_.counts.size(); ++i) {
    totals_.col(data_.strata[i]) += data_.counts[i] * design_.col(data_.cells[i]);
    by_cell_[data_.cells[i]] += data_.counts[i];
  }
  for (const Unplaced& group : data_.unplaced) {
    for (Index i = 0; i < group.counts.size(); ++i) by_cell_[group.cells[i]] += group.counts[i];
  }
}

Vector Model::start() const {
  Vector x = Vector::Zero(size());
  const Vector listed = design_ * by_cell_;
  auto beta = x.tail(shared());
  beta[0] = std::log(listed[0] / strata());
  for (int k = 1; k <= features_.lists(); ++k) {
    beta[k] = std::log((listed[k] + 0.5) / (2 * listed[0] - listed[k] + 0.5));
  }
  return x;
}

double Model::value(const Eigen::Ref<const Vector>& x, State& state) const {
  const double* beta = x.data() + nodes_ * width();
  features_.predict(beta, state.common);
  const double top = state.common.tail(features_.cells() - 1).maxCoeff();
  state.common.array() -= top;
  double total = by_cell_.dot(state.common);
  state.common[0] = 0;
  for (Index cell = 1; cell < features_.cells(); ++cell) {
    state.common[cell] = std::exp(state.common[cell]);
  }

  state.effects.setZero(width(), strata());
  state.effects.row(0).setConstant(beta[0]);
  for (const Term& term : data_.terms) {
    for (int s = 0; s < strata(); ++s) {
      state.effects.col(s) += term.active.cwiseProduct(x.segment(term.nodes[s] * width(), width()));
    }
  }
  state.chances.resize(features_.cells(), strata());
  state.seen.resize(strata());
  state.missed.resize(strata());
  for (int s = 0; s < strata(); ++s) total += stratum_value(s, top, state);
  state.totals = totals_;
  total += unplaced_value(state);
  return std::isfinite(total) ? total : -kInfinity;
}

double Model::stratum_value(int stratum, double top, State& state) const {
  const auto effects = state.effects.col(stratum);
  const auto possible = data_.possible.col(data_.kinds[stratum]);
  auto chances = state.chances.col(stratum);
  if (nodes_ == 0) {
    chances = state.common.cwiseProduct(possible);
  } else {
    chances[0] = 1;
    for (Index k = 1, half = 1; k <= features_.lists(); ++k, half *= 2) {
      chances.segment(half, half) = std::exp(effects[k]) * chances.head(half);
    }
    state.by_order = (effects[width() - 1] * data_.dependence).array().exp();
    for (int cell = 1; cell < features_.cells(); ++cell) {
      chances[cell] *= state.by_order[features_.order(cell)] * state.common[cell] * possible[cell];
    }
  }
  chances[0] = 0;
  const double sum = chances.sum(), log_sum = std::log(sum);
  chances *= 1 / sum;
  state.seen[stratum] = std::exp(effects[0]);
  state.missed[stratum] = possible[0] * std::exp(effects[0] - top - log_sum);
  return totals_.col(stratum).dot(effects) - totals_(0, stratum) * log_sum - state.seen[stratum];
}

double Model::unplaced_value(State& state) const {
  double total = 0;
  for (const Unplaced& group : data_.unplaced) {
    for (Index i = 0; i < group.counts.size(); ++i) {
      const int cell = group.cells[i];
      double sum = 0;
      for (const int s : group.strata) sum += state.seen[s] * state.chances(cell, s);
      // value() has counted the common factor.
      total += group.counts[i] * std::log(sum / state.common[cell]);
      const double scale = group.counts[i] / sum;
      for (const int s : group.strata) {
        state.totals.col(s) += scale * state.seen[s] * state.chances(cell, s) * design_.col(cell);
      }
    }
  }
  return total;
}

void Model::places(const State& state, const Unplaced& group, std::size_t i, Vector& result) {
  result.resize(static_cast<Index>(group.strata.size()));
  for (Index j = 0; j < result.size(); ++j) {
    result[j] = state.seen[group.strata[j]] * state.chances(group.cells[i], group.strata[j]);
  }
  result /= result.sum();
}

void Model::gradient(State& state, Vector& result) const {
  result.setZero(size());
  state.pooled = by_cell_;
  Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 32> score(width());
  for (int s = 0; s < strata(); ++s) {
    Vector& expected = state.by_cell;
    expected = state.totals(0, s) * state.chances.col(s);
    state.pooled -= expected;
    if (nodes_ == 0) break;
    score[0] = state.seen[s];
    score[width() - 1] = design_.row(width() - 1).dot(expected);
    for (Index k = features_.lists(), half = features_.cells() / 2; k > 0; --k, half /= 2) {
      score[k] = expected.segment(half, half).sum();
      expected.head(half) += expected.segment(half, half);
    }
    score = state.totals.col(s) - score;
    for (const Term& term : data_.terms) {
      result.segment(term.nodes[s] * width(), width()) += term.active.cwiseProduct(score);
    }
  }
  double* beta = result.data() + nodes_ * width();
  features_.to_corners(state.pooled);
  features_.collect(state.pooled, 0, beta);
  beta[0] = by_cell_.sum() - state.seen.sum();
}

Blocks Model::layout() const {
  std::vector<std::vector<int>> links(nodes_);
  const auto link = [&](const std::vector<int>& members) {
    // The first node passes its links on, so that all of them end up linked.
    int first = data_.terms[0].nodes[members[0]];
    for (const int s : members) first = std::min(first, data_.terms[0].nodes[s]);
    for (const Term& term : data_.terms) {
      for (const int s : members) {
        if (term.nodes[s] != first) links[first].push_back(term.nodes[s]);
      }
    }
  };
  for (int s = 0; nodes_ > 0 && s < strata(); ++s) link({s});
  for (const Unplaced& group : data_.unplaced) {
    if (group.coupled) link(group.strata);
  }
  for (const Term& term : data_.terms) {
    for (int i = 1; term.ordered && i < term.levels; ++i) {
      links[term.first + i - 1].push_back(term.first + i);
    }
  }
  return {std::move(links), width(), shared()};
}

void Model::add_between(int row, int column, const Eigen::Ref<const Matrix>& block,
                        Blocks& to) const {
  for (const Term& left : data_.terms) {
    for (const Term& right : data_.terms) {
      if (left.nodes[row] < right.nodes[column]) continue;
      to.block(left.nodes[row], right.nodes[column]) +=
          left.active.asDiagonal() * block * right.active.asDiagonal();
    }
  }
}

void Model::add_border(int stratum, const Matrix& block, Blocks& to) const {
  for (const Term& term : data_.terms) {
    to.border(term.nodes[stratum]) += block * term.active.asDiagonal();
  }
}

void Model::information(State& state, double weight, Blocks& result) const {
  result.set_zero();
  const Index last = width() - 1;
  // The means of the features among the seen, with 0 in the place of the number seen.
  Matrix means(shared(), strata()), own_means(width(), strata());
  Matrix border(shared(), width()), own(width(), width());
  Vector sums, tilted;
  for (int s = 0; s < strata(); ++s) {
    sums = state.chances.col(s);
    features_.to_corners(sums);
    features_.collect(sums, 0, means.col(s).data());
    means(0, s) = 0;
    if (nodes_ == 0) break;
    for (int k = 0; k < features_.lists(); ++k) {
      features_.collect(sums, 1 << k, border.col(k + 1).data());
    }
    tilted = state.chances.col(s).cwiseProduct(design_.row(last).transpose());
    const double square = design_.row(last).dot(tilted);
    features_.to_corners(tilted);
    features_.collect(tilted, 0, border.col(last).data());
    border.col(0).setZero();
    own_means.col(s) = border.row(0);
    border.row(0).setZero();
    border.noalias() -= means.col(s) * own_means.col(s).transpose();
    border *= state.totals(0, s);
    border(0, 0) = state.seen[s];

    // The first coefficients are those of the number seen and of the lists.
    own.topRows(last) = border.topRows(last);
    own.row(last).head(last) = border.col(last).head(last);
    own(last, last) = state.totals(0, s) * (square - own_means(last, s) * own_means(last, s));
    add_between(s, s, own, result);
    add_border(s, border, result);
  }
  const Vector people = state.totals.row(0);
  Matrix& corner = result.corner();
  corner = features_.gram(state.chances * people);
  const Matrix weighted = means * people.asDiagonal();
  corner.noalias() -= weighted * means.transpose();
  corner.row(0).setZero();
  corner.col(0).setZero();
  corner(0, 0) = state.seen.sum();
  for (const Unplaced& group : data_.unplaced) {
    if (group.coupled && weight > 0) remove_missing(group, state, means, own_means, weight, result);
  }
}

// Louis's formula: the information that is missing is the variance of the score over the places.
void Model::remove_missing(const Unplaced& group, const State& state, const Matrix& means,
                           const Matrix& own_means, double weight, Blocks& from) const {
  const auto count = static_cast<Index>(group.strata.size());
  const Index w = width();
  Matrix change = Matrix::Zero(count * w, count * w);
  Vector chance, score, mean(count * w);
  for (std::size_t i = 0; i < group.cells.size(); ++i) {
    const double people = weight * group.counts[static_cast<Index>(i)];
    places(state, group, i, chance);
    for (Index j = 0; j < count; ++j) {
      score = design_.col(group.cells[i]) - own_means.col(group.strata[j]);
      mean.segment(j * w, w) = chance[j] * score;
      change.block(j * w, j * w, w, w).noalias() -= people * chance[j] * score * score.transpose();
    }
    change.noalias() += people * mean * mean.transpose();
  }
  // A shared coefficient's score differs between strata only by the mean of its feature.
  Matrix border(shared(), w);
  for (Index k = 0; k < count; ++k) {
    border.setZero();
    for (Index j = 0; j < count; ++j) {
      add_between(group.strata[j], group.strata[k], change.block(j * w, k * w, w, w), from);
      border.noalias() -= means.col(group.strata[j]) * change.block(j * w, k * w, 1, w);
    }
    add_border(group.strata[k], border, from);
    from.corner().noalias() -= border.col(0) * means.col(group.strata[k]).transpose();
  }
}

}  // namespace unlisted::bayes
