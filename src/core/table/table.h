#ifndef UNLISTED_TABLE_TABLE_H
#define UNLISTED_TABLE_TABLE_H

#include <vector>

#include "core/table/shape.h"

namespace unlisted {

// A log-linear problem as R states it. The axes are the lists, the covariates, then the latent
// variables. The design is (indicators of `corners`) * `map`, or those indicators alone if the map
// is empty: any contrast or function of a few variables is a combination of a few corners.
struct TableSpec {
  std::vector<int> levels;
  int lists = 0;
  int latent = 0;
  std::vector<int> corners;
  Matrix map;
  Vector base;             // exp(offset) for each cell, 0 if impossible; empty for all 1
  std::vector<int> codes;  // patterns by axes, less the latent ones, by column; -1 if unknown
  int patterns = 0;
  Vector lower, upper;  // bounds on each pattern's count, equal if it is exact; empty if all are
};

// The cells that differ on a set of unknown axes.
struct Subtable {
  Shape shape;
  std::vector<int> offsets;
};

// A corner that overlaps a pattern, and the corner of the pattern's block that is their overlap.
struct Overlap {
  int corner;
  int within;
};

// An observed row: the cells first + offsets of its block.
struct Pattern {
  int first;
  int block;
  std::vector<Overlap> overlaps;  // in the order of the corners; empty for a single cell
};

// All that stays the same across parameters, resamples and sub-models. Threads share one.
struct Table {
  explicit Table(TableSpec spec);

  bool missed(int cell) const { return lists > 0 && (cell & (histories - 1)) == 0; }
  bool possible(int cell) const { return base.size() == 0 || base[cell] > 0; }
  bool bounded() const { return lower.size() > 0; }
  bool bounded(Index pattern) const { return bounded() && lower[pattern] < upper[pattern]; }
  void clear_missed(Vector& table) const;

  Shape shape;
  int lists, histories, latent;
  std::vector<int> corners;
  Matrix map;
  Vector base, lower, upper;

  // The corner in which two corners meet, or shape.cells() if they are disjoint. X'WX is then a
  // look-up in the corner sums of W.
  Eigen::MatrixXi meet;

  std::vector<Subtable> blocks;
  std::vector<Pattern> patterns;
  bool complete = true;  // every pattern is a single cell
};

}  // namespace unlisted

#endif
