#ifndef UNLISTED_PANEL_LIFE_H
#define UNLISTED_PANEL_LIFE_H

#include <array>

#include "core/panel/layout.h"

namespace unlisted::panel {

// log(1 / (1 + exp(-x))), exact in both tails and at infinity.
double log_logistic(double x);

// Survival, emigration, re-entry and deregistration. R's `life_event_names` has the same order.
constexpr int kEvents = 4;

// One logistic regression. A fixed probability is an offset with no covariates.
struct EventDesign {
  Matrix x;  // coefficients by profiles
  Vector offset;
};
using LifeDesign = std::array<EventDesign, kEvents>;

// The probability of each Flow in each life-event profile. Arrays are by profile, then flow.
class Life {
 public:
  explicit Life(const LifeDesign& design) : design_(&design) {}

  void set(const double* coefficients, double* logs);

  // Adds the gradient of one flow's log-probability.
  void add_gradient(int profile, int flow, double* gradient) const;

  // Adds the complete-data score and information, given the people in each flow, to the top of
  // `score` and of `information`, which may be null.
  void add_derivatives(const double* usage, Vector& score, Matrix* information) const;

 private:
  const LifeDesign* design_;
  Matrix yes_, no_;  // probabilities; events by profiles
};

}  // namespace unlisted::panel

#endif
