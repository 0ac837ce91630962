#ifndef UNLISTED_PANEL_MODEL_H
#define UNLISTED_PANEL_MODEL_H

#include <vector>

#include "core/panel/factors.h"
#include "core/panel/graph.h"

namespace unlisted::panel {

// Everything about a problem that a resample leaves alone.
struct Model {
  Model(Records records, Design parts, int classes, bool individual);

  // The layout's coefficients. The parameters are the list effects', then the layout's head.
  Vector expand(const Vector& theta) const;

  // The chain rule, from rows for the layout's coefficients to rows for the parameters.
  Matrix collapse(const Matrix& rows) const;
  Matrix collapse_both(const Matrix& symmetric) const;

  // Rows are histories for the individual method, and records for the population method.
  int first_row(int group) const {
    return (layout.individual ? data.first_history : data.first_record)[group];
  }
  int rows() const { return first_row(data.groups()); }
  int chunks() const { return static_cast<int>(first_group.size()) - 1; }

  Records data;
  Design design;
  Layout layout;
  Matrix jacobian;  // of expand()
  std::vector<Graph> graphs;

  // Threads take runs of groups. The runs depend on the data alone, and so do all sums.
  std::vector<int> first_group;
};

}  // namespace unlisted::panel

#endif
