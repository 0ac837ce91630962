#include "core/bayes/curvature.h"

#include <algorithm>
#include <utility>

#include "core/optimize/context.h"
#include "core/optimize/linalg.h"
#include "core/table/bounded.h"

namespace unlisted::bayes {

namespace {

int term_count(const Model& model) { return static_cast<int>(model.data().terms.size()); }

std::vector<int> nodes_of(const Model& model, const std::vector<int>& strata) {
  std::vector<int> nodes;
  for (int t = model.first_term(); t < term_count(model); ++t) {
    for (const int s : strata) nodes.push_back(model.node(t, s));
  }
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

Eigen::Map<Vector> flat(Packs& x) { return {x.data(), x.size()}; }
Eigen::Map<const Vector> flat(const Packs& x) { return {x.data(), x.size()}; }

}  // namespace

void Visits::add(const Model& model, const State& state, const Vector& at, const Vector& gradient) {
  const int strata = model.data().strata_count();
  if (count == 0) {
    chances.setZero(model.data().features.cells(), strata);
    seen = people = Vector::Zero(strata);
    effects = score = Packs(model.rows(), model.width());
    trunk = slope = Vector::Zero(at.size());
  }
  Vector own(chances.rows());
  for (int s = 0; s < strata; ++s) {
    model.chances(state, s, own);
    chances.col(s) += own;
    seen[s] += state.means.at(model.slot(s), 0);
    people[s] += state.totals.at(model.slot(s), 0);
  }
  flat(effects) += flat(state.effects);
  flat(score) += flat(state.score);
  trunk += at;
  slope += gradient;
  count += 1;
}

Layout trunk_layout(const Model& model, double limit) {
  std::vector<std::vector<int>> links(model.nodes());
  const auto link = [&](const std::vector<int>& strata) {
    // The first node passes its links on, so that all of them end up linked.
    const std::vector<int> nodes = nodes_of(model, strata);
    if (nodes.empty()) return;
    links[nodes[0]].insert(links[nodes[0]].end(), nodes.begin() + 1, nodes.end());
  };
  for (int s = 0; s < model.data().strata_count(); ++s) link({s});
  for (const Unplaced& group : model.data().unplaced) {
    if (group.coupled) link(group.strata);
  }
  for (int t = model.first_term(); t < term_count(model); ++t) {
    const Term& term = model.data().terms[t];
    for (int i = 1; term.ordered && i < term.levels; ++i) {
      links[model.first_node(t) + i - 1].push_back(model.first_node(t) + i);
    }
  }
  return {std::move(links), model.width(), model.shared(), limit};
}

Curvature::Curvature(const Model& model, const Layout& layout)
    : complete(layout), missing(layout), model_(model) {}

void Curvature::compute(const Visits& visits, const Precision* leaves) {
  centre = visits.trunk / visits.count;
  slope = visits.slope / visits.count;
  find_own(visits);
  if (leaves != nullptr) {
    Factor factor;
    factor.compute(own_, *leaves, model_.live());
    compute_gain(own_, factor, model_.width(), gain_);
  }
  find_trunk(visits);
  missing.set_zero();
  for (const Unplaced& group : model_.data().unplaced) {
    if (group.coupled) find_missing(visits, group);
  }

  // The line through the visits' mean score at their mean effects.
  Packs effects = visits.effects, line;
  flat(effects) /= visits.count;
  intercept_ = Packs(model_.rows(), model_.width());
  score(effects, &centre[centre.size() - model_.shared()], line);
  flat(intercept_) = flat(visits.score) / visits.count - flat(line);
}

void Curvature::score(const Packs& effects, const double* beta, Packs& result) const {
  const int width = model_.width();
  const Vector shift = projection * Eigen::Map<const Vector>(beta, model_.shared());
  result = intercept_;
  vectorised([&] {
    Pack at[kMostEffects], fall[kMostEffects];
    for (Index row = 0; row < effects.rows(); ++row) {
      for (int k = 0; k < width; ++k) at[k] = effects[row][k] + Pack::of(shift[k]);
      times_symmetric(own_[row], width, at, fall);
      for (int k = 0; k < width; ++k) result[row][k] -= fall[k];
    }
  });
}

// Each stratum's information about its own effects, and each level's sum of those.
void Curvature::find_own(const Visits& visits) {
  const Data& data = model_.data();
  const int width = model_.width(), last = width - 1;
  own_ = Packs(model_.rows(), packed(width, 0));
  own_means_.setZero(width, data.strata_count());
  const Vector dependence = model_.design().row(last);
  Vector sums, tilted;
  for (int s = 0; s < data.strata_count(); ++s) {
    sums = visits.chances.col(s) / visits.count;
    tilted = sums.cwiseProduct(dependence);
    const double square = tilted.dot(dependence), people = visits.people[s] / visits.count;
    data.features.to_corners(sums);
    data.features.to_corners(tilted);
    auto mean = own_means_.col(s);
    own_.at(model_.slot(s), 0) = visits.seen[s] / visits.count;
    for (int i = 1; i <= last; ++i) {
      const int list = 1 << (i - 1);
      mean[i] = i == last ? tilted[0] : sums[list];
      for (int j = 1; j <= i; ++j) {
        const int other = 1 << (j - 1);
        const double both = i < last ? sums[list | other] : (j < last ? tilted[other] : square);
        own_.at(model_.slot(s), packed(i, j)) = people * (both - mean[i] * mean[j]);
      }
    }
  }
  information.assign(data.terms.size(), {});
  live.assign(data.terms.size(), {});
  if (data.leaves) {
    information[0] = own_;
    live[0] = model_.live();
  }
  for (int t = model_.first_term(); t < term_count(model_); ++t) {
    const Index rows = (data.terms[t].levels + kLanes - 1) / kLanes;
    information[t] = Packs(rows, own_.width());
    live[t] = Packs(rows, 1);
    for (int s = 0; s < data.strata_count(); ++s) {
      const int level = data.terms[t].level[s];
      live[t].at(level, 0) = 1;
      for (Index k = 0; k < own_.width(); ++k) {
        information[t].at(level, k) += own_.at(model_.slot(s), k);
      }
    }
  }
}

Matrix Curvature::gain_of(int stratum) const {
  const int width = model_.width();
  Matrix gain = Matrix::Zero(width, width);
  for (int i = 0; model_.data().leaves && i < width; ++i) {
    for (int j = 0; j < width; ++j) gain(i, j) = gain_.at(model_.slot(stratum), i * width + j);
  }
  return gain;
}

void Curvature::find_trunk(const Visits& visits) {
  const Data& data = model_.data();
  const Features& features = data.features;
  const int width = model_.width(), last = width - 1;
  const Index shared = model_.shared();
  const Vector dependence = model_.design().row(last), people = visits.people / visits.count;
  complete.set_zero();
  means_.resize(shared, data.strata_count());
  Matrix border(shared, width), own(width, width), taken, own_taken;
  Matrix all_taken = Matrix::Zero(shared, width), all_own = Matrix::Zero(width, width);
  Vector sums, tilted;
  for (int s = 0; s < data.strata_count(); ++s) {
    if (s % 256 == 255) Context::check_current();
    sums = visits.chances.col(s) / visits.count;
    tilted = sums.cwiseProduct(dependence);
    features.to_corners(sums);
    features.to_corners(tilted);
    features.collect(sums, 0, means_.col(s).data());
    means_(0, s) = 0;
    border.col(0).setZero();
    for (int k = 1; k < last; ++k) features.collect(sums, 1 << (k - 1), border.col(k).data());
    features.collect(tilted, 0, border.col(last).data());
    border.row(0).setZero();
    border.noalias() -= means_.col(s) * own_means_.col(s).transpose();
    border *= people[s];
    border(0, 0) = own_.at(model_.slot(s), 0);
    for (int i = 0; i < width; ++i) {
      for (int j = 0; j <= i; ++j) own(i, j) = own(j, i) = own_.at(model_.slot(s), packed(i, j));
    }
    if (data.leaves) {
      const Matrix gain = gain_of(s);
      taken.noalias() = border * gain;
      own_taken.noalias() = own * gain;
      border -= taken;
      own -= own_taken;
    }
    all_taken += data.leaves ? taken : border;
    all_own += data.leaves ? own_taken : own;
    for (int t = model_.first_term(); t < term_count(model_); ++t) {
      complete.border(model_.node(t, s)) += border;
      for (int u = model_.first_term(); u <= t; ++u) {
        complete.block(model_.node(t, s), model_.node(u, s)) += own;
      }
    }
  }

  // A regression. Two lists cannot tell all their effects apart, hence the ridge.
  Matrix ridged = (all_own + all_own.transpose()) / 2;
  ridged.diagonal().array() += 1e-11 * all_own.diagonal().maxCoeff() + 1e-12;
  projection = cholesky(ridged) ? product(cholesky_inverse(ridged), all_taken.transpose())
                                : Matrix::Zero(width, shared);

  Matrix& corner = complete.corner();
  corner = features.gram(visits.chances * people / visits.count);
  corner -= product(means_ * people.asDiagonal(), means_.transpose());
  corner.row(0).setZero();
  corner.col(0).setZero();
  corner(0, 0) = visits.seen.sum() / visits.count;
  // This covers the rounding of an information built from very large counts.
  corner.diagonal().array() += 1e-12 * corner.diagonal().maxCoeff();
  if (data.leaves) {
    const Matrix cross = product(all_taken, projection);
    corner +=
        product(projection.transpose(), product(all_own, projection)) - cross - cross.transpose();
  }
}

// Louis's formula: the information that is missing is the variance of the score over the places.
void Curvature::find_missing(const Visits& visits, const Unplaced& group) {
  any_missing = true;
  const std::vector<int> nodes = nodes_of(model_, group.strata);
  const Index width = model_.width(), shared = model_.shared();
  const auto count = static_cast<Index>(group.strata.size());
  const auto size = static_cast<Index>(nodes.size()) * width + shared;
  std::vector<Matrix> gains;
  gains.reserve(count);
  for (const int s : group.strata) gains.push_back(gain_of(s));
  Matrix lost = Matrix::Zero(size, size), scores(size, count + 1);
  Vector chance(count), own, taken;
  for (std::size_t i = 0; i < group.cells.size(); ++i) {
    Context::check_current();
    scores.setZero();
    for (Index j = 0; j < count; ++j) {
      const int s = group.strata[j];
      chance[j] = visits.seen[s] * visits.chances(group.cells[i], s);
      own = model_.design().col(group.cells[i]) - own_means_.col(s);
      taken = gains[j].transpose().lazyProduct(own);
      for (int t = model_.first_term(); t < term_count(model_); ++t) {
        const Index at =
            std::lower_bound(nodes.begin(), nodes.end(), model_.node(t, s)) - nodes.begin();
        scores.col(j).segment(at * width, width) = own - taken;
      }
      // What is the same in every stratum adds no variance, and is left out.
      scores.col(j).tail(shared) = -means_.col(s) - projection.transpose().lazyProduct(taken);
    }
    const auto row = static_cast<Index>(i);
    BoundedCount people{0, group.counts[row], 0};
    if (group.lower[row] < group.upper[row]) {
      const double rate = chance.sum() / (visits.count * visits.count);
      people = bounded_count(rate, group.lower[row], group.upper[row]);
    }
    chance /= chance.sum();
    Vector mean = scores.leftCols(count) * chance;
    scores.leftCols(count).colwise() -= mean;
    scores.leftCols(count) *= (people.mean * chance).cwiseSqrt().asDiagonal();
    // A count within bounds varies too, and each person more adds the whole score.
    if (people.variance > 0) {
      Vector sums = Vector::Unit(model_.design().cols(), group.cells[i]), features(shared);
      model_.data().features.to_corners(sums);
      model_.data().features.collect(sums, 0, features.data());
      mean.tail(shared) += features;
      scores.col(count) = std::sqrt(people.variance) * mean;
    }
    lost.selfadjointView<Eigen::Lower>().rankUpdate(scores);
  }
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    const auto columns = lost.middleCols(static_cast<Index>(j) * width, width);
    for (std::size_t i = j; i < nodes.size(); ++i) {
      missing.block(nodes[i], nodes[j]) += columns.middleRows(static_cast<Index>(i) * width, width);
    }
    missing.border(nodes[j]) += columns.bottomRows(shared);
  }
  missing.corner() += lost.bottomRightCorner(shared, shared);
}

}  // namespace unlisted::bayes
