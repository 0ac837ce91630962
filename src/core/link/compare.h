#ifndef UNLISTED_LINK_COMPARE_H
#define UNLISTED_LINK_COMPARE_H

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace unlisted::link {

// How two records compare on one field is a state: blank, a grade of error from 1 (the slightest)
// to kDifferent, or kExact plus the band of the shared value's frequency. R/link-fields.R names
// the grades.
constexpr int kBlank = 0;
constexpr int kDifferent = 7;
constexpr int kExact = 8;
constexpr int kStates = 32;
constexpr int kMaxFields = 12;

struct States {
  std::array<std::uint8_t, kMaxFields> of{};
  unsigned unsettled = 0;  // a bit for each field whose grade may be worse than it says
};

enum class Kind : std::uint8_t { kName, kDate, kNumber, kCategory };

// What can be compared of a value without reading its text. Each record holds a copy.
struct Sketch {
  int code = -1;              // -1 for a blank
  std::uint32_t letters = 0;  // a bit for each character in it
  std::uint64_t bits = 0;     // a bit for each word; for a date, a byte for each digit
  double number = 0;          // for a date, its day, or NaN if the calendar has no such day
  std::uint8_t length = 0;
  std::uint8_t most = 0;   // the edits that still leave it similar
  std::uint8_t exact = 0;  // the state where another record has it too
};

// One distinct value of a field.
struct Value {
  // `spelling` has single spaces between words. A date is spelt yyyymmdd.
  Value(Kind kind, const std::string& spelling, double number, int code, int band);

  Sketch sketch;
  std::string text;  // without spaces
  std::vector<std::size_t> words;
};

struct Field {
  Kind kind;
  double close;               // numbers this far apart are close
  std::vector<Value> values;  // the same in all fields of names
};

class Records {
 public:
  // `codes` has each record's fields in turn: an index of `values`, or -1 for a blank.
  Records(std::vector<Field> fields, const std::vector<int>& codes);

  int fields() const { return static_cast<int>(fields_.size()); }
  int size() const { return static_cast<int>(sketches_.size() / fields_.size()); }

  // Two fields of names are compared crosswise where that makes both alike.
  States compare(int x, int y) const {
    States states = at_best(x, y);
    for (int f = 0; f < fields(); ++f) settle(x, y, f, states);
    return states;
  }

  // Much quicker. Blank, exact and different are right, and no grade is worse than the true one.
  States at_best(int x, int y) const;

  // Makes field `f` of `at_best()` right. Returns whether it changed.
  bool settle(int x, int y, int f, States& states) const;

 private:
  const Sketch* sketches(int record) const { return &sketches_[record * fields_.size()]; }

  std::vector<Field> fields_;
  std::vector<Sketch> sketches_;
  std::vector<std::pair<int, int>> swappable_;
};

}  // namespace unlisted::link

#endif
