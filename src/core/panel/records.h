#ifndef UNLISTED_PANEL_RECORDS_H
#define UNLISTED_PANEL_RECORDS_H

#include <cstddef>
#include <cstdint>
#include <vector>

namespace unlisted::panel {

// What the population register says of a person in a year. R's `panel_kinds` has the same order.
enum class Kind : std::uint8_t {
  kEntry,
  kRegistered,  // on the register, with no event
  kDeath,
  kDeregistration,
  kReregistration,
  kOff,  // off the register since an earlier year
};

// One thing that can be recorded of a person in a cell.
struct Record {
  int cell;
  Kind kind;
  int symbol;  // the list pattern with its covariates; -1 where lists are not scored
  int trace;   // the pattern of lingering lists, 0 if blank; -1 unless the person may be away

  bool uncertain() const { return trace >= 0; }
  bool registered() const {
    return kind == Kind::kEntry || kind == Kind::kRegistered || kind == Kind::kReregistration;
  }
};

// The tabulated data. A group is a cohort with one path of covariates. It has a cell for each year
// from its entry to the last year. Cells, records and histories are all sorted by group.
struct Records {
  int years = 0;
  std::vector<int> first_cell;  // of each group, then the number of cells
  std::vector<int> cell_life;   // the life-event profile for the step out of each cell

  std::vector<Record> records;
  std::vector<int> first_record;  // of each group, then the number of records

  // A history is one record for each cell of its group. All three are empty for unlinked tables.
  std::vector<int> histories;
  std::vector<int> first_history;
  std::vector<std::size_t> first_entry;  // where each group starts in `histories`

  int groups() const { return static_cast<int>(first_cell.size()) - 1; }
  int cells() const { return first_cell.back(); }
  int span(int group) const { return first_cell[group + 1] - first_cell[group]; }
  int year(int group, int cell) const { return years - (first_cell[group + 1] - cell); }
  bool linked() const { return !first_history.empty(); }

  // The span(group) records of history `h`, which belongs to `group`.
  const int* history(int group, int h) const {
    const auto place = static_cast<std::size_t>(h - first_history[group]);
    return &histories[first_entry[group] + place * span(group)];
  }
};

}  // namespace unlisted::panel

#endif
