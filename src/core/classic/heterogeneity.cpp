#include "core/classic/heterogeneity.h"

#include <algorithm>
#include <cmath>

#include "core/classic/captures.h"
#include "core/optimize/assess.h"

namespace unlisted {
namespace {

// Fits the model of independent lists with further columns, each a function of the captures.
class Family {
 public:
  Family(const Vector& totals, const Vector& frequencies, Context& context)
      : totals_(totals),
        frequencies_(frequencies),
        context_(context),
        captures_(Vector::LinSpaced(frequencies.size(), 0, static_cast<double>(lists()))),
        base_(Matrix::Ones(frequencies.size(), totals.size() > 0 ? 1 : 2)) {
    // The start takes the population for half as large again as those seen.
    const double size = 1.5 * frequencies.sum();
    const double mean = captures_.dot(frequencies) / static_cast<double>(lists());
    const Vector seen = totals.size() > 0 ? totals : Vector::Constant(lists(), mean);
    const Vector logits = (seen.array() / (size - seen.array())).log();
    start_.resize(totals.size() + base_.cols());
    start_.head(totals.size()) = logits.head(totals.size());
    start_[totals.size()] = std::log(size) + (1 - seen.array() / size).log().sum();
    if (totals.size() == 0) {
      base_.col(1) = captures_;
      start_[1] = logits[0];
    }
    independent = fit(Matrix(frequencies.size(), 0));
    if (independent.status == Status::kOk) start_ = theta_;
    first_residuals_ = residuals_;
  }

  // A shape such as 2^k grows so fast that its scale must come from the captures that will count:
  // all of them if its coefficient is positive, and otherwise those observed.
  NamedFit fit_shape(const Vector& shape) {
    Index top = lists();
    while (shape.dot(first_residuals_) < 0 && top > 2 && frequencies_[top] == 0) --top;
    return fit(shape / std::max(std::abs(shape[top]) / 4, 1.0));
  }

  // The log means are convex in the captures, with a bend eta >= 0 at each k from 2 to t - 1. The
  // active-set method of Lawson and Hanson finds the maximum under those constraints.
  NamedFit fit_lower_bound() {
    Matrix bends(lists() + 1, lists() - 2);
    for (Index j = 0; j < bends.cols(); ++j) {
      bends.col(j) = (captures_.array() - static_cast<double>(j + 2)).max(0.0);
    }
    NamedFit found = independent;
    residuals_ = first_residuals_;
    Vector eta = Vector::Zero(bends.cols());
    std::vector<Index> used;
    for (Index round = 0; round < 10 * lists(); ++round) {
      Vector scores = bends.transpose() * residuals_;
      for (const Index j : used) scores[j] = 0;
      Index next = 0;
      if (!(scores.maxCoeff(&next) > 1e-9 * frequencies_.sum())) return found;
      used.push_back(next);
      while (!step_towards(fit_bends(bends, used, found), eta, used)) continue;
    }
    return {};
  }

  NamedFit independent;

 private:
  Index lists() const { return frequencies_.size() - 1; }

  NamedFit fit(const Matrix& columns) {
    Matrix design(base_.rows(), base_.cols() + columns.cols());
    design << base_, columns;
    CaptureLikelihood likelihood(totals_, frequencies_, design, context_);
    theta_.setZero(likelihood.parameters());
    theta_.head(start_.size()) = start_;
    const Optimum optimum = newton(likelihood, theta_, Control(), context_);
    theta_ = optimum.theta;
    NamedFit found{likelihood.value(theta_), optimum.missed, kNaN, theta_.size()};
    residuals_ = frequencies_ - likelihood.expected();
    const Outcome outcome = classify(likelihood, optimum);
    found.status = outcome.status;
    if (found.status > Status::kNotIdentified) return found;
    if (design.row(0).dot(outcome.travelled.tail(design.cols())) < -1) found.missed = 0;
    const Vector gradient = likelihood.sizes(theta_, Groups(), true).gradient;
    const Matrix covariance = assess(likelihood, theta_, true).covariance;
    found.variance = found.missed + gradient.dot(covariance * gradient);
    return found;
  }

  // Returns the coefficients of the bends in use.
  Vector fit_bends(const Matrix& bends, const std::vector<Index>& used, NamedFit& found) {
    Matrix columns(bends.rows(), static_cast<Index>(used.size()));
    for (Index i = 0; i < columns.cols(); ++i) columns.col(i) = bends.col(used[i]);
    found = fit(columns);
    return theta_.tail(columns.cols());
  }

  // Moves to `target`, or else until a bend reaches 0, and lets that bend go.
  static bool step_towards(const Vector& target, Vector& eta, std::vector<Index>& used) {
    double length = 1;
    Index blocking = -1;
    for (Index i = 0; i < target.size(); ++i) {
      const double room = eta[used[i]] / (eta[used[i]] - target[i]);
      if (target[i] < 0 && room < length) {
        length = room;
        blocking = i;
      }
    }
    for (Index i = 0; i < target.size(); ++i) eta[used[i]] += length * (target[i] - eta[used[i]]);
    if (blocking >= 0) used.erase(used.begin() + blocking);
    return blocking < 0;
  }

  const Vector& totals_;
  const Vector& frequencies_;
  Context& context_;
  Vector captures_;
  Matrix base_;
  Vector start_, first_residuals_;
  Vector theta_, residuals_;  // of the last fit
};

}  // namespace

std::vector<NamedFit> fit_heterogeneity(const Vector& totals, const Vector& frequencies,
                                        const Matrix& shapes, Context& context) {
  Family family(totals, frequencies, context);
  std::vector<NamedFit> fits(2 + shapes.cols(), {kNaN, kNaN, kNaN, 0, Status::kUndetermined});
  fits[0] = family.independent;
  if (frequencies.size() <= 3) return fits;
  fits[1] = family.fit_lower_bound();
  for (Index j = 0; j < shapes.cols(); ++j) fits[2 + j] = family.fit_shape(shapes.col(j));
  return fits;
}

}  // namespace unlisted
