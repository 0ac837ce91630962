// Bindings of the panel model. panel_problem() in R builds what they read.

#include <memory>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bindings.h"
#include "core/panel/likelihood.h"
#include "logit.h"

namespace unlisted {
namespace {

// Where each group starts, then the end, given the group of each item in sorted order.
std::vector<int> group_starts(const std::vector<int>& group_of, int groups) {
  std::vector<int> first(groups + 1);
  for (const int group : group_of) ++first.at(group + 1);
  std::partial_sum(first.begin(), first.end(), first.begin());
  return first;
}

panel::Records as_records(const Rcpp::List& problem) {
  const Rcpp::List cells = problem["cells"], records = problem["records"];
  const std::vector<int> cell_group = as_indices(cells["group"]);
  const int groups = cell_group.back() + 1;
  panel::Records data;
  data.years = problem["years"];
  data.first_cell = group_starts(cell_group, groups);
  data.cell_life = as_indices(cells["life"]);

  const std::vector<int> cell = as_indices(records["cell"]), kind = as_indices(records["kind"]);
  const std::vector<int> symbol = as_indices(records["symbol"]);
  const std::vector<int> trace = as_indices(records["trace"]);
  std::vector<int> record_group(cell.size());
  data.records.reserve(cell.size());
  for (std::size_t r = 0; r < cell.size(); ++r) {
    data.records.push_back({cell[r], static_cast<panel::Kind>(kind[r]), symbol[r], trace[r]});
    record_group[r] = cell_group.at(cell[r]);
  }
  data.first_record = group_starts(record_group, groups);
  if (!problem.containsElementNamed("histories") || Rf_isNull(problem["histories"])) return data;

  const Rcpp::List histories = problem["histories"];
  data.histories = as_indices(histories["records"]);
  data.first_history = group_starts(as_indices(histories["group"]), groups);
  data.first_entry.assign(1, 0);
  for (int g = 0; g < groups; ++g) {
    const std::size_t count = data.first_history[g + 1] - data.first_history[g];
    data.first_entry.push_back(data.first_entry.back() + count * data.span(g));
  }
  if (data.first_entry.back() != data.histories.size()) {
    throw std::invalid_argument("the histories do not match their groups");
  }
  return data;
}

panel::Design as_design(const Rcpp::List& problem) {
  const Rcpp::List life = problem["life"], symbols = problem["symbols"];
  panel::LifeDesign events;
  for (int event = 0; event < panel::kEvents; ++event) {
    const Rcpp::List own = life[event];
    events[event] = {as_matrix(own["x"]).transpose(), as_vector(own["offset"])};
  }
  return {std::move(events),
          {as_list_effects(problem["effects"]), as_matrix(problem["x"]),
           as_indices(symbols["profile"]), as_list_sets(symbols["pattern"])},
          as_matrix(problem["traces"]).transpose()};
}

std::unique_ptr<panel::PanelLikelihood> as_panel(const Rcpp::List& problem, Context& context) {
  auto model = std::make_shared<const panel::Model>(as_records(problem), as_design(problem),
                                                    Rcpp::as<int>(problem["classes"]),
                                                    Rcpp::as<bool>(problem["individual"]));
  return std::make_unique<panel::PanelLikelihood>(std::move(model), as_vector(problem["counts"]),
                                                  context);
}

// A likelihood at a point, with the context that it runs in.
struct PanelJob {
  PanelJob(const Rcpp::List& problem, SEXP point, int threads)
      : context(make_context(threads)),
        likelihood(as_panel(problem, context)),
        theta(as_vector(point)) {
    if (theta.size() != likelihood->parameters()) {
      throw std::invalid_argument("the parameters do not belong to this model");
    }
  }

  Context context;
  std::unique_ptr<panel::PanelLikelihood> likelihood;
  Vector theta;
};

}  // namespace

std::unique_ptr<Likelihood> make_panel_likelihood(const Rcpp::List& problem, Context& context) {
  return as_panel(problem, context);
}

}  // namespace unlisted

using namespace unlisted;

// The value and the score at each column of `thetas`.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_panel_gradient(const Rcpp::List& problem, SEXP thetas, int threads) {
  const Matrix points = as_matrix(thetas);
  if (points.cols() == 0) throw std::invalid_argument("no point was given");
  const PanelJob job(problem, to_r(Vector(points.col(0))), threads);
  Vector values(points.cols()), score;
  Matrix scores(points.rows(), points.cols());
  for (Index i = 0; i < points.cols(); ++i) {
    values[i] = job.likelihood->gradient(points.col(i), score);
    scores.col(i) = score;
  }
  return Rcpp::List::create(Rcpp::Named("loglik") = to_r(values),
                            Rcpp::Named("score") = to_r(scores));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_panel_states(const Rcpp::List& problem, SEXP theta, int threads) {
  const PanelJob job(problem, theta, threads);
  return to_r(job.likelihood->states(job.theta));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_panel_posterior(const Rcpp::List& problem, SEXP theta, int threads) {
  const PanelJob job(problem, theta, threads);
  const auto found = job.likelihood->posterior(job.theta);
  return Rcpp::List::create(Rcpp::Named("loglik") = to_r(found.value),
                            Rcpp::Named("missed") = to_r(found.missed),
                            Rcpp::Named("classes") = to_r(found.classes));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_panel_score_moments(const Rcpp::List& problem, SEXP theta,
                                    const Rcpp::NumericMatrix& missed, SEXP scale, double limit,
                                    int threads) {
  const PanelJob job(problem, theta, threads);
  const Rcpp::List histories = problem["histories"];
  const auto found = job.likelihood->score_moments(
      job.theta, as_vector(histories["counts"]),
      Eigen::Map<const Matrix>(missed.begin(), missed.nrow(), missed.ncol()), as_vector(scale),
      limit);
  return Rcpp::List::create(Rcpp::Named("variance") = to_r(found.variance),
                            Rcpp::Named("with_error") = to_r(found.with_error));
}
