#include "core/bayes/posterior.h"

#include <algorithm>
#include <cmath>

namespace unlisted::bayes {

namespace {

constexpr Index kBatch = 25;
constexpr Index kChecks = 500;
constexpr Index kMostCheckedCells = 4096;
// Streams below this belong to the chains.
constexpr std::uint64_t kFirstStream = 1000;

// The sums of the predictive check over one batch.
struct Check {
  Matrix observed, expected;
  double draws = 0, further = 0;
};

Matrix known_table(const Model& model) {
  const Index cells = model.features().cells();
  Matrix table =
      Matrix::Zero(cells, cells * model.strata() > kMostCheckedCells ? 1 : model.strata());
  const Data& data = model.data();
  for (Index i = 0; i < data.counts.size(); ++i) {
    table(data.cells[i], table.cols() > 1 ? data.strata[i] : 0) += data.counts[i];
  }
  return table;
}

// Draws a stratum for everyone who lacks one. A fraction of a person is shared out.
void place_people(const Model& model, const State& state, Random& random, Vector& placed,
                  Matrix& table) {
  placed.setZero(model.strata());
  Vector chances;
  for (const Unplaced& group : model.data().unplaced) {
    for (std::size_t i = 0; i < group.cells.size(); ++i) {
      Model::places(state, group, i, chances);
      double left = std::floor(group.counts[static_cast<Index>(i)]), rest = 1;
      const double fraction = group.counts[static_cast<Index>(i)] - left;
      for (Index j = 0; j < chances.size(); ++j) {
        const bool last = j + 1 == chances.size() || chances[j] >= rest;
        const double here = last || left == 0 ? left : random.binomial(left, chances[j] / rest);
        left -= here;
        rest -= chances[j];
        const double people = here + fraction * chances[j];
        placed[group.strata[j]] += people;
        table(group.cells[i], table.cols() > 1 ? group.strata[j] : 0) += people;
      }
    }
  }
}

// Freeman and Tukey's distance, which small expected counts do not upset.
void check_draw(const State& state, const Matrix& table, Random& random, Check& check) {
  const Matrix expected = table.cols() > 1 ? Matrix(state.chances * state.seen.asDiagonal())
                                           : Matrix(state.chances * state.seen);
  double difference = 0;
  for (Index i = 0; i < expected.size(); ++i) {
    const double root = std::sqrt(expected(i));
    difference += std::pow(std::sqrt(random.poisson(expected(i))) - root, 2) -
                  std::pow(std::sqrt(table(i)) - root, 2);
  }
  check.further += difference >= 0 ? 1 : 0;
  check.draws += 1;
  check.observed += table;
  check.expected += expected;
}

}  // namespace

Posterior draw_people(const Mixture& mixture, const Sample* sample, int draws, std::uint64_t seed,
                      Context& context) {
  const Model& model = mixture.model();
  const Index count = sample != nullptr ? sample->points.cols() : draws;
  const bool unplaced = !model.data().unplaced.empty();
  Posterior result;
  result.missed.resize(count, model.strata());
  result.placed.resize(count, unplaced ? model.strata() : 0);
  result.coefficients.resize(count, model.shared());
  result.lifts.resize(count);

  const Urn urn((mixture.evidence().array() - mixture.evidence().maxCoeff()).exp());
  const Matrix known = known_table(model), nothing = 0 * known;
  const Index spacing = (count + kChecks - 1) / kChecks;
  std::vector<Check> checks((count + kBatch - 1) / kBatch, {nothing, nothing});
  std::vector<State> states(context.threads());
  context.parallel_for(static_cast<std::ptrdiff_t>(checks.size()), [&](Index batch, int worker) {
    Random random(seed, kFirstStream + batch);
    State& state = states[worker];
    const Index first = batch * kBatch, size = std::min(kBatch, count - first);
    Matrix points(model.size(), size), table;
    if (sample != nullptr) {
      points = sample->points.middleCols(first, size);
      std::copy_n(&sample->lifts[first], size, &result.lifts[first]);
    } else {
      std::vector<int> components(size);
      for (Index j = 0; j < size; ++j) {
        components[j] = urn.draw(random);
        result.lifts[first + j] = mixture.draw_lift(components[j], random);
      }
      for (Index i = 0; i < points.size(); ++i) points(i) = random.normal();
      mixture.place(components.data(), points);
    }
    Vector placed;
    for (Index j = 0; j < size; ++j) {
      context.check();
      const Index draw = first + j;
      model.value(points.col(j), state);
      result.coefficients.row(draw) = points.col(j).tail(model.shared());
      const double lift = std::exp(result.lifts[draw]);
      for (int s = 0; s < model.strata(); ++s) {
        result.missed(draw, s) = random.poisson(std::min(lift * state.missed[s], 1e15));
      }
      table = known;
      if (unplaced) {
        place_people(model, state, random, placed, table);
        result.placed.row(draw) = placed;
      }
      if (draw % spacing == 0) check_draw(state, table, random, checks[batch]);
    }
  });

  Check all{nothing, nothing};
  for (const Check& check : checks) {
    all = {all.observed + check.observed, all.expected + check.expected, all.draws + check.draws,
           all.further + check.further};
  }
  result.observed = unplaced ? Matrix(all.observed / all.draws) : known;
  result.expected = all.expected / all.draws;
  result.excess = all.further / all.draws;
  return result;
}

}  // namespace unlisted::bayes
