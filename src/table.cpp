#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

#include "core/optimize/linalg.h"
#include "table_bindings.h"

using namespace unlisted;
using Rcpp::Named;

TableLikelihood unlisted::as_table_likelihood(const Rcpp::List& problem, Context& context) {
  const Vector counts = as_vector(problem["counts"]);
  TableSpec spec;
  spec.levels = Rcpp::as<std::vector<int>>(problem["levels"]);
  spec.lists = problem["lists"];
  spec.latent = problem["latent"];
  spec.corners = as_indices(problem["corners"]);
  spec.map = as_matrix(problem["map"]);
  spec.base = as_vector(problem["base"]);
  spec.codes = as_indices(problem["codes"]);
  spec.patterns = static_cast<int>(counts.size());
  if (problem.containsElementNamed("lower")) {
    spec.lower = as_vector(problem["lower"]);
    spec.upper = as_vector(problem["upper"]);
  }
  return {std::make_shared<const Table>(std::move(spec)), counts, context};
}

namespace {

FactoredLikelihood as_factored_likelihood(const Rcpp::List& problem, Context& context) {
  using Cell = FactoredTable::Cell;
  const auto levels = Rcpp::as<std::vector<int>>(problem["levels"]);
  std::vector<Cell> corners;
  for (const double corner : Rcpp::NumericVector(problem["corners"])) {
    corners.push_back(static_cast<Cell>(corner) - 1);
  }
  const Rcpp::IntegerMatrix codes = problem["codes"];
  std::vector<Cell> patterns(codes.nrow());
  for (int axis = codes.ncol() - 1; axis >= 0; --axis) {
    for (int p = 0; p < codes.nrow(); ++p) {
      if (codes(p, axis) < 1 || codes(p, axis) > levels.at(axis)) {
        throw std::invalid_argument("the table's parts do not fit together");
      }
      patterns[p] = patterns[p] * levels[axis] + (codes(p, axis) - 1);
    }
  }
  return {std::make_shared<const FactoredTable>(levels, Rcpp::as<int>(problem["lists"]), corners,
                                                as_matrix(problem["map"]), patterns),
          as_vector(problem["counts"]), context};
}

}  // namespace

std::unique_ptr<Likelihood> unlisted::make_table_likelihood(const Rcpp::List& problem,
                                                            Context& context) {
  if (problem.containsElementNamed("factored")) {
    return std::make_unique<FactoredLikelihood>(as_factored_likelihood(problem, context));
  }
  return std::make_unique<TableLikelihood>(as_table_likelihood(problem, context));
}

namespace {

Vector checked(const TableLikelihood& likelihood, SEXP theta) {
  Vector at = as_vector(theta);
  if (at.size() != likelihood.parameters()) {
    throw std::invalid_argument("the parameters do not belong to this model");
  }
  return at;
}

Rcpp::NumericVector pattern_means(const TableLikelihood& likelihood, const Vector& means) {
  Rcpp::NumericVector found(likelihood.counts().size());
  for (R_xlen_t p = 0; p < found.size(); ++p) found[p] = likelihood.pattern_mean(means, p);
  return found;
}

}  // namespace

// The design's independent columns, from 0, over the possible cells and over those on some list,
// and which patterns hold a possible cell.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_table_rank(const Rcpp::List& problem) {
  Context context = make_context(1);
  const TableLikelihood likelihood = as_table_likelihood(problem, context);
  Vector support = likelihood.design().new_table();
  likelihood.design().support(support);
  const auto independent = [&](Vector weights) {
    Matrix gram;
    likelihood.design().gram(weights, gram);
    return independent_columns(gram);
  };
  const std::vector<int> possible = independent(support);
  likelihood.table().clear_missed(support);
  return Rcpp::List::create(Named("possible") = possible, Named("listed") = independent(support),
                            Named("cells") = pattern_means(likelihood, support));
}

// Without the table: the independent columns, from 0, and the work of the model with `columns`.
// [[Rcpp::export(rng = false)]]
std::vector<int> core_factored_rank(const Rcpp::List& problem) {
  Context context = make_context(1);
  return independent_columns(as_factored_likelihood(problem, context).support_gram());
}

// [[Rcpp::export(rng = false)]]
double core_factored_work(const Rcpp::List& problem, SEXP columns) {
  Context context = make_context(1);
  FactoredLikelihood likelihood = as_factored_likelihood(problem, context);
  likelihood.select(as_indices(columns), {});
  return likelihood.work();
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_table_cells(const Rcpp::List& problem, SEXP theta) {
  Context context = make_context(1);
  TableLikelihood likelihood = as_table_likelihood(problem, context);
  const Vector& means = likelihood.means(checked(likelihood, theta));
  const int cells = likelihood.table().shape.cells();
  Vector completed;
  likelihood.complete(means, completed);
  return Rcpp::List::create(Named("means") = to_r(Vector(means.head(cells))),
                            Named("completed") = to_r(Vector(completed.head(cells))),
                            Named("patterns") = pattern_means(likelihood, means));
}

// The mean and variance of each pattern's count, given its bounds.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_table_counts(const Rcpp::List& problem, SEXP theta) {
  Context context = make_context(1);
  TableLikelihood likelihood = as_table_likelihood(problem, context);
  const Vector& means = likelihood.means(checked(likelihood, theta));
  Vector mean(likelihood.counts().size()), variance(mean.size());
  for (Index p = 0; p < mean.size(); ++p) {
    const BoundedCount people = likelihood.count(means, p);
    mean[p] = people.mean;
    variance[p] = people.variance;
  }
  return Rcpp::List::create(Named("mean") = to_r(mean), Named("variance") = to_r(variance),
                            Named("rate") = pattern_means(likelihood, means));
}

// The cells' means at each column of `thetas`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_table_means(const Rcpp::List& problem, SEXP thetas) {
  Context context = make_context(1);
  TableLikelihood likelihood = as_table_likelihood(problem, context);
  const Matrix at = as_matrix(thetas);
  if (at.rows() != likelihood.parameters()) {
    throw std::invalid_argument("the parameters do not belong to this model");
  }
  Matrix means(likelihood.table().shape.cells(), at.cols());
  for (Index j = 0; j < at.cols(); ++j) {
    context.check();
    means.col(j) = likelihood.means(at.col(j)).head(means.rows());
  }
  return to_r(means);
}

// The patterns' means under the maximal model.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_table_saturated(const Rcpp::List& problem) {
  Context context = make_context(1);
  TableLikelihood likelihood = as_table_likelihood(problem, context);
  return pattern_means(likelihood, likelihood.saturated_means());
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_table_memberships(const Rcpp::List& problem, SEXP theta,
                                           const Rcpp::List& groups) {
  Context context = make_context(1);
  TableLikelihood likelihood = as_table_likelihood(problem, context);
  return to_r(likelihood.memberships(checked(likelihood, theta), as_groups(groups)));
}

// The sum of each group's means, and its gradient.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_table_totals(const Rcpp::List& problem, SEXP theta, const Rcpp::List& groups) {
  Context context = make_context(1);
  TableLikelihood likelihood = as_table_likelihood(problem, context);
  const Vector at = checked(likelihood, theta);
  SizeTarget target{as_groups(groups), 0, true};
  Vector totals(target.groups.count), gradient;
  Matrix gradients = Matrix::Zero(at.size(), target.groups.count);
  for (; target.group < target.groups.count; ++target.group) {
    context.check();
    const double total = std::exp(likelihood.log_size(at, target, &gradient, nullptr));
    totals[target.group] = total;
    if (total > 0) gradients.col(target.group) = total * gradient;
  }
  return Rcpp::List::create(Named("total") = to_r(totals), Named("gradient") = to_r(gradients));
}

// Each column of `values`, a function on a small table, as a combination of that table's corners.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_table_corners(const std::vector<int>& levels, SEXP values) {
  const Shape shape(levels);
  Matrix columns = as_matrix(values);
  if (columns.rows() != shape.cells()) throw std::invalid_argument("one value a cell is needed");
  for (Index j = 0; j < columns.cols(); ++j) shape.difference(&columns(0, j));
  return to_r(columns);
}
