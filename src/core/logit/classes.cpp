// What the latent classes need: EM, starting points and labels.

#include <cmath>

#include "core/logit/mixture.h"
#include "core/optimize/assess.h"
#include "core/optimize/assignment.h"
#include "core/optimize/maximise.h"

namespace unlisted {
namespace {

constexpr int kNewtonStepsPerMStep = 2;
constexpr Index kPilotPeople = 20000;
constexpr int kPilotIterations = 60;

// Extends an order of the free classes to all, by leaving the rest in place.
std::vector<int> pad_order(std::vector<int> order, int classes) {
  for (int l = static_cast<int>(order.size()); l < classes; ++l) order.push_back(l);
  return order;
}

}  // namespace

Columns LogitMixture::posteriors(const Vector& theta) {
  Columns found(static_cast<Index>(records_->size()), model_->classes);
  sweep_.run(theta, *records_, Moments::kNone, [&](Block& block, Index start, Sums& /*sums*/) {
    found.middleRows(start, block.rows) = block.posterior;
  });
  return found;
}

// Thandrayen and Wang's EM: only the classes of the people seen are missing. Its M-step has no
// closed form, and need only go uphill, so it takes a few Newton steps.
bool LogitMixture::em_step(Vector& theta) {
  const Columns fixed = posteriors(theta);
  LogitMixture expected(*this);
  expected.fixed_posteriors_ = &fixed;
  Control control;
  control.max_iterations = kNewtonStepsPerMStep;
  theta = newton(expected, theta, control, context_).theta;
  return true;
}

// Most iterations go on finding the right hill, which a sample of a large data set shows as well.
void LogitMixture::prepare_start(Vector& theta) {
  if (static_cast<Index>(records_->size()) <= 2 * kPilotPeople) return;
  LogitMixture pilot(*this);
  // Each start has a sample of its own, so that one odd sample cannot mislead them all.
  pilot.set_records(thin(*records_, kPilotPeople, std::fmod(1e3 * theta.norm(), 1.0)));
  Control control;
  control.max_iterations = kPilotIterations;
  const Optimum found = newton(pilot, theta, control, context_);
  if (!std::isfinite(found.value)) return;
  // A rare category may be on a boundary in the sample alone.
  const Vector nearer = retreat(found.theta, assess(pilot, found.theta, false).diverging);
  if (value(nearer) > value(theta)) theta = nearer;
}

void LogitMixture::order_classes(Vector& theta) {
  if (model_->effects.free_classes < 2) return;
  Vector people = Vector::Zero(model_->classes);
  sweep_.run_in_order(theta, *records_, Moments::kNone, [&](Block& block) {
    people += (block.posterior + block.missed_odds).matrix().transpose() * block.count.matrix();
  });
  if (!people.allFinite()) return;
  const std::vector<int> order = largest_first(people.head(model_->effects.free_classes));
  theta = model_->relabel(theta, pad_order(order, model_->classes));
}

// Classes match when they claim the same people, which also holds on a boundary.
void LogitMixture::match_classes(Vector& theta, const Vector& reference) {
  const int free = model_->effects.free_classes;
  if (free < 2) return;
  const Columns wanted = posteriors(reference);
  const Columns found = posteriors(theta);
  Column counts(found.rows());
  for (Index i = 0; i < counts.size(); ++i) counts[i] = (*records_)[i].count;
  Matrix cost(free, free);
  for (int a = 0; a < free; ++a) {
    for (int b = 0; b < free; ++b) {
      cost(a, b) = (counts * (wanted.col(a) - found.col(b)).square()).sum();
    }
  }
  if (!cost.allFinite()) return;
  theta = model_->relabel(theta, pad_order(cheapest_match(cost), model_->classes));
}

}  // namespace unlisted
