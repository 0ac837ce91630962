#ifndef UNLISTED_TABLE_LIKELIHOOD_H
#define UNLISTED_TABLE_LIKELIHOOD_H

#include <memory>
#include <optional>
#include <vector>

#include "core/optimize/context.h"
#include "core/optimize/likelihood.h"
#include "core/table/bounded.h"
#include "core/table/design.h"
#include "core/table/ipf.h"

namespace unlisted {

// sum over patterns of count * log(the sum of its cells' means) - sum of the means on some list.
//
// A pattern whose count is only bounded gives the log of the Poisson chance of its bounds instead
// (Overstall and others 2014). Its entry in `counts` then only sets the scale.
class TableLikelihood final : public Likelihood {
 public:
  TableLikelihood(std::shared_ptr<const Table> table, const Vector& counts, Context& context);

  const Table& table() const { return *table_; }
  const Design& design() const { return design_; }
  const Vector& counts() const { return counts_; }

  // likelihood.cpp
  void select(const std::vector<int>& columns, const std::vector<int>& emptied);
  // By column: is it a corner on some list that nobody can be in?
  std::vector<bool> empty_columns() const;
  // Only I() terms, contrasts and impossible cells can make columns redundant, as this X'X shows.
  bool may_alias() const { return design_.mapped() || table_->base.size() > 0; }
  Matrix support_gram();
  const Vector& means(const Vector& theta);
  double pattern_mean(const Vector& means, Index pattern) const;
  // What the data say of a pattern's count. An exact one has no variance, and no log_chance.
  BoundedCount count(const Vector& means, Index pattern) const;
  std::unique_ptr<Likelihood> clone() const override;
  Index parameters() const override { return design_.columns(); }
  double people() const override { return people_; }
  void set_counts(const Vector& counts) override;
  double value(const Vector& theta) override;
  double constant() const override;
  double derivatives(const Vector& theta, Vector& score, Matrix& information) override;
  void damping_metric(const Matrix& information, Matrix& metric) override;
  double missed(const Vector& theta) override;

  // em.cpp
  // The E-step: each count shared over its cells in proportion to `means`, which fill the missed.
  // Without `use_bounds`, the entries in `counts` are taken as exact.
  void complete(const Vector& means, Vector& completed, bool use_bounds = true) const;
  bool em_step(Vector& theta) override;
  void prepare_start(Vector& theta) override;
  // The means that fit best with no model at all.
  Vector saturated_means();

  // sizes.cpp
  Sizes sizes(const Vector& theta, const Groups& groups, bool with_gradient) override;
  double log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                  Matrix* hessian) override;
  // Each pattern's chance of being in each group: patterns by groups.
  Matrix memberships(const Vector& theta, const Groups& groups);

  // limits.cpp
  Matrix diverging_directions(const Vector& theta, const Matrix& null_space) override;
  void judge_limits(const Vector& theta, const Matrix& diverging, const Groups& groups,
                    std::vector<Verdict>& verdicts) override;

  // classes.cpp
  void order_classes(Vector& theta) override;
  void match_classes(Vector& theta, const Vector& reference) override;

 private:
  void add_mean_products(const Pattern& pattern, double count, double total, Matrix& lower);
  void newton_m_step(const Vector& completed, Vector& theta);
  bool relabel(Vector& theta, int axis, const std::vector<int>& order);

  std::shared_ptr<const Table> table_;
  Context* context_;
  Design design_;
  std::optional<Ipf> ipf_;
  Vector counts_;
  double people_ = 0;

  // The optimiser asks several things at one point, so the last means and value are kept.
  Vector theta_, means_;
  std::optional<double> value_;
  bool has_means_ = false;

  Vector differentiated_at_, residuals_, weights_, block_, row_;
  std::vector<int> row_columns_;
};

}  // namespace unlisted

#endif
