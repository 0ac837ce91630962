// Models cross to R as raw matrices, one column a model and one row an optional term.

#include "core/search/search.h"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/optimize/assess.h"
#include "core/search/fitters.h"
#include "table_bindings.h"

using namespace unlisted;
using Rcpp::Named;

namespace {

Space as_space(const Rcpp::List& space) {
  Space found{as_indices(space["term_of_column"]), {}};
  const Rcpp::List parents = space["parents"];
  for (R_xlen_t term = 0; term < parents.size(); ++term) {
    found.parents.push_back(as_indices(parents[term]));
  }
  return found;
}

std::vector<Model> as_models(const Rcpp::RawMatrix& models, const Space& space) {
  if (models.nrow() != space.terms()) throw std::invalid_argument("the models have other terms");
  std::vector<Model> found(models.ncol());
  const Rbyte* next = RAW(models);
  for (Model& model : found) {
    model.assign(next, next + space.terms());
    next += space.terms();
  }
  return found;
}

std::unique_ptr<Fitter> make_fitter(const Rcpp::List& selection, const SearchSpec& spec,
                                    Context& context) {
  const Rcpp::List problem = selection["problem"];
  const std::unique_ptr<Likelihood> upper = make_likelihood(problem, context);
  const auto columns = static_cast<Index>(spec.space.term_of_column.size());
  if (columns != upper->parameters() || columns != spec.starts.rows() || spec.starts.cols() == 0) {
    throw std::invalid_argument("the search does not belong to this model");
  }
  if (const auto* table = dynamic_cast<const TableLikelihood*>(upper.get())) {
    return std::make_unique<TableFitter<TableLikelihood>>(*table, spec, context);
  }
  if (const auto* factored = dynamic_cast<const FactoredLikelihood*>(upper.get())) {
    return std::make_unique<TableFitter<FactoredLikelihood>>(*factored, spec, context);
  }
  return std::make_unique<LogitFitter>(dynamic_cast<const LogitMixture&>(*upper),
                                       as_matrix(selection["directions"]), spec, context);
}

// A selection, with a fitter for each thread.
struct SearchJob {
  SearchJob(const Rcpp::List& selection, const Rcpp::List& control)
      : context(make_context(control["threads"])),
        spec{as_space(selection["space"]), as_matrix(selection["starts"]), as_control(control),
             Rcpp::as<std::string>(selection["criterion"]) == "BIC"},
        method(Rcpp::as<std::string>(selection["method"])),
        most_fits(method == "exact" ? Rcpp::as<double>(selection["most_fits"]) : 0) {
    fitters.push_back(make_fitter(selection, spec, context));
    for (int i = 1; i < context.threads(); ++i) fitters.push_back(fitters[0]->clone());
  }

  // Fits `models`, or searches stepwise from the first, or finds the `keep` best of all.
  Ranking run(Fitters& own, const std::vector<Model>& models, int keep) {
    if (method == "exact") return best_models(own, spec.space, keep, keep > 1, most_fits, context);
    return {method == "stepwise" ? stepwise(own, spec.space, models.at(0), context)
                                 : fit_models(own, models, context)};
  }

  Context context;
  SearchSpec spec;
  std::string method;
  double most_fits;
  Fitters fitters;
};

Rcpp::List candidates_to_r(const std::vector<Candidate>& found, int terms, double constant) {
  const int n = static_cast<int>(found.size());
  Rcpp::RawMatrix models(terms, n);
  Rcpp::NumericVector loglik(n), missed(n);
  Rcpp::IntegerVector rank(n), status(n);
  for (int i = 0; i < n; ++i) {
    std::copy(found[i].model.begin(), found[i].model.end(), RAW(models) + R_xlen_t{i} * terms);
    loglik[i] = found[i].value + constant;
    missed[i] = found[i].missed;
    rank[i] = static_cast<int>(found[i].rank);
    status[i] = 1 + static_cast<int>(found[i].status);
  }
  return Rcpp::List::create(Named("models") = models, Named("loglik") = loglik,
                            Named("missed") = missed, Named("rank") = rank,
                            Named("status") = status);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
double core_count_models(const Rcpp::List& space, double enough) {
  return as_space(space).count(enough);
}

// [[Rcpp::export(rng = false)]]
Rcpp::RawMatrix core_list_models(const Rcpp::List& space, int count) {
  const Space models = as_space(space);
  Rcpp::RawMatrix found(models.terms(), count);
  R_xlen_t done = 0;
  models.enumerate([&](const Model& model) {
    if (done == count) throw std::length_error("there are more models than were counted");
    std::copy(model.begin(), model.end(), RAW(found) + done++ * models.terms());
  });
  return found;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_search(const Rcpp::List& selection, const Rcpp::RawMatrix& models, int keep,
                       const Rcpp::List& control) {
  SearchJob job(selection, control);
  const Ranking ranking = job.run(job.fitters, as_models(models, job.spec.space), keep);
  Rcpp::List found = candidates_to_r(ranking.models, job.spec.space.terms(),
                                     job.fitters[0]->likelihood().constant());
  if (job.method == "exact") {
    found["proof"] =
        Rcpp::List::create(Named("fitted") = ranking.fitted, Named("failed") = ranking.failed,
                           Named("weight_left_out") = ranking.left_out);
  }
  return found;
}

// The whole search again for each column of `counts`, which the threads share out.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_reselect(const Rcpp::List& selection, const Rcpp::RawMatrix& models, SEXP counts,
                         const Rcpp::List& control) {
  SearchJob job(selection, control);
  const std::vector<Model> wanted = as_models(models, job.spec.space);
  const Matrix resamples = as_matrix(counts);
  const Vector reference = as_vector(selection["theta"]);
  std::vector<Candidate> chosen(resamples.cols(), Candidate{wanted.at(0)});
  Matrix theta = Matrix::Zero(job.spec.starts.rows(), resamples.cols());
  Matrix travelled = theta;
  const std::unique_ptr<Likelihood> upper = job.fitters[0]->likelihood().clone();
  job.context.parallel_for(resamples.cols(), [&](std::ptrdiff_t i, int worker) {
    if (!(resamples.col(i).sum() > 0)) return;
    Fitters own;
    own.push_back(job.fitters[worker]->clone());
    Fitter& fitter = *own[0];
    fitter.set_counts(resamples.col(i));
    const std::vector<Candidate> found = job.run(own, wanted, 1).models;
    if (found.empty()) return;
    const auto best = std::min_element(found.begin(), found.end(), [](auto& a, auto& b) {
      return a.criterion < b.criterion - 1e-6;
    });
    chosen[i] = fitter.fit(best->model);
    Vector wide = fitter.widen(fitter.outcome().optimum.theta);
    upper->clone()->match_classes(wide, reference);
    theta.col(i) = wide;
    if (chosen[i].status != Status::kFailed) {
      travelled.col(i) = fitter.widen(fitter.outcome().travelled);
    }
  });
  Rcpp::List found = candidates_to_r(chosen, job.spec.space.terms(), 0);
  found["theta"] = to_r(theta);
  found["travelled"] = to_r(travelled);
  return found;
}

// The groups' sizes under each model, groups by models: NaN where not estimable.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_model_sizes(const Rcpp::List& selection, const Rcpp::RawMatrix& models,
                            const Rcpp::List& groups, const Rcpp::List& control) {
  SearchJob job(selection, control);
  const std::vector<Model> wanted = as_models(models, job.spec.space);
  const Groups partition = as_groups(groups);
  Matrix observed(partition.count, models.ncol());
  Matrix missed = observed, variance = observed;
  job.context.parallel_for(models.ncol(), [&](std::ptrdiff_t i, int worker) {
    Fitter& fitter = *job.fitters[worker];
    fitter.fit(wanted[i]);
    Vector theta = fitter.outcome().optimum.theta;
    fitter.likelihood().order_classes(theta);
    const Assessment shape = assess(fitter.likelihood(), theta, true);
    const Sizes sizes = fitter.likelihood().sizes(theta, partition, true);
    const auto verdicts = judge_sizes(fitter.likelihood(), theta, shape, partition);
    for (int g = 0; g < partition.count; ++g) {
      observed(g, i) = sizes.observed[g];
      missed(g, i) = verdicts[g] == Verdict::kFinite ? sizes.missed[g] : kNaN;
      variance(g, i) =
          sizes.variance[g] + sizes.gradient.col(g).dot(shape.covariance * sizes.gradient.col(g));
    }
  });
  return Rcpp::List::create(Named("observed") = to_r(observed), Named("missed") = to_r(missed),
                            Named("variance") = to_r(variance));
}

// Joins the `labels` of each model's terms. `optional` gives each term's row in `models`, or NA if
// every model has it; `covers` the terms that its label already implies.
// [[Rcpp::export(rng = false)]]
Rcpp::CharacterVector core_label_models(const Rcpp::RawMatrix& models,
                                        const std::vector<std::string>& labels, SEXP optional,
                                        const Rcpp::List& covers) {
  const std::vector<int> row = as_indices(optional);
  std::vector<std::vector<int>> implied;
  for (R_xlen_t term = 0; term < covers.size(); ++term) implied.push_back(as_indices(covers[term]));
  Rcpp::CharacterVector found(models.ncol());
  std::string text;
  Model hidden;
  for (int i = 0; i < models.ncol(); ++i) {
    text.clear();
    hidden.assign(labels.size(), 0);
    for (std::size_t term = 0; term < labels.size(); ++term) {
      if (hidden[term] != 0 || (row.at(term) >= 0 && models(row[term], i) == 0)) continue;
      for (const int other : implied.at(term)) hidden.at(other) = 1;
      text.append(text.empty() ? "" : " + ").append(labels[term]);
    }
    SET_STRING_ELT(found, i, Rf_mkCharCE(text.c_str(), CE_UTF8));
  }
  return found;
}
