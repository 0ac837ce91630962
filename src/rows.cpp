// Merges the equal rows of R's columns, one column at a time.

#include <Rcpp/Lightest>
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "poll.h"

namespace {

std::uint64_t hash_pair(int group, std::uint64_t value) {
  const std::uint64_t hash = (value ^ (value >> 32)) * 0x9E3779B97F4A7C15ULL + group;
  return (hash ^ (hash >> 32)) * 0xD6E8FEB86659FD93ULL;
}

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

  int count() const { return count_; }

  void clear() {
    std::fill(slots_.begin(), slots_.end(), Slot());
    count_ = 0;
  }

 private:
  struct Slot {
    std::uint64_t value = 0;
    int group = 0;
    int number = -1;
  };

  static Slot& locate(std::vector<Slot>& slots, int group, std::uint64_t value) {
    for (std::size_t i = hash_pair(group, value) >> 32;; ++i) {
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
std::uint64_t bits_of(const T& value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof(value));  // NOLINT(bugprone-sizeof-expression)
  return bits;
}

// Would an index outgrow the processor's cache? If so, a sample has hardly a repeat.
template <typename T>
bool has_many_pairs(const T* values, int rows, const int* group) {
  constexpr int kSample = 4096;
  if (rows < 32 * kSample) return false;
  PairIndex index;
  for (int i = 0, step = rows / kSample; i < kSample * step; i += step) {
    const int row = i + static_cast<int>((hash_pair(i, 1) >> 32) % step);
    index.find(group[row], bits_of(values[row]));
  }
  return index.count() > kSample - kSample / 50;
}

// Deals the rows into parts by their hash, so that a small index serves for each in turn.
template <typename T>
void refine_in_parts(const T* values, int rows, int* group) {
  constexpr int kPartBits = 10;
  const auto part = [&](int i) {
    return hash_pair(group[i], bits_of(values[i])) >> (64 - kPartBits);
  };
  std::vector<int> ends((1 << kPartBits) + 1), dealt(rows), first;
  for (int i = 0; i < rows; ++i) ++ends[part(i) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  for (int i = 0; i < rows; ++i) dealt[ends[part(i)]++] = i;

  PairIndex index;
  std::vector<std::pair<int, std::uint64_t>> pairs;
  for (int p = 0, begin = 0; begin < rows; begin = ends[p++]) {
    // Reading ahead in a loop of its own lets the waits for memory overlap.
    pairs.resize(ends[p] - begin);
    for (int k = begin; k < ends[p]; ++k) {
      pairs[k - begin] = {group[dealt[k]], bits_of(values[dealt[k]])};
    }
    index.clear();
    first.clear();
    for (int k = begin; k < ends[p]; ++k) {
      const int number = index.find(pairs[k - begin].first, pairs[k - begin].second);
      if (number == static_cast<int>(first.size())) first.push_back(dealt[k]);
      group[dealt[k]] = first[number];
    }
    unlisted::poll_r();
  }
  for (int i = 0, count = 0; i < rows; ++i) group[i] = group[i] == i ? count++ : group[group[i]];
}

template <typename T>
void refine(const T* values, int rows, int* group) {
  if (has_many_pairs(values, rows, group)) return refine_in_parts(values, rows, group);
  PairIndex index;
  for (int i = 0; i < rows; ++i) group[i] = index.find(group[i], bits_of(values[i]));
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
  Rcpp::IntegerVector first(rows > 0 ? 1 + *std::max_element(group.begin(), group.end()) : 0);
  int* const numbers = group.begin();
  for (int i = 0, count = 0; i < rows; ++i) {
    if (++numbers[i] > count) first[count++] = i + 1;
  }
  return Rcpp::List::create(Rcpp::_["group"] = group, Rcpp::_["first"] = first);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_group_sums(const Rcpp::NumericVector& values,
                                    const Rcpp::IntegerVector& group, int count) {
  Rcpp::NumericVector sums(count);
  // Rcpp's own indexing checks the bounds of every element, which would take most of the time.
  const double* value = values.begin();
  const int* own = group.begin();
  double* sum = sums.begin();
  for (R_xlen_t i = 0, n = std::min(values.size(), group.size()); i < n; ++i) {
    if (own[i] >= 1 && own[i] <= count) sum[own[i] - 1] += value[i];
  }
  return sums;
}
