// How a StrataChain finds the posterior and learns its shape.

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/bayes/strata_chain.h"
#include "core/optimize/context.h"

namespace unlisted::bayes {

StrataChain::StrataChain(const Model& model, const Layout& layout, const Grid& grid,
                         const ByPart& guesses, Random generator)
    : Chain(generator),
      model_(model),
      grid_(grid),
      leaves_(model.data().leaves),
      costs_(model, layout),
      curvature_(model, layout),
      metric_(model, layout, grid),
      totals_(model.known_totals()) {
  const Data& data = model.data();
  for (const Term& term : data.terms) {
    priors_.emplace_back(term, guesses);
    // Chains that start apart let R-hat see a scale that mixes slowly.
    ByPart scales = guesses;
    for (double& scale : scales) scale *= std::exp(random.uniform() - 0.7);
    priors_.back().set_scales(scales);
    const Pace pace{std::min(3 / std::sqrt(term.levels), 1.0), 0.4};
    scale_paces_.push_back({pace, pace, pace, pace, Pace{1, 0.4}});
  }
  const double trunk_terms = static_cast<double>(data.terms.size()) - model.first_term();
  const double rescaling = costs_.refactor + 6 * trunk_terms * costs_.value;
  // The scales matter less to the sizes than the rest does, so a costly chain moves them less
  // often.
  turns_ = costs_.iteration() < 1e5 ? 1 : (costs_.iteration() < 1e6 ? 2 : 4);
  epoch_ = static_cast<int>(std::ceil((turns_ > 2 ? 3 : 1.5) * rescaling / costs_.iteration()));

  now_.component = grid.scales() / 2 * grid.curves();
  now_.state = model.make_state();
  now_.parents = first_ = second_ = third_ = anchor_ = Packs(model.rows(), model.width());
  if (leaves_) {
    now_.leaves = anchor_;
    // Until the curvature is known, the leaves have no information and do not follow the trunk.
    factor_.compute(Packs(model.rows(), packed(model.width(), 0)), priors_[0].precision(),
                    model.live());
  }
  curvature_.projection.setZero(model.width(), model.shared());
  now_.trunk.setZero(model.trunk_size());
  now_.trunk.tail(model.shared()) = data.start();
  // The first term has a level for each stratum. It starts with the stratum's share of the seen.
  const double typical = data.counts.sum() / data.strata_count() + 0.5;
  for (int s = 0; !data.terms.empty() && s < data.strata_count(); ++s) {
    double& effect = leaves_ ? now_.leaves.at(model.slot(s), 0)
                             : now_.trunk[Index{model.node(0, s)} * model.width()];
    effect = std::log((totals_.at(model.slot(s), 0) + 0.5) / typical);
  }
  next_ = now_;
  momentum_.resize(model.trunk_size());
}

void StrataChain::learn(const Visits& visits) {
  curvature_.compute(visits, leaves_ ? &priors_[0].precision() : nullptr);
  metric_.reset(curvature_, priors_);
  if (leaves_) {
    factor_.compute(curvature_.information[0], priors_[0].precision(), model_.live());
    tie_leaves();
  }
  find_density(now_, true);
}

// A Newton step for each leaf, shortened where it is long.
void StrataChain::climb_leaves() {
  const int width = model_.width();
  for (Index row = 0; row < model_.rows(); ++row) {
    Pack *step = second_[row], squares = Pack::of(1);
    priors_[0].precision().times(now_.leaves[row], step);
    for (int k = 0; k < width; ++k) step[k] = now_.state.score[row][k] - step[k];
    solve_lower(factor_.lower[row], width, step);
    solve_upper(factor_.lower[row], width, step);
    for (int k = 0; k < width; ++k) squares += 0.25 * step[k] * step[k];
    for (int k = 0; k < width; ++k) step[k] = step[k] / squares.root();
  }
  next_ = now_;
  for (int halving = 0; halving < 8; ++halving) {
    for (Index i = 0; i < second_.size(); ++i) {
      next_.leaves.data()[i] = now_.leaves.data()[i] + std::ldexp(second_.data()[i], -halving);
    }
    find_likelihood(next_);
    find_density(next_, true);
    if (next_.density > now_.density) {
      std::swap(now_, next_);
      tie_leaves();
      return;
    }
  }
}

// Newton's method, until the mode is about as near as a typical draw is.
void StrataChain::climb() {
  model_.gather(now_.trunk, now_.parents);
  find_likelihood(now_);
  find_density(now_, true);
  if (!std::isfinite(now_.density)) throw std::runtime_error("the counts are too large");
  const double near = 1 + static_cast<double>(model_.trunk_size() + now_.leaves.size()) / 20;
  for (int round = 0; round < 100; ++round) {
    Context::check_current();
    Visits here;
    here.add(model_, now_.state, now_.trunk, now_.slope);
    learn(here);
    if (round >= 2 && round < 10) {
      metric_.evidence().maxCoeff(&now_.component);
      find_density(now_, true);
    }
    const double before = now_.density;
    if (leaves_) climb_leaves();
    move_ = now_.gradient;
    metric_.to_slope(now_.component, move_);
    metric_.to_step(now_.component, move_);
    move_ *= std::min(1.0, 3 / move_.cwiseAbs().maxCoeff());
    next_.component = now_.component;
    for (int halving = 0; halving < 20; ++halving, move_ /= 2) {
      next_.trunk = now_.trunk + move_;
      move_trunk(next_, true);
      if (next_.density > now_.density) {
        std::swap(now_, next_);
        break;
      }
    }
    if (round >= 2 && now_.density - before < near) break;
  }
}

void StrataChain::warm_up() {
  climb();
  urn_ = Urn(metric_.evidence());
  place();
  // Small tables are the least normal, and can afford longer.
  const double stretch = std::clamp(4e5 / costs_.iteration(), 1.0, 4.0);
  const int epoch = std::exchange(epoch_, std::min(epoch_, 4));
  const auto run = [&](double iterations, Visits* visits) {
    const int count = static_cast<int>(iterations * stretch);
    const int spacing = std::max(count / 16, 1);
    for (int i = 1; i <= count; ++i) {
      Context::check_current();
      step();
      if (visits != nullptr && 4 * i > count && i % spacing == 0) {
        visits->add(model_, now_.state, now_.trunk, now_.slope);
      }
    }
  };
  for (const double iterations : {12, 24, 44}) {
    Visits visits;
    run(iterations, &visits);
    learn(visits);
    urn_ = Urn(metric_.evidence());
    pace_.moves = 5;
    for (ScalePaces& paces : scale_paces_) {
      for (Pace& pace : paces) pace.moves = std::min(pace.moves, 8.0);
    }
  }
  epoch_ = epoch;
  pace_.moves = 10;
  run(20, nullptr);
  tuning_ = false;
}

}  // namespace unlisted::bayes
