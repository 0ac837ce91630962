#include "core/bayes/effects.h"

#include <algorithm>
#include <cmath>

namespace unlisted::bayes {

namespace {

// A guess at a scale counts as much as this many effects that are known exactly.
constexpr double kGuessWeight = 2;

// Sums over a term's levels of u'Pu, over all but the two ends, and of u'Pv between neighbours.
struct Moments {
  double all = 0, inner = 0, between = 0;

  void add(const Eigen::Map<const Matrix>& effects, const Matrix& projection, double weight) {
    const Matrix part = projection.lazyProduct(effects);
    const Index levels = part.cols();
    all += weight * part.squaredNorm();
    if (levels < 2) return;
    inner += weight * part.middleCols(1, levels - 2).squaredNorm();
    between += weight * part.leftCols(levels - 1).cwiseProduct(part.rightCols(levels - 1)).sum();
  }

  // The quadratic form of a first-order autoregression with variance 1.
  double form(double rho) const {
    return (all + rho * rho * inner - 2 * rho * between) / (1 - rho * rho);
  }
};

// The mode under a beta(2, 2) prior, with the scale at its best.
double best_correlation(const Moments& moments, double guess, double rank, int levels) {
  double best = 0, highest = -kInfinity;
  for (int step = 1; step < 50; ++step) {
    const double rho = step / 50.0;
    const double squares = moments.form(rho) + kGuessWeight * guess * guess;
    const double height = std::log(rho * (1 - rho)) -
                          (rank * levels + kGuessWeight) / 2 * std::log(squares) -
                          rank * (levels - 1) / 2 * std::log(1 - rho * rho);
    if (height > highest) {
      highest = height;
      best = rho;
    }
  }
  return best;
}

}  // namespace

Effects::Effects(const Model& model, const Vector& guesses)
    : terms_(model.data().terms), width_(model.width()), priors_(terms_.size()) {
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    std::array<Part, kParts>& parts = priors_[t].parts;
    for (int k = 0; k < kParts; ++k) {
      parts[k] = {Matrix::Zero(width_, width_), guesses[k], 0, terms_[t].ordered ? 0.5 : 0};
    }
    Vector lists = terms_[t].active;
    lists[0] = lists[width_ - 1] = 0;
    const double count = std::max(lists.sum(), 1.0);
    parts[0].projection(0, 0) = 1;
    parts[1].projection = lists * lists.transpose() / count;
    parts[1].guess *= std::sqrt(count);
    parts[2].projection = -parts[1].projection;
    parts[2].projection.diagonal() += lists;
    parts[3].projection(width_ - 1, width_ - 1) = terms_[t].active[width_ - 1];
    for (Part& part : parts) part.scale = part.guess;
  }
  refresh();
}

void Effects::refresh() {
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    Prior& prior = priors_[t];
    prior.between = Matrix::Zero(width_, width_);
    prior.end = prior.between;
    // An effect that is not active is a standard normal that nothing reads.
    prior.end.diagonal().array() = 1 - terms_[t].active.array();
    prior.inner = prior.end;
    for (const Part& part : prior.parts) {
      const double rho = part.correlation;
      const double precision = 1 / (part.scale * part.scale * (1 - rho * rho));
      prior.end += precision * part.projection;
      prior.inner += precision * (1 + rho * rho) * part.projection;
      prior.between -= precision * rho * part.projection;
    }
  }
}

double Effects::value(const Eigen::Ref<const Vector>& x, Vector* gradient) const {
  double total = 0;
  Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 32> pull(width_);
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    const Term& term = terms_[t];
    const Prior& prior = priors_[t];
    const auto at = [&](int level) { return x.segment((term.first + level) * width_, width_); };
    for (int i = 0; i < term.levels; ++i) {
      const bool after = i > 0, before = i + 1 < term.levels;
      pull.noalias() = (after && before ? prior.inner : prior.end).lazyProduct(at(i));
      if (term.ordered && after) pull.noalias() += prior.between.lazyProduct(at(i - 1));
      if (term.ordered && before) pull.noalias() += prior.between.lazyProduct(at(i + 1));
      total -= pull.dot(at(i)) / 2;
      if (gradient != nullptr) gradient->segment((term.first + i) * width_, width_) -= pull;
    }
  }
  return total;
}

void Effects::add_information(Blocks& to) const {
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    const Term& term = terms_[t];
    for (int i = 0; i < term.levels; ++i) {
      const int node = term.first + i;
      to.block(node, node) += i > 0 && i + 1 < term.levels ? priors_[t].inner : priors_[t].end;
      if (term.ordered && i > 0) to.block(node, node - 1) += priors_[t].between;
    }
  }
}

double Effects::learn(const Vector& x, const Matrix& deviations) {
  double change = 0;
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    const Term& term = terms_[t];
    const auto effects = [&](const double* all) {
      return Eigen::Map<const Matrix>(all + term.first * width_, width_, term.levels);
    };
    for (Part& part : priors_[t].parts) {
      const double rank = part.projection.trace();
      if (rank < 0.5) continue;
      Moments centre, spread;
      centre.add(effects(x.data()), part.projection, 1);
      for (Index j = 0; j < deviations.cols(); ++j) {
        spread.add(effects(deviations.col(j).data()), part.projection,
                   1 / static_cast<double>(deviations.cols()));
      }
      // MacKay's update, which counts only the effects that the data determine.
      const double determined = std::max(
          rank * term.levels - spread.form(part.correlation) / (part.scale * part.scale), 0.0);
      const double squares = centre.form(part.correlation) + kGuessWeight * part.guess * part.guess;
      const double scale = std::sqrt(squares / (determined + kGuessWeight));
      change = std::max(change, std::abs(std::log(scale / part.scale)));
      part.scale = scale;
      if (!term.ordered) continue;
      spread.add(effects(x.data()), part.projection, 1);
      part.correlation = best_correlation(spread, part.guess, rank, term.levels);
    }
  }
  refresh();
  return change;
}

Matrix Effects::scales() const {
  Matrix result(priors_.size(), kParts);
  for (Index t = 0; t < result.rows(); ++t) {
    const std::array<Part, kParts>& parts = priors_[t].parts;
    for (int k = 0; k < kParts; ++k) {
      result(t, k) = parts[k].projection.trace() < 0.5 ? 0 : parts[k].scale;
    }
    // As the shift of each list, not of their unit vector.
    result(t, 1) *= std::sqrt(parts[1].projection.maxCoeff());
  }
  return result;
}

}  // namespace unlisted::bayes
