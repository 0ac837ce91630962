#ifndef UNLISTED_OPTIMIZE_LIKELIHOOD_H
#define UNLISTED_OPTIMIZE_LIKELIHOOD_H

#include <memory>
#include <vector>

#include "core/optimize/types.h"

namespace unlisted {

// A partition of a model's units (cells, or covariate profiles by class) into groups.
struct Groups {
  std::vector<int> index;  // the group of each unit, -1 for none; empty puts all in group 0
  int count = 1;

  int of(Index unit) const { return index.empty() ? 0 : index[unit]; }
};

// The size of each group is observed + missed.
struct Sizes {
  Sizes(int groups, Index parameters);

  Vector observed;  // an expected count where membership is uncertain
  Vector missed;
  Vector lowest;    // people known to be in the group: the size is never below this
  Vector highest;   // infinite unless the records bound the size
  Vector variance;  // of the true size about the estimate, were the parameters known
  Matrix gradient;  // of the size; parameters by groups, with no rows unless asked for
};

enum class Verdict { kFinite, kInfinite, kUndetermined };

// One group's size as the subject of a profile: its missed part, or all of it.
struct SizeTarget {
  Groups groups;
  int group = 0;
  bool whole = false;
};

// What a model supplies. Optimising, diagnosing, profiling and resampling use nothing else.
//
// Parameters are unconstrained, and scaled so that a change of 1 moves a linear predictor by
// about 1. An object holds scratch space, so each thread works on its own clone.
class Likelihood {
 public:
  virtual ~Likelihood() = default;

  // Clones share the data that never changes.
  virtual std::unique_ptr<Likelihood> clone() const = 0;
  virtual Index parameters() const = 0;

  // The sum of the counts, which sets the numerical resolution.
  virtual double people() const = 0;

  // Replaces the counts of the problem's rows, for a resample. Zeros are allowed.
  virtual void set_counts(const Vector& counts) = 0;

  // The log-likelihood is value() + constant(). Keep large constants out of value(), whose
  // differences steer the optimiser. Overflow gives -infinity or NaN, never an exception.
  virtual double value(const Vector& theta) = 0;
  virtual double constant() const { return 0; }

  // Returns value(), and fills the score and the whole symmetric information matrix.
  virtual double derivatives(const Vector& theta, Vector& score, Matrix& information) = 0;

  virtual Sizes sizes(const Vector& theta, const Groups& groups, bool with_gradient) = 0;

  // The rest have working defaults.

  // The total missed count, which the stopping rule watches.
  virtual double missed(const Vector& theta);

  // For standard errors and diagnosis. Override where derivatives() only approximates it.
  virtual Matrix observed_information(const Vector& theta);

  // A positive semi-definite matrix by which Newton damps its step, at the point of the last
  // derivatives() call. The complete-data information makes a damped step resemble EM.
  virtual void damping_metric(const Matrix& information, Matrix& metric);

  // One EM update in place. Returns false if the model has none.
  virtual bool em_step(Vector& /*theta*/) { return false; }

  // Turns a rough starting point from R into one that suits Newton.
  virtual void prepare_start(Vector& /*theta*/) {}

  // Relabel latent classes: largest first, or as in `reference`. The value must not change.
  virtual void order_classes(Vector& /*theta*/) {}
  virtual void match_classes(Vector& /*theta*/, const Vector& /*reference*/) {}

  // An orthonormal basis of the directions along which parameters run off to infinity, given one
  // of all directions without information.
  virtual Matrix diverging_directions(const Vector& theta, const Matrix& null_space);

  // Corrects the verdicts that the sizes' gradients gave, where the model knows its limits.
  virtual void judge_limits(const Vector& /*theta*/, const Matrix& /*diverging*/,
                            const Groups& /*groups*/, std::vector<Verdict>& /*verdicts*/) {}

  // The log of the target, with its gradient and Hessian where those are not null. The default
  // leaves the Hessian zero, which slows a profile without changing it.
  virtual double log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                          Matrix* hessian);

  // The smallest change in value() that rounding lets us see.
  double resolution() const;

  // Information, or an expected count, below this is taken for zero.
  double negligible() const { return 1000 * resolution(); }
};

}  // namespace unlisted

#endif
