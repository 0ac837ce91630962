#ifndef UNLISTED_LOGIT_MIXTURE_H
#define UNLISTED_LOGIT_MIXTURE_H

#include <memory>

#include "core/logit/sums.h"
#include "core/optimize/likelihood.h"

namespace unlisted {

// A mixture of multinomial logits, conditional on being seen. Sizes are Horvitz-Thompson sums.
// The units of a grouping are cells by classes, with the cell varying fastest.
class LogitMixture : public Likelihood {
 public:
  LogitMixture(std::shared_ptr<const LogitModel> model, std::shared_ptr<const Rows> rows,
               const Vector& counts, Context& context);

  std::unique_ptr<Likelihood> clone() const override;
  Index parameters() const override { return model_->parameters(); }
  double people() const override { return people_; }
  void set_counts(const Vector& counts) override;
  double value(const Vector& theta) override;
  double derivatives(const Vector& theta, Vector& score, Matrix& information) override;
  double missed(const Vector& theta) override;

  // Another model for the same people and covariate columns.
  const std::shared_ptr<const LogitModel>& model() const { return model_; }
  void set_model(std::shared_ptr<const LogitModel> model);

  // The sum over people of the outer product of their scores.
  Matrix empirical_information(const Vector& theta);

  // In sizes.cpp.
  Sizes sizes(const Vector& theta, const Groups& groups, bool with_gradient) override;
  double log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                  Matrix* hessian) override;

  // In limits.cpp.
  Matrix diverging_directions(const Vector& theta, const Matrix& null_space) override;
  void judge_limits(const Vector& theta, const Matrix& diverging, const Groups& groups,
                    std::vector<Verdict>& verdicts) override;

  // In classes.cpp.
  bool em_step(Vector& theta) override;
  void prepare_start(Vector& theta) override;
  void order_classes(Vector& theta) override;
  void match_classes(Vector& theta, const Vector& reference) override;

 private:
  void set_records(Records records);

  // Adds a block's part of value(), after putting in any fixed posteriors.
  void add_value(Block& block, Index start, Sums& sums) const;

  // Moves a resample's sizes by its corrections, shared over the classes as the model expects.
  void correct_sizes(const Vector& theta, const Groups& groups, Sizes& sizes);

  // Records by classes.
  Columns posteriors(const Vector& theta);

  // The records, kept apart by cell if the grouping needs that.
  const Records& records_for(const Groups& groups);

  std::shared_ptr<const LogitModel> model_;
  std::shared_ptr<const Rows> rows_;
  std::shared_ptr<const Vector> counts_;
  std::shared_ptr<const Records> records_;
  std::shared_ptr<const Records> cell_records_;  // null until a grouping asks
  double people_ = 0;
  Context& context_;
  Sweep sweep_;

  // During an M-step, when value() and derivatives() describe the expected complete log-likelihood.
  const Columns* fixed_posteriors_ = nullptr;

  // The missed count comes free with a value, and the optimiser asks for it next.
  Vector last_theta_;
  double last_missed_ = kNaN;
};

}  // namespace unlisted

#endif
