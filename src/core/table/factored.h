#ifndef UNLISTED_TABLE_FACTORED_H
#define UNLISTED_TABLE_FACTORED_H

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/optimize/context.h"
#include "core/optimize/likelihood.h"
#include "core/table/elimination.h"

namespace unlisted {

// A table with nothing missing, latent or impossible, whose cells are numbered but never stored.
// The low bits of a cell are its history, and the rest its stratum: the cross of the covariates.
struct FactoredTable {
  using Cell = std::uint64_t;

  FactoredTable(const std::vector<int>& levels, int list_count, std::vector<Cell> corner_cells,
                Matrix corner_map, std::vector<Cell> pattern_cells);

  ListSet history(Cell cell) const { return cell & ((Cell{1} << lists) - 1); }
  Index stratum(Cell cell) const { return static_cast<Index>(cell >> lists); }
  bool holds(int corner, Cell cell) const {
    return has_feature(cell, history(corners[corner])) && meets(corner, stratum(cell));
  }

  int lists;
  std::vector<Cell> corners, patterns;
  Matrix map;                                                // as in TableSpec
  Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> meets;  // corners by strata
};

// TableLikelihood's model and parameters, for many lists with few interactions. The units of a
// grouping are the cells, or else the strata.
class FactoredLikelihood final : public Likelihood {
 public:
  FactoredLikelihood(std::shared_ptr<const FactoredTable> table, const Vector& counts,
                     Context& context);

  // As in TableLikelihood.
  void select(const std::vector<int>& columns, const std::vector<int>& emptied);
  std::vector<bool> empty_columns() const;
  bool may_alias() const { return table_->map.size() > 0; }
  Matrix support_gram();

  // About how many operations derivatives() takes.
  double work() const { return sums_->work() * static_cast<double>(inside_.size()); }

  std::unique_ptr<Likelihood> clone() const override;
  Index parameters() const override { return may_alias() ? map_.cols() : free_; }
  double people() const override { return people_; }
  void set_counts(const Vector& counts) override;
  double value(const Vector& theta) override;
  double constant() const override;
  double derivatives(const Vector& theta, Vector& score, Matrix& information) override;
  void prepare_start(Vector& theta) override;
  Sizes sizes(const Vector& theta, const Groups& groups, bool with_gradient) override;
  double log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                  Matrix* hessian) override;
  Matrix diverging_directions(const Vector& theta, const Matrix& null_space) override;
  void judge_limits(const Vector& theta, const Matrix& diverging, const Groups& groups,
                    std::vector<Verdict>& verdicts) override;

 private:
  using Cell = FactoredTable::Cell;

  double evaluate(const Vector& theta, Vector* score, Matrix* information);
  Vector design_row(Cell cell) const;
  int group_of(const Groups& groups, Cell cell) const;

  std::shared_ptr<const FactoredTable> table_;
  Context* context_;
  Vector counts_;
  Vector observed_;  // the people in each of the table's corners
  double people_ = 0;

  std::vector<int> used_;  // corners: the free ones, then the emptied
  Index free_ = 0;
  Matrix map_;
  std::vector<int> feature_;              // of each corner in use
  std::vector<std::vector<int>> inside_;  // by stratum: the corners in use that meet it
  std::optional<Elimination> sums_;
  Vector weights_;
  Matrix products_;
};

}  // namespace unlisted

#endif
