#ifndef UNLISTED_SEARCH_FITTERS_H
#define UNLISTED_SEARCH_FITTERS_H

// How each kind of model is cut down to some of its columns.

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "core/logit/mixture.h"
#include "core/optimize/linalg.h"
#include "core/search/fitter.h"

namespace unlisted {

// For a TableLikelihood or a FactoredLikelihood.
//
// Lists that never overlap are the usual reason for a boundary. Their coefficient is minus
// infinity whatever the others are, so emptying its cells at once spares Newton the walk there.
template <typename Loglinear>
class TableFitter final : public Fitter {
 public:
  TableFitter(Loglinear upper, const SearchSpec& spec, Context& context)
      : Fitter(spec, context), likelihood_(std::move(upper)), empty_(likelihood_.empty_columns()) {}

  std::unique_ptr<Fitter> clone() const override { return std::make_unique<TableFitter>(*this); }
  Likelihood& likelihood() override { return likelihood_; }
  bool may_alias() const override { return likelihood_.may_alias(); }

  void set_counts(const Vector& counts) override {
    likelihood_.set_counts(counts);
    empty_ = likelihood_.empty_columns();
  }

  Vector widen(const Vector& values) const override {
    constexpr double kMinusInfinity = -50;
    Vector wide = Vector::Zero(static_cast<Index>(empty_.size()));
    for (Index j = 0; j < values.size(); ++j) wide[free_[j]] = values[j];
    for (const int column : emptied_) wide[column] = kMinusInfinity;
    return wide;
  }

 private:
  void drop_aliased(std::vector<int>& columns) override {
    likelihood_.select(columns, {});
    std::vector<int> kept = independent_columns(likelihood_.support_gram());
    for (int& column : kept) column = columns[column];
    columns = std::move(kept);
  }

  void select(const std::vector<int>& columns) override {
    free_.clear();
    emptied_.clear();
    for (const int column : columns) (empty_[column] ? emptied_ : free_).push_back(column);
    likelihood_.select(free_, emptied_);
  }

  Vector narrow(const Vector& wide) const override {
    return Vector::NullaryExpr(static_cast<Index>(free_.size()),
                               [&](Index j) { return wide[free_[j]]; });
  }

  Loglinear likelihood_;
  std::vector<bool> empty_;
  std::vector<int> free_, emptied_;
};

// A logit model's parameters are decorrelated mixtures of its coefficients, so a sub-model is a
// subspace of them, not a subset.
class LogitFitter final : public Fitter {
 public:
  // Column j of `directions` is the change in the parameters that moves coefficient j alone. Every
  // class has coefficients of its own.
  LogitFitter(const LogitMixture& upper, Matrix directions, const SearchSpec& spec,
              Context& context);

  std::unique_ptr<Fitter> clone() const override;
  void set_counts(const Vector& counts) override { likelihood_.set_counts(counts); }
  Likelihood& likelihood() override { return likelihood_; }
  Vector widen(const Vector& values) const override { return span_ * values; }

 private:
  void select(const std::vector<int>& columns) override;
  Vector narrow(const Vector& wide) const override { return span_.transpose() * wide; }

  LogitMixture likelihood_;
  std::shared_ptr<const LogitModel> upper_;
  Matrix directions_;
  Matrix span_;  // orthonormal: the upper model's parameters by the selected model's
};

}  // namespace unlisted

#endif
