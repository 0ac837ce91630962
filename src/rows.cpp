// Merges the equal rows of R's columns in one pass over each.

#include <Rcpp/Lightest>
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <vector>

#include "poll.h"

namespace {

// Numbers the distinct pairs (group so far, value) in order of appearance.
class PairIndex {
 public:
  int find(int group, std::uint64_t value) {
    Slot& slot = locate(slots_, group, value);
    if (slot.number >= 0) return slot.number;
    slot = {value, group, count_++};
    if (static_cast<std::size_t>(count_) * 2 > slots_.size()) grow();
    return count_ - 1;
  }

 private:
  struct Slot {
    std::uint64_t value = 0;
    int group = 0;
    int number = -1;
  };

  static Slot& locate(std::vector<Slot>& slots, int group, std::uint64_t value) {
    std::uint64_t hash = (value ^ (value >> 32)) * 0x9E3779B97F4A7C15ULL + group;
    hash = (hash ^ (hash >> 32)) * 0xD6E8FEB86659FD93ULL;
    for (std::size_t i = hash >> 32;; ++i) {
      Slot& slot = slots[i & (slots.size() - 1)];
      if (slot.number < 0 || (slot.value == value && slot.group == group)) return slot;
    }
  }

  void grow() {
    std::vector<Slot> larger(slots_.size() * 4);
    for (const Slot& slot : slots_) {
      if (slot.number >= 0) locate(larger, slot.group, slot.value) = slot;
    }
    slots_.swap(larger);
  }

  std::vector<Slot> slots_ = std::vector<Slot>(256);
  int count_ = 0;
};

template <typename T>
void refine(const T* values, int rows, int* group) {
  PairIndex index;
  for (int i = 0; i < rows; ++i) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, values + i, sizeof(values[i]));  // NOLINT(bugprone-sizeof-expression)
    group[i] = index.find(group[i], bits);
  }
}

}  // namespace

// Values are compared bit for bit, and strings by address.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_distinct_rows(const Rcpp::List& columns, int rows) {
  Rcpp::IntegerVector group(rows);
  for (R_xlen_t j = 0; j < columns.size(); ++j) {
    SEXP column = columns[j];
    if (Rf_xlength(column) != rows) throw std::invalid_argument("the columns differ in length");
    if (TYPEOF(column) == INTSXP) {
      refine(INTEGER(column), rows, group.begin());
    } else if (TYPEOF(column) == LGLSXP) {
      refine(LOGICAL(column), rows, group.begin());
    } else if (TYPEOF(column) == REALSXP) {
      refine(REAL(column), rows, group.begin());
    } else if (TYPEOF(column) == STRSXP) {
      refine(STRING_PTR_RO(column), rows, group.begin());
    } else {
      throw std::invalid_argument("a column holds neither numbers nor text");
    }
    unlisted::poll_r();
  }
  std::vector<int> first;
  for (int i = 0; i < rows; ++i) {
    if (++group[i] > static_cast<int>(first.size())) first.push_back(i + 1);
  }
  return Rcpp::List::create(Rcpp::_["group"] = group, Rcpp::_["first"] = first);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_group_sums(const Rcpp::NumericVector& values,
                                    const Rcpp::IntegerVector& group, int count) {
  Rcpp::NumericVector sums(count);
  for (R_xlen_t i = 0; i < std::min(values.size(), group.size()); ++i) {
    if (group[i] >= 1 && group[i] <= count) sums[group[i] - 1] += values[i];
  }
  return sums;
}
