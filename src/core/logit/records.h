#ifndef UNLISTED_LOGIT_RECORDS_H
#define UNLISTED_LOGIT_RECORDS_H

#include <vector>

#include "core/logit/features.h"
#include "core/optimize/types.h"

namespace unlisted {

// People with one covariate profile and one history.
struct Record {
  ListSet history;
  double count;
  int profile;
  int cell;  // of the first row that was merged in
};

// Sorted by profile, so that neighbours share a normaliser. No count is zero.
using Records = std::vector<Record>;

// The rows of a problem. Each is a history within a cell: people who agree on every column that a
// size can be grouped by. The model sees only the cell's profile, so it works on merged rows.
//
// In a resample, a row with the empty history holds no people. Its count is a correction: the
// cell's size in the fit less its size in the resampled population.
class Rows {
 public:
  Rows(std::vector<int> cell_profiles, std::vector<int> cells, std::vector<ListSet> histories);

  Index cells() const { return static_cast<Index>(cell_profiles_.size()); }

  // `counts` has one for each row. With `merge`, a record may span the cells of a profile.
  Records records(const Vector& counts, bool merge) const;
  Records corrections(const Vector& counts) const;

 private:
  std::vector<int> cell_profiles_;
  std::vector<int> cells_;
  std::vector<ListSet> histories_;
  std::vector<int> order_;  // by profile, then history
};

double count_people(const Records& records);

// A systematic sample of about `size` people, weighted up to the whole. `phase` is in [0, 1).
Records thin(const Records& records, Index size, double phase);

}  // namespace unlisted

#endif
