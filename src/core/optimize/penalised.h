#ifndef UNLISTED_OPTIMIZE_PENALISED_H
#define UNLISTED_OPTIMIZE_PENALISED_H

#include <memory>
#include <vector>

#include "core/optimize/likelihood.h"

namespace unlisted {

// Independent standard normal residuals: root * theta, then for each partition in `classes` its
// groups' log sizes about their mean, times `share_weight`.
struct Prior {
  Matrix root;
  std::vector<Groups> classes;
  double share_weight = 0;
};

// Any model's log-likelihood, less half the sum of the squares of a prior's residuals.
class Penalised final : public Likelihood {
 public:
  // `rows` is the number of the model's counts.
  Penalised(std::unique_ptr<Likelihood> model, Prior prior, Index rows);
  Penalised(const Penalised& other);

  // The model's counts, which may be followed by a centre for each residual. A bootstrap draws
  // those too: otherwise what only the prior fixes would never vary.
  void set_counts(const Vector& counts) override;

  double value(const Vector& theta) override;
  double derivatives(const Vector& theta, Vector& score, Matrix& information) override;
  Matrix observed_information(const Vector& theta) override;
  void damping_metric(const Matrix& information, Matrix& metric) override;
  bool em_step(Vector& theta) override;
  void order_classes(Vector& theta) override;

  std::unique_ptr<Likelihood> clone() const override { return std::make_unique<Penalised>(*this); }
  Index parameters() const override { return model_->parameters(); }
  double people() const override { return model_->people(); }
  double constant() const override { return model_->constant(); }
  double missed(const Vector& theta) override { return model_->missed(theta); }
  void prepare_start(Vector& theta) override { model_->prepare_start(theta); }
  Sizes sizes(const Vector& theta, const Groups& groups, bool with_gradient) override {
    return model_->sizes(theta, groups, with_gradient);
  }
  void match_classes(Vector& theta, const Vector& reference) override {
    model_->match_classes(theta, reference);
  }
  Matrix diverging_directions(const Vector& theta, const Matrix& null_space) override {
    return model_->diverging_directions(theta, null_space);
  }
  void judge_limits(const Vector& theta, const Matrix& diverging, const Groups& groups,
                    std::vector<Verdict>& verdicts) override {
    model_->judge_limits(theta, diverging, groups, verdicts);
  }
  double log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                  Matrix* hessian) override {
    return model_->log_size(theta, target, gradient, hessian);
  }

 private:
  struct Fixed {
    Prior prior;
    Matrix precision;
    Index rows;
  };

  // With derivatives, fills `slope_` and `curvature_`.
  double penalty(const Vector& theta, bool with_derivatives);

  std::unique_ptr<Likelihood> model_;
  std::shared_ptr<const Fixed> fixed_;
  Vector centres_, slope_;
  Matrix curvature_, model_information_;
};

}  // namespace unlisted

#endif
