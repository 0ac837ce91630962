#ifndef UNLISTED_TABLE_DERIVED_H
#define UNLISTED_TABLE_DERIVED_H

#include <cstdint>
#include <vector>

#include "core/optimize/context.h"

namespace unlisted {

// The people who share a history, in which bit j says whether they are on list j.
struct HistoryCount {
  std::uint64_t history;
  double people;
};

// A rule that predicts one list from others, and how well it does.
struct Derivation {
  // kOther is any function of the sources. R's `derivation_rules` names these in the same order.
  enum class Rule { kUnion, kIntersection, kOther };

  int list = 0;
  Rule rule = Rule::kUnion;
  std::uint64_t sources = 0;
  double exceptions = 0;  // people who break the rule
  // People who bear it out: the fewer of those whom it rightly puts on the list and those whom it
  // rightly keeps off. A list that finds nearly everyone agrees with any union, but has no support.
  double support = 0;
  double guesses = 0;  // people from whom the rule was read, and who cannot also bear it out

  // The exceptions for each supporter. Two are added, so that a handful of people prove nothing.
  double doubt() const { return (exceptions + guesses + 2) / support; }
};

// The lists that some rule predicts with a doubt of at most `most_doubt`, clearest first. Each is
// set aside before the next is sought, so that a copy does not implicate its original.
std::vector<Derivation> derived_lists(std::vector<HistoryCount> rows, int lists, double most_doubt,
                                      Context& context);

}  // namespace unlisted

#endif
