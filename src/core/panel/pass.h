#ifndef UNLISTED_PANEL_PASS_H
#define UNLISTED_PANEL_PASS_H

#include <vector>

#include "core/panel/factors.h"
#include "core/panel/graph.h"
#include "core/panel/spread.h"

namespace unlisted::panel {

// What a gradient is taken with respect to.
//
// A year's tilt multiplies the probability of being present unseen in that year. The gradient of a
// log-probability in the tilt is therefore the posterior probability of that, and the spread in the
// tilts gives the variance of a size and its gradient in the coefficients.
struct Directions {
  Index tilts = 0;  // 0, or the number of years; these come first
  bool coefficients = true;
};

// The forward and backward passes over one graph at a time. Call the steps in the order given.
// "Usage" is the expected number of people whose path goes through a node or factor.
class Pass {
 public:
  Pass(const Layout& layout, const Factors& factors) : layout_(layout), factors_(factors) {}

  // Finds the log-probability of every node in every lane.
  void forward(const Graph& graph);

  // Returns the log-likelihood of the rows, and adds their use of factors to `usage` if not null.
  double weigh_rows(const double* counts, double* usage);

  // The same for one lane, where the rows' use of the nodes does not depend on the coefficients.
  // Their factors are left to the caller.
  double weigh_nodes(const Vector& direct);

  // Adds the edges' use of factors, and the people in each state (kStates by years) if not null.
  void backward(double* usage, Matrix* states);

  // Finds the gradient of every node. With a `spread`, backward() must have run.
  void differentiate(Directions directions, Spread* spread);

  // The log-probability of a row. Leaves the posterior of each lane in posterior().
  double row_value(int row);
  const std::vector<double>& posterior() const { return posterior_; }

  // The gradient of row_value(), with a block for every class. Valid until the next call.
  const Vector& row_gradient(int row);

  // Passes on the variance between the lanes of each row.
  void spread_rows(const double* counts, Spread& spread);

 private:
  Index at(int node, int lane) const { return static_cast<Index>(node) * lanes_ + lane; }
  Index width(int node) const { return graph_->wide[node] ? wide_ : narrow_; }
  void blend_lanes(int row, Spread* spread, double count);

  const Layout& layout_;
  const Factors& factors_;
  const Graph* graph_ = nullptr;
  int lanes_ = layout_.lanes();

  std::vector<double> logs_, usage_;  // by node and lane
  std::vector<double> shares_;        // of each edge in its node, by edge and lane
  std::vector<double> posterior_;

  Directions directions_;
  Index narrow_ = 0, wide_ = 0;
  std::vector<double> gradients_;  // by node and lane, `wide_` apart
  Vector term_, row_;
};

}  // namespace unlisted::panel

#endif
