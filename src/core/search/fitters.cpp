#include "core/search/fitters.h"

#include <cmath>

namespace unlisted {

double Fitter::penalty() { return spec_->bic ? std::log(likelihood().people()) : 2.0; }

std::vector<int> Fitter::columns(const Model& model) {
  const std::vector<int>& terms = spec_->space.term_of_column;
  std::vector<int> found;
  found.reserve(terms.size());
  for (int j = 0; j < static_cast<int>(terms.size()); ++j) {
    if (terms[j] < 0 || model[terms[j]] != 0) found.push_back(j);
  }
  if (may_alias()) drop_aliased(found);
  return found;
}

Candidate Fitter::fit(const Model& model) {
  const std::vector<int> own = columns(model);
  select(own);
  std::vector<Optimum> optima;
  optima.reserve(spec_->starts.cols());
  for (Index s = 0; s < spec_->starts.cols(); ++s) {
    Vector theta = narrow(spec_->starts.col(s));
    likelihood().prepare_start(theta);
    optima.push_back(maximise(likelihood(), theta, spec_->control, *context_));
  }
  outcome_ =
      classify(likelihood(), std::move(optima[best_optimum(optima, likelihood().negligible())]));

  const Index emptied = static_cast<Index>(own.size()) - likelihood().parameters();
  Candidate found{model, outcome_.optimum.value, outcome_.optimum.missed, outcome_.rank + emptied,
                  outcome_.status};
  if (found.status == Status::kOk && emptied > 0) found.status = Status::kBoundary;
  if (found.status <= Status::kNotIdentified) {
    found.criterion = penalty() * static_cast<double>(found.rank) - 2 * found.value;
  }
  return found;
}

namespace {

// The effects whose parameters are the columns of `span`, without the features that then drop out.
ListEffects restrict_effects(const ListEffects& upper, const Matrix& span) {
  const Matrix basis = upper.basis * span;
  std::vector<ListSet> sets;
  std::vector<int> slots, features, columns;
  for (int slot = 0; slot < basis.rows(); ++slot) {
    if (basis.row(slot).norm() < 1e-11 && upper.offset[slot] == 0) continue;
    const ListSet set = upper.features.sets[upper.slot_feature[slot]];
    if (sets.empty() || sets.back() != set) sets.push_back(set);
    slots.push_back(slot);
    features.push_back(static_cast<int>(sets.size()) - 1);
    columns.push_back(upper.slot_column[slot]);
  }
  const auto count = static_cast<Index>(slots.size());
  return {
      ListFeatures(upper.features.lists, sets),
      features,
      columns,
      Matrix::NullaryExpr(count, span.cols(), [&](Index i, Index j) { return basis(slots[i], j); }),
      Vector::NullaryExpr(count, [&](Index i) { return upper.offset[slots[i]]; }),
      span.cols(),
      upper.free_classes};
}

}  // namespace

LogitFitter::LogitFitter(const LogitMixture& upper, Matrix directions, const SearchSpec& spec,
                         Context& context)
    : Fitter(spec, context),
      likelihood_(upper),
      upper_(upper.model()),
      directions_(std::move(directions)) {}

std::unique_ptr<Fitter> LogitFitter::clone() const { return std::make_unique<LogitFitter>(*this); }

void LogitFitter::select(const std::vector<int>& columns) {
  span_.resize(directions_.rows(), static_cast<Index>(columns.size()));
  Index own = 0;
  for (Index j = 0; j < span_.cols(); ++j) {
    Vector column = directions_.col(columns[j]);
    // The second pass takes out the rounding of the first.
    for (int pass = 0; pass < 2; ++pass) {
      column -= span_.leftCols(j) * (span_.leftCols(j).transpose() * column);
    }
    span_.col(j) = column.normalized();
    if (columns[j] < upper_->effects.own) ++own;
  }
  likelihood_.set_model(std::make_shared<const LogitModel>(
      restrict_effects(upper_->effects, span_.topLeftCorner(upper_->effects.own, own)),
      upper_->classes, upper_->x, upper_->membership));
}

}  // namespace unlisted
