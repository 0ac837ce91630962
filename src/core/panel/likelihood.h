#ifndef UNLISTED_PANEL_LIKELIHOOD_H
#define UNLISTED_PANEL_LIKELIHOOD_H

#include <functional>
#include <memory>
#include <vector>

#include "core/optimize/context.h"
#include "core/optimize/likelihood.h"
#include "core/panel/model.h"
#include "core/panel/pass.h"

namespace unlisted::panel {

// The likelihood of either method, with its exact information. The units of a Groups are cells.
// Sizes are expectations given the data: a person's record of the year for the population method,
// and their whole history for the individual method.
class PanelLikelihood final : public Likelihood {
 public:
  PanelLikelihood(std::shared_ptr<const Model> model, const Vector& counts, Context& context);

  std::unique_ptr<Likelihood> clone() const override;
  Index parameters() const override { return model_->jacobian.cols(); }
  double people() const override { return record_counts_.sum(); }
  void set_counts(const Vector& counts) override;
  double value(const Vector& theta) override;
  double derivatives(const Vector& theta, Vector& score, Matrix& information) override;
  Sizes sizes(const Vector& theta, const Groups& groups, bool with_gradient) override;
  double missed(const Vector& theta) override;
  double log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                  Matrix* hessian) override;
  void damping_metric(const Matrix& information, Matrix& metric) override;
  bool em_step(Vector& theta) override;
  void prepare_start(Vector& theta) override;
  void order_classes(Vector& theta) override;
  void match_classes(Vector& theta, const Vector& reference) override;

  // The value, and the score alone.
  double gradient(const Vector& theta, Vector& score);

  // The expected number of people in each State (rows) and cell.
  Matrix states(const Vector& theta);

  // For each of the problem's rows (columns here).
  struct Posterior {
    Vector value;    // its log-probability
    Matrix missed;   // by year, or one row for a record: the probability of being present unseen
    Matrix classes;  // by lane
  };
  Posterior posterior(const Vector& theta);

  // For the population method on linked data: the sum over people of the outer product of their
  // scores. Beyond about `limit` histories it takes a weighted systematic sample, which favours
  // those with large scores; `scale` weights the squared score of each parameter to measure that.
  // `missed` is that of the individual method's posterior().
  struct ScoreMoments {
    Matrix variance;
    Matrix with_error;  // parameters by cells: the covariance with the error in the cell's size
  };
  ScoreMoments score_moments(const Vector& theta, const Vector& history_counts,
                             const Eigen::Ref<const Matrix>& missed, const Vector& scale,
                             double limit);

 private:
  using GroupTask = std::function<void(int chunk, int group, Pass& pass)>;

  // Sets the factors, and calls `task` after each group's forward pass.
  void each_group(const Vector& theta, const GroupTask& task);

  // The group's log-likelihood. With `usage`, also runs the backward pass.
  double weigh(int group, Pass& pass, double* usage, Matrix* states = nullptr) const;

  // The variance within the nodes and rows of a group that weigh() has been through.
  void spread(int group, Pass& pass, Directions directions, Spread& sink) const;

  // Returns the value, and fills usage_ and, if not null, the information lost.
  double expect(const Vector& theta, Matrix* lost);

  void relabel(Vector& theta, const std::vector<int>& order) const;
  const Layout& layout() const { return model_->layout; }
  const double* counts_of(int group) const { return counts_.data() + model_->first_row(group); }

  std::shared_ptr<const Model> model_;
  Context& context_;
  Factors factors_;
  std::vector<Pass> passes_;  // one a thread

  Vector counts_, record_counts_;
  std::vector<Vector> node_counts_;  // with one lane: the rows' own use of each group's nodes,
  Vector factor_counts_;             // and of the factors
  Vector usage_;                     // of the factors, after expect()
  Matrix complete_;                  // the complete-data information of the last derivatives()

  // What log_size() has learned of the Hessian of the target that it was last asked about.
  struct Secant {
    const SizeTarget* target = nullptr;
    Vector theta, gradient;
    Matrix hessian;
  } secant_;
};

}  // namespace unlisted::panel

#endif
