#ifndef UNLISTED_BAYES_EFFECTS_H
#define UNLISTED_BAYES_EFFECTS_H

#include <array>
#include <vector>

#include "core/bayes/model.h"

namespace unlisted::bayes {

// A node's effects fall into four orthogonal parts: the number seen, all lists together, the lists
// against each other, and their dependence.
constexpr int kParts = 4;

// The normal prior of the effects. Each part of each term has its own scale, and in an ordered term
// its own correlation between neighbouring levels.
class Effects {
 public:
  // `guesses`: by part, the scale that is believed before the data are seen.
  Effects(const Model& model, const Vector& guesses);

  // The log density without its constant. Adds to `gradient` unless that is null.
  double value(const Eigen::Ref<const Vector>& x, Vector* gradient) const;
  void add_information(Blocks& to) const;

  // One step of empirical Bayes, from the posterior's centre and columns with its covariance.
  // Returns the largest change in the log of a scale.
  double learn(const Vector& x, const Matrix& deviations);

  // Terms by parts.
  Matrix scales() const;

 private:
  struct Part {
    Matrix projection;
    double guess = 0, scale = 0, correlation = 0;
  };
  struct Prior {
    std::array<Part, kParts> parts;
    Matrix inner, end, between;  // blocks of the precision
  };

  void refresh();

  const std::vector<Term>& terms_;
  Index width_;
  std::vector<Prior> priors_;
};

}  // namespace unlisted::bayes

#endif
