#ifndef UNLISTED_PANEL_LAYOUT_H
#define UNLISTED_PANEL_LAYOUT_H

#include "core/optimize/types.h"

namespace unlisted::panel {

// The steps that a living person can take in a year.
enum Flow { kStay, kDie, kDeregister, kSlipAway, kReturn, kRemainAway, kFlows };

// Where each factor and each coefficient is kept.
//
// The individual method runs its graph once for each class, in a lane of its own, and mixes the
// lanes at the end of a history. The population method has one lane, and mixes classes within the
// factor of each list pattern.
struct Layout {
  bool individual = false;
  int classes = 1;
  int life_profiles = 0;
  int traces = 1;
  int symbols = 0;
  Index life_coefficients = 0;
  Index lingering = 0;
  Index list_coefficients = 0;  // of one class

  int lanes() const { return individual ? classes : 1; }
  bool mixed() const { return !individual && classes > 1; }

  // Factors. From share(0) on, a graph names lane 0's factor and lane c reads the c-th after it.
  static constexpr int kOne = 0;
  int flow(int profile, int step) const { return 1 + profile * kFlows + step; }
  int trace(int pattern) const { return flow(life_profiles, 0) + pattern; }
  int share(int c) const { return trace(traces) + c; }
  int pattern(int symbol, int c) const { return share(classes) + symbol * classes + c; }
  int mixture(int symbol) const { return pattern(symbols, 0) + symbol; }
  int factors() const { return mixture(mixed() ? symbols : 0); }
  int emission(int symbol) const { return mixed() ? mixture(symbol) : pattern(symbol, 0); }
  int in_lane(int factor, int lane) const { return factor < share(0) ? factor : factor + lane; }

  // Coefficients: life events, lingering lists, class shares, then a block of list coefficients
  // for each class, in which shared terms are repeated. A lane's own vectors hold the head and
  // only the blocks that the lane uses.
  Index first_share() const { return life_coefficients + lingering; }
  Index head() const { return first_share() + classes - 1; }
  Index block(int c) const { return head() + c * list_coefficients; }
  Index width() const { return block(classes); }
  Index lane_width() const { return individual ? block(1) : width(); }
};

}  // namespace unlisted::panel

#endif
