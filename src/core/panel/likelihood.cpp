#include "core/panel/likelihood.h"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/optimize/assignment.h"
#include "core/optimize/linalg.h"
#include "core/panel/log_sum.h"

namespace unlisted::panel {

PanelLikelihood::PanelLikelihood(std::shared_ptr<const Model> model, const Vector& counts,
                                 Context& context)
    : model_(std::move(model)),
      context_(context),
      factors_(model_->design, model_->layout),
      passes_(context.threads(), Pass(model_->layout, factors_)) {
  set_counts(counts);
}

std::unique_ptr<Likelihood> PanelLikelihood::clone() const {
  return std::make_unique<PanelLikelihood>(model_, counts_, context_);
}

void PanelLikelihood::set_counts(const Vector& counts) {
  if (counts.size() != model_->rows()) throw std::invalid_argument("one count a row is needed");
  const Records& data = model_->data;
  counts_ = counts;
  record_counts_ = counts;
  if (layout().individual) {
    record_counts_.setZero(static_cast<Index>(data.records.size()));
    for (int g = 0; g < data.groups(); ++g) {
      for (int h = data.first_history[g]; h < data.first_history[g + 1]; ++h) {
        const int* history = data.history(g, h);
        for (int t = 0; t < data.span(g); ++t) record_counts_[history[t]] += counts[h];
      }
    }
  }

  // With one lane the log-likelihood is linear in the logs of nodes and factors, so no later pass
  // needs to visit a row.
  factor_counts_.setZero(layout().factors());
  if (layout().lanes() > 1) return;
  node_counts_.resize(data.groups());
  for (int g = 0; g < data.groups(); ++g) {
    const Graph& graph = model_->graphs[g];
    const auto tally = [&](const Lists& rows, Vector& sums) {
      for (int row = 0; row < rows.size(); ++row) {
        for (int i = rows.first[row]; i < rows.first[row + 1]; ++i) {
          sums[rows.items[i]] += counts_of(g)[row];
        }
      }
    };
    node_counts_[g].setZero(graph.nodes());
    tally(graph.row_nodes, node_counts_[g]);
    tally(graph.row_factors, factor_counts_);
  }
}

void PanelLikelihood::each_group(const Vector& theta, const GroupTask& task) {
  factors_.set(model_->expand(theta));
  context_.parallel_for(model_->chunks(), [&](std::ptrdiff_t chunk, int worker) {
    for (int g = model_->first_group[chunk]; g < model_->first_group[chunk + 1]; ++g) {
      context_.check();
      passes_[worker].forward(model_->graphs[g]);
      task(static_cast<int>(chunk), g, passes_[worker]);
    }
  });
}

double PanelLikelihood::weigh(int group, Pass& pass, double* usage, Matrix* states) const {
  const double value = layout().lanes() > 1 ? pass.weigh_rows(counts_of(group), usage)
                                            : pass.weigh_nodes(node_counts_[group]);
  if (usage != nullptr) pass.backward(usage, states);
  return value;
}

void PanelLikelihood::spread(int group, Pass& pass, Directions directions, Spread& sink) const {
  pass.differentiate(directions, &sink);
  if (layout().lanes() > 1) pass.spread_rows(counts_of(group), sink);
}

double PanelLikelihood::value(const Vector& theta) {
  Vector values(model_->data.groups());
  each_group(theta, [&](int, int g, Pass& pass) { values[g] = weigh(g, pass, nullptr); });
  return values.sum() + weighted_sum(factor_counts_, factors_.logs().data());
}

double PanelLikelihood::expect(const Vector& theta, Matrix* lost) {
  Vector values(model_->data.groups());
  Matrix usage = Matrix::Zero(layout().factors(), model_->chunks());
  std::vector<LostInformation> sinks(lost != nullptr ? model_->chunks() : 0,
                                     LostInformation(layout()));
  if (lost != nullptr) factors_.set_with_gradients(model_->expand(theta));
  each_group(theta, [&](int chunk, int g, Pass& pass) {
    values[g] = weigh(g, pass, usage.col(chunk).data());
    if (lost != nullptr) spread(g, pass, Directions(), sinks[chunk]);
  });
  usage_ = factor_counts_ + usage.rowwise().sum();
  if (lost != nullptr) {
    factors_.spread_mixtures(usage_, sinks.front());
    lost->setZero(layout().width(), layout().width());
    for (LostInformation& sink : sinks) *lost += sink.total();
  }
  factors_.split_mixtures(usage_);
  return values.sum() + weighted_sum(factor_counts_, factors_.logs().data());
}

double PanelLikelihood::gradient(const Vector& theta, Vector& score) {
  const double value = expect(theta, nullptr);
  score = model_->collapse(factors_.complete_derivatives(usage_, nullptr));
  return value;
}

double PanelLikelihood::derivatives(const Vector& theta, Vector& score, Matrix& information) {
  Matrix lost, complete;
  const double value = expect(theta, &lost);
  score = model_->collapse(factors_.complete_derivatives(usage_, &complete));
  complete_ = model_->collapse_both(complete);
  information = complete_ - model_->collapse_both(lost);
  return value;
}

void PanelLikelihood::damping_metric(const Matrix& /*information*/, Matrix& metric) {
  metric = complete_;
  metric.diagonal().array() += 1e-9 * complete_.diagonal().mean() + resolution();
}

// The M-step has no closed form, so this takes one Newton step on it (Lange's EM gradient).
bool PanelLikelihood::em_step(Vector& theta) {
  constexpr double kLongestStep = 2;
  constexpr int kHalvings = 20;
  Matrix factor;
  const double before = expect(theta, nullptr);
  Vector step = model_->collapse(factors_.complete_derivatives(usage_, &factor));
  factor = model_->collapse_both(factor);
  factor.diagonal().array() += negligible();
  if (step.size() == 0 || !std::isfinite(before) || !cholesky(factor)) return true;
  cholesky_solve(factor, step);
  const double reach = step.cwiseAbs().maxCoeff();
  if (reach > kLongestStep) step *= kLongestStep / reach;
  for (int i = 0; i < kHalvings; ++i, step /= 2) {
    if (value(theta + step) >= before) {
      theta += step;
      break;
    }
  }
  return true;
}

void PanelLikelihood::prepare_start(Vector& theta) {
  constexpr int kSteps = 8;
  constexpr double kSlow = 1e-4;  // a gain per person-year at which Newton does better
  double before = value(theta);
  for (int step = 0; step < kSteps; ++step) {
    em_step(theta);
    const double after = value(theta);
    if (!(after - before > kSlow * people())) return;
    before = after;
  }
}

void PanelLikelihood::relabel(Vector& theta, const std::vector<int>& order) const {
  const Index own = model_->design.lists.effects.own;
  const Index first_share = theta.size() - (layout().classes - 1);
  const Vector old = theta;
  const auto logit = [&](int c) { return c == 0 ? 0.0 : old[first_share + c - 1]; };
  for (int c = 0; c < layout().classes; ++c) {
    theta.segment(c * own, own) = old.segment(order[c] * own, own);
    if (c > 0) theta[first_share + c - 1] = logit(order[c]) - logit(order[0]);
  }
}

void PanelLikelihood::order_classes(Vector& theta) {
  if (layout().classes == 1) return;
  factors_.set(model_->expand(theta));
  relabel(theta, largest_first(factors_.shares()));
}

void PanelLikelihood::match_classes(Vector& theta, const Vector& reference) {
  const int classes = layout().classes;
  if (classes == 1 || !theta.allFinite()) return;
  factors_.set(model_->expand(reference));
  const Matrix wanted = factors_.class_features();
  factors_.set(model_->expand(theta));
  const Matrix found = factors_.class_features();
  Matrix cost(classes, classes);
  for (int a = 0; a < classes; ++a) {
    for (int b = 0; b < classes; ++b) cost(a, b) = (wanted.col(a) - found.col(b)).squaredNorm();
  }
  relabel(theta, cheapest_match(cost));
}

}  // namespace unlisted::panel
