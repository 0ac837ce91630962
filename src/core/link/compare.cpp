#include "core/link/compare.h"

#include <algorithm>
#include <cmath>

namespace unlisted::link {
namespace {

constexpr int kLongest = 63;  // characters beyond these are not compared

// Insertions, deletions, substitutions and swaps of neighbours: the optimal string alignment. This
// is Hyyro's (2003) form of it, which holds a column of the table as bits that say where it rises
// and where it falls. `a` is not empty.
int alignment(const std::string& a, const std::string& b) {
  std::array<std::uint64_t, 256> places;  // where each character of `b` is in `a`
  for (const unsigned char letter : b) places[letter] = 0;
  for (const unsigned char letter : a) places[letter] = 0;
  for (std::size_t i = 0; i < a.size(); ++i) places[static_cast<unsigned char>(a[i])] |= 1ULL << i;
  const std::size_t last = a.size() - 1;
  std::uint64_t rises = ~0ULL, falls = 0, level = 0, before = 0;
  auto edits = static_cast<int>(a.size());
  for (const unsigned char letter : b) {
    const std::uint64_t equal = places[letter];
    const std::uint64_t turned = ((~level & equal) << 1U) & before;
    level = (((equal & rises) + rises) ^ rises) | equal | falls | turned;
    const std::uint64_t more = falls | ~(level | rises), fewer = level & rises;
    edits += static_cast<int>((more >> last) & 1U) - static_cast<int>((fewer >> last) & 1U);
    rises = fewer << 1U | ~(level | more << 1U | 1U);
    falls = level & (more << 1U | 1U);
    before = equal;
  }
  return edits;
}

// A lower bound on the edits. Each character that the other lacks takes one of its own.
inline int least_edits(const Sketch& a, const Sketch& b) {
  // The bits of both halves are counted at once.
  std::uint64_t bits = std::uint64_t{a.letters & ~b.letters} << 32U | (b.letters & ~a.letters);
  bits -= (bits >> 1U) & 0x5555555555555555ULL;
  bits = (bits & 0x3333333333333333ULL) + ((bits >> 2U) & 0x3333333333333333ULL);
  bits = ((bits + (bits >> 4U)) & 0x0F0F0F0F0F0F0F0FULL) * 0x01010101ULL;
  const auto lacking = static_cast<int>(std::max((bits >> 24U) & 0xFFU, bits >> 56U));
  return std::max({lacking, std::abs(a.length - b.length), 1});
}

// `part`: is one an initial, a short form, or one of two surnames? `word`: do they share one?
inline int name_grade(const Sketch& a, const Sketch& b, int edits, bool part, bool word) {
  const int most = std::max(a.most, b.most);
  int grade = edits <= most ? 5 : kDifferent;
  grade = word ? 4 : grade;
  grade = part ? 3 : grade;
  return edits <= std::min(most, 2) ? edits : grade;
}

inline int number_grade(const Sketch& a, const Sketch& b, int edits, double close) {
  const double gap = std::abs(a.number - b.number);
  const int most = std::max(a.most, b.most);
  // Among long numbers such as ids, a slip of the finger says far more than closeness does.
  if (gap <= close && (most < 2 || edits == 1)) return 1;
  if (edits <= most) return edits + 1;
  return gap <= 4 * close ? 4 : kDifferent;
}

inline int category_grade(const Sketch& a, const Sketch& b, int edits) {
  return edits <= std::max(a.most, b.most) ? edits : kDifferent;
}

// The bytes of `bits` are yyyymmdd, from the lowest.
inline int date_grade(const Sketch& a, const Sketch& b) {
  const std::uint64_t apart = a.bits ^ b.bits;
  const std::uint64_t unequal = ((apart + 0x0F0F0F0F0F0F0F0FULL) >> 4U) & 0x0101010101010101ULL;
  const auto digits = static_cast<int>((unequal * 0x0101010101010101ULL) >> 56U);
  const bool year = (apart << 32U) != 0;
  const int parts = static_cast<int>(year) + static_cast<int>(((apart >> 32U) & 0xFFFFU) != 0) +
                    static_cast<int>((apart >> 48U) != 0);
  const double days = std::abs(a.number - b.number);
  if (digits > 2 && parts > 1 && year && !(days <= 731)) return kDifferent;

  const auto month_day = static_cast<std::uint32_t>(a.bits >> 32U);
  if (!year && (month_day << 16U | month_day >> 16U) == b.bits >> 32U) return 1;
  if (days == 1 || days == 30 || days == 31 || days == 365 || days == 366) return 2;
  // Two neighbouring digits changed places.
  const std::uint64_t moved = (unequal & (unequal >> 8U)) * 0xFFU;
  const bool turned = digits == 2 && moved != 0 && ((a.bits ^ (b.bits >> 8U)) & moved) == 0 &&
                      ((b.bits ^ (a.bits >> 8U)) & moved) == 0;
  if (digits == 1 || turned) return 3;
  if (parts == 1) return 4;
  if (digits == 2) return 5;
  return days <= 731 ? 6 : kDifferent;
}

inline int hoped_state(const Field& field, const Sketch& a, const Sketch& b) {
  if (a.code < 0 || b.code < 0) return kBlank;
  if (a.code == b.code) return a.exact;
  if (field.kind == Kind::kDate) return date_grade(a, b);
  const int edits = least_edits(a, b);
  if (field.kind == Kind::kCategory) return category_grade(a, b, edits);
  if (field.kind == Kind::kNumber) return number_grade(a, b, edits, field.close);
  const std::uint32_t both = a.letters & b.letters;
  return name_grade(a, b, edits, both == a.letters || both == b.letters, (a.bits & b.bits) != 0);
}

bool is_part(const std::string& brief, const std::string& full) {
  if (brief.size() > full.size()) return is_part(full, brief);
  return std::equal(brief.begin(), brief.end(), full.begin()) ||
         (brief.size() > 2 && std::equal(brief.rbegin(), brief.rend(), full.rbegin()));
}

// For two different values of any kind but dates.
int true_grade(const Field& field, const Sketch& a, const Sketch& b) {
  const Value &x = field.values[a.code], &y = field.values[b.code];
  int edits = least_edits(a, b);
  if (edits <= std::max(a.most, b.most)) edits = std::max(alignment(x.text, y.text), 1);
  if (field.kind == Kind::kCategory) return category_grade(a, b, edits);
  if (field.kind == Kind::kNumber) return number_grade(a, b, edits, field.close);
  const bool word = std::find_first_of(x.words.begin(), x.words.end(), y.words.begin(),
                                       y.words.end()) != x.words.end();
  return name_grade(a, b, edits, is_part(x.text, y.text), word);
}

inline bool is_near(int state) { return state > kBlank && state < kDifferent; }

}  // namespace

Value::Value(Kind kind, const std::string& spelling, double number, int code, int band) {
  for (std::size_t begin = 0; begin < spelling.size();) {
    const std::size_t end = std::min(spelling.find(' ', begin), spelling.size());
    text.append(spelling, begin, end - begin);
    // Particles such as "de" and "al" are shared by too many to count.
    if (kind == Kind::kName && end - begin > 2) {
      std::size_t hash = 0;
      for (std::size_t i = begin; i < end; ++i) {
        hash = hash * 131 + static_cast<unsigned char>(spelling[i]);
      }
      words.push_back(hash);
      sketch.bits |= 1ULL << (hash % 61);
    }
    begin = end + 1;
  }
  if (text.size() > kLongest) text.resize(kLongest);
  const int length = static_cast<int>(text.size());
  for (int i = 0; i < length; ++i) {
    const auto letter = static_cast<unsigned char>(text[i]);
    sketch.letters |= 1U << (letter % 32U);
    if (kind == Kind::kDate && i < 8) sketch.bits |= std::uint64_t{letter % 16U} << (8U * i);
  }
  sketch.code = code;
  sketch.number = number;
  sketch.length = length;
  sketch.exact = kExact + band;
  if (kind == Kind::kName) {
    sketch.most = length < 2 ? 0 : std::max(2 * length / 5, 1);
  } else {
    sketch.most = std::min(kind == Kind::kNumber ? (length + 1) / 3 : length / 4, 2);
  }
}

Records::Records(std::vector<Field> fields, const std::vector<int>& codes)
    : fields_(std::move(fields)), sketches_(codes.size()) {
  for (std::size_t i = 0; i < codes.size(); ++i) {
    if (codes[i] >= 0) sketches_[i] = fields_[i % fields_.size()].values[codes[i]].sketch;
  }
  for (int f = 0; f < this->fields(); ++f) {
    for (int g = 0; g < f; ++g) {
      if (fields_[f].kind == Kind::kName && fields_[g].kind == Kind::kName) {
        swappable_.emplace_back(g, f);
      }
    }
  }
}

States Records::at_best(int x, int y) const {
  const Sketch *a = sketches(x), *b = sketches(y);
  States found;
  for (int f = 0; f < fields(); ++f) {
    const int state = hoped_state(fields_[f], a[f], b[f]);
    found.of[f] = state;
    found.unsettled |= static_cast<unsigned>(is_near(state) && fields_[f].kind != Kind::kDate) << f;
  }
  for (const auto& [f, g] : swappable_) {
    if (a[f].code != b[g].code && a[g].code != b[f].code) continue;
    if (found.of[f] >= kExact || found.of[g] >= kExact) continue;
    const auto crosswise = [&](int own, int other) {
      const int state = hoped_state(fields_[own], a[own], b[other]);
      return is_near(state) ? true_grade(fields_[own], a[own], b[other]) : state;
    };
    const int one = crosswise(f, g), other = crosswise(g, f);
    const int worse = std::min(one, other);
    if (std::max(one, other) >= kExact && (worse >= kExact || (worse > kBlank && worse <= 3))) {
      found.of[f] = one;
      found.of[g] = other;
      found.unsettled &= ~(1U << f | 1U << g);
    }
  }
  return found;
}

bool Records::settle(int x, int y, int f, States& states) const {
  if (((states.unsettled >> f) & 1U) == 0) return false;
  const int hoped = states.of[f];
  states.of[f] = true_grade(fields_[f], sketches(x)[f], sketches(y)[f]);
  states.unsettled &= ~(1U << f);
  return states.of[f] != hoped;
}

}  // namespace unlisted::link
