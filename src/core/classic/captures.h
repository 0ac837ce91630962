#ifndef UNLISTED_CLASSIC_CAPTURES_H
#define UNLISTED_CLASSIC_CAPTURES_H

#include <memory>
#include <vector>

#include "core/optimize/context.h"
#include "core/optimize/likelihood.h"

namespace unlisted {

// The Poisson model in which a history w with k captures has the log mean
//
//   design.row(k) * gamma + the sum over the lists j of w_j beta_j,   theta = (beta, gamma).
//
// Its sums over all histories are coefficients of the polynomial prod_j (1 + exp(beta_j) z), so t
// lists cost t^3 operations and no table. value() leaves out the log factorials of the counts.
class CaptureLikelihood final : public Likelihood {
 public:
  // `frequencies` and `design` have a row for each k from 0 to t, and the design's first column is
  // the intercept. `totals` has the people on each list, or is empty if every beta is 0.
  CaptureLikelihood(const Vector& totals, const Vector& frequencies, Matrix design,
                    Context& context);

  std::unique_ptr<Likelihood> clone() const override;
  Index parameters() const override { return observed_.size(); }
  double people() const override { return observed_[effects_]; }
  void set_counts(const Vector& counts) override;
  double value(const Vector& theta) override;
  double derivatives(const Vector& theta, Vector& score, Matrix& information) override;
  Sizes sizes(const Vector& theta, const Groups& groups, bool with_gradient) override;
  double missed(const Vector& theta) override;
  Matrix diverging_directions(const Vector& theta, const Matrix& null_space) override;
  void judge_limits(const Vector& theta, const Matrix& diverging, const Groups& groups,
                    std::vector<Verdict>& verdicts) override;

  // The expected people with each number of captures at the last value(), with 0 for none.
  const Vector& expected() const { return expected_; }

 private:
  Index lists_, effects_;
  Matrix design_;
  Vector observed_;  // the sufficient statistics
  Context& context_;

  // A history's mean is weight_[k] times its chance under independent lists.
  Vector chance_, escape_, weight_, expected_;
  Matrix before_;  // column j: the distribution of the captures on the lists before j
};

}  // namespace unlisted

#endif
