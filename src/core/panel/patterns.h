#ifndef UNLISTED_PANEL_PATTERNS_H
#define UNLISTED_PANEL_PATTERNS_H

#include <vector>

#include "core/logit/distribution.h"
#include "core/logit/effects.h"
#include "core/panel/lists.h"

namespace unlisted::panel {

// A symbol is a list pattern in one profile of the lists' covariates.
struct ListDesign {
  ListEffects effects;
  Matrix x;  // profiles by covariate columns
  std::vector<int> symbol_profile;
  std::vector<ListSet> symbol_pattern;

  int symbols() const { return static_cast<int>(symbol_profile.size()); }

  // A class's coefficients here are the values of the slots.
  Index coefficients() const { return effects.slots(); }
};

// The probability of each symbol for someone present. Arrays are by symbol, then class.
class Patterns {
 public:
  Patterns(const ListDesign& design, int classes);

  // Reads a block of coefficients for each class.
  void set(const double* coefficients, double* logs);

  // Finds the gradient of each log-probability in its own class's block.
  void find_gradients();
  auto gradient(Index symbol_and_class) const { return gradients_.col(symbol_and_class); }

  // Adds the complete-data score and, if not null, information. The first block is at `first`.
  void add_derivatives(const double* usage, Index first, Vector& score, Matrix* information);

  // Each class's expected features in every profile, in a column.
  Matrix class_features() const;

 private:
  Matrix information_of(int c, const Vector& people);

  const ListDesign& design_;
  int classes_;
  HistoryDistribution distribution_;
  std::vector<int> first_slot_;          // of each feature, then the number of slots
  Lists active_;                         // the features of each symbol
  std::vector<Matrix> natural_, means_;  // for each class: profiles by features
  Matrix gradients_;
};

}  // namespace unlisted::panel

#endif
