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

// Where lists are irregular, a stratum's overlaps say less about whom it misses. The strata's log
// odds of being missed move toward each other, every level of every term adds an error of its own,
// and the total stays.
void divide_missed(const Model& model, double trust, double unseen, Random& random, State& state) {
  const auto open = (state.missed.array() > 0 && state.seen.array() > 0).eval();
  const auto count = static_cast<double>(open.count());
  if (count < 2 || unseen == 0) return;
  Vector odds = open.select((state.missed.array() / state.seen.array()).log(), 0);
  odds = open.select(odds.array() - odds.sum() / count, 0);
  const std::vector<Term>& terms = model.data().terms;
  // Strata that look alike are taken to be alike.
  const double visible = std::min(odds.squaredNorm() / (count - 1), 1.0);
  const double deviation = unseen * std::sqrt(visible / static_cast<double>(terms.size()));
  odds *= trust;
  Vector errors;
  for (const Term& term : terms) {
    errors.resize(term.levels);
    for (int i = 0; i < term.levels; ++i) errors[i] = deviation * random.normal();
    for (int s = 0; s < model.strata(); ++s) odds[s] += errors[term.nodes[s] - term.first];
  }
  const Vector shares = open.select(state.seen.array() * (odds.array() - odds.maxCoeff()).exp(), 0);
  state.missed = shares * (state.missed.sum() / shares.sum());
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
    std::vector<int> components(size);
    if (sample != nullptr) {
      std::copy_n(&sample->components[first], size, components.begin());
      points = sample->points.middleCols(first, size);
      std::copy_n(&sample->lifts[first], size, &result.lifts[first]);
    } else {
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
      const Index scale = mixture.scale_of(components[j]);
      divide_missed(model, mixture.grid().trust[scale], mixture.grid().unseen[scale], random,
                    state);
      for (int s = 0; s < model.strata(); ++s) {
        result.missed(draw, s) = random.poisson(std::exp(result.lifts[draw]) * state.missed[s]);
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
