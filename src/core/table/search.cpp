#include "core/table/search.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>
#include <utility>

#include "core/optimize/linalg.h"

namespace unlisted {

ModelFitter::ModelFitter(const TableLikelihood& upper, const SearchSpec& spec, Context& context)
    : likelihood_(upper), spec_(&spec), context_(&context) {
  const auto columns = static_cast<Index>(spec.space.term_of_column.size());
  if (columns != upper.parameters() || columns != spec.starts.rows() || spec.starts.cols() == 0) {
    throw std::invalid_argument("the search does not belong to this table");
  }
  set_counts(upper.counts());
}

// Lists that never overlap are the usual reason for a boundary. Their coefficient is minus
// infinity whatever the others are, so emptying its cells at once spares Newton the walk there.
void ModelFitter::set_counts(const Vector& counts) {
  likelihood_.set_counts(counts);
  const Table& table = likelihood_.table();
  empty_.assign(spec_->space.term_of_column.size(), false);
  if (table.map.size() > 0 || table.lists == 0) return;
  Vector reached;
  likelihood_.complete(Vector::Ones(table.shape.cells()), reached);
  table.shape.sum_over_corners(reached.data());
  for (std::size_t j = 0; j < empty_.size(); ++j) {
    empty_[j] = !table.missed(table.corners[j]) && reached[table.corners[j]] == 0;
  }
}

void ModelFitter::select(const Model& model) {
  const std::vector<int>& terms = spec_->space.term_of_column;
  columns_.clear();
  emptied_.clear();
  for (int j = 0; j < static_cast<int>(terms.size()); ++j) {
    if (terms[j] < 0 || model[terms[j]] != 0) columns_.push_back(j);
  }

  // Only I() terms and impossible cells can make columns redundant.
  if (likelihood_.design().mapped() || likelihood_.table().base.size() > 0) {
    likelihood_.select(columns_, emptied_);
    Vector support = likelihood_.design().new_table();
    Matrix gram;
    likelihood_.design().support(support);
    likelihood_.design().gram(support, gram);
    std::vector<int> kept = independent_columns(gram);
    for (int& column : kept) column = columns_[column];
    columns_ = std::move(kept);
  }
  const auto is_empty = [&](int column) { return empty_[column]; };
  std::copy_if(columns_.begin(), columns_.end(), std::back_inserter(emptied_), is_empty);
  columns_.erase(std::remove_if(columns_.begin(), columns_.end(), is_empty), columns_.end());
  likelihood_.select(columns_, emptied_);
}

Candidate ModelFitter::fit(const Model& model) {
  select(model);
  std::vector<Optimum> optima;
  optima.reserve(spec_->starts.cols());
  Vector theta(columns_.size());
  for (Index s = 0; s < spec_->starts.cols(); ++s) {
    for (Index j = 0; j < theta.size(); ++j) theta[j] = spec_->starts(columns_[j], s);
    likelihood_.prepare_start(theta);
    optima.push_back(maximise(likelihood_, theta, spec_->control, *context_));
  }
  outcome_ =
      classify(likelihood_, std::move(optima[best_optimum(optima, likelihood_.negligible())]));

  Candidate found{model, outcome_.optimum.value, outcome_.optimum.missed,
                  outcome_.rank + static_cast<Index>(emptied_.size()), outcome_.status};
  if (found.status == Status::kOk && !emptied_.empty()) found.status = Status::kBoundary;
  if (found.status <= Status::kNotIdentified) {
    const double penalty = spec_->bic ? std::log(likelihood_.people()) : 2.0;
    found.criterion = penalty * static_cast<double>(found.rank) - 2 * found.value;
  }
  return found;
}

Vector ModelFitter::widen(const Vector& values) const {
  constexpr double kMinusInfinity = -50;
  Vector wide = Vector::Zero(static_cast<Index>(empty_.size()));
  for (Index j = 0; j < values.size(); ++j) wide[columns_[j]] = values[j];
  for (const int column : emptied_) wide[column] = kMinusInfinity;
  return wide;
}

std::vector<Candidate> fit_models(std::vector<ModelFitter>& fitters,
                                  const std::vector<Model>& models, Context& context) {
  std::vector<Candidate> found(models.size());
  const auto count = static_cast<std::ptrdiff_t>(models.size());
  if (fitters.size() == 1) {
    for (std::ptrdiff_t i = 0; i < count; ++i) found[i] = fitters[0].fit(models[i]);
  } else {
    context.parallel_for(count,
                         [&](auto i, int worker) { found[i] = fitters[worker].fit(models[i]); });
  }
  return found;
}

std::vector<Candidate> stepwise(std::vector<ModelFitter>& fitters, const Space& space,
                                const Model& start, Context& context) {
  std::vector<Candidate> visited = fit_models(fitters, {start}, context);
  std::set<Model> seen{start};
  for (std::size_t best = 0;;) {
    std::vector<Model> fresh;
    for (Model& model : space.neighbours(visited[best].model)) {
      if (seen.insert(model).second) fresh.push_back(std::move(model));
    }
    const std::size_t before = best;
    for (Candidate& candidate : fit_models(fitters, fresh, context)) {
      if (candidate.criterion < visited[best].criterion - 1e-6) best = visited.size();
      visited.push_back(std::move(candidate));
    }
    if (best == before) return visited;
  }
}

}  // namespace unlisted
