#ifndef UNLISTED_PANEL_FACTORS_H
#define UNLISTED_PANEL_FACTORS_H

#include "core/panel/life.h"
#include "core/panel/patterns.h"
#include "core/panel/spread.h"

namespace unlisted::panel {

struct Design {
  LifeDesign life;
  ListDesign lists;
  Matrix traces;  // 0 or 1; lingering lists by their patterns, of which the first is blank
};

// The probabilities that the graphs multiply, in the places that Layout gives them. Coefficients,
// gradients and usage are in Layout's order too.
class Factors {
 public:
  Factors(const Design& design, const Layout& layout);

  // Does nothing if the coefficients are the last ones.
  void set(const Vector& coefficients);

  // As set(), and makes ready for add_gradient() and spread_mixtures().
  void set_with_gradients(const Vector& coefficients);

  const Vector& logs() const { return logs_; }
  const Vector& shares() const { return shares_; }

  // Each class's expected list features, in a column.
  Matrix class_features() const { return patterns_.class_features(); }

  // Adds the gradient of a factor's log to a vector of one lane.
  void add_gradient(int factor, double* gradient) const;

  // Passes on the variance between the classes of each mixture.
  void spread_mixtures(const Vector& usage, Spread& spread) const;

  // Hands the usage of each mixture on to its classes.
  void split_mixtures(Vector& usage) const;

  // Returns the complete-data score from split usage, and fills the information if not null.
  Vector complete_derivatives(const Vector& usage, Matrix* information);

 private:
  void add_share_gradient(int c, double weight, double* gradient) const;

  const Design& design_;
  const Layout& layout_;
  Life life_;
  Patterns patterns_;

  bool ready_ = false, has_gradients_ = false;
  Vector coefficients_, logs_;
  Vector shares_, lingers_;
  Matrix membership_;  // the posterior of each class, by symbol
};

}  // namespace unlisted::panel

#endif
