#include "core/search/search.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace unlisted {

std::vector<Candidate> fit_models(Fitters& fitters, const std::vector<Model>& models,
                                  Context& context) {
  std::vector<Candidate> found(models.size());
  const auto count = static_cast<std::ptrdiff_t>(models.size());
  if (fitters.size() == 1) {
    for (std::ptrdiff_t i = 0; i < count; ++i) found[i] = fitters[0]->fit(models[i]);
  } else {
    context.parallel_for(count,
                         [&](auto i, int worker) { found[i] = fitters[worker]->fit(models[i]); });
  }
  return found;
}

std::vector<Candidate> stepwise(Fitters& fitters, const Space& space, const Model& start,
                                Context& context) {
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

namespace {

// The models strictly within `upper` that have all its terms before `next`. A term's parents come
// before it, so those terms are a model: the smallest of the branch.
struct Branch {
  Model upper;
  int next;
  double misfit;  // -2 times the likelihood of `upper`
  double bound;   // on the criterion

  bool operator<(const Branch& other) const { return bound > other.bound; }
};

// Always opens the branch with the lowest bound, and so fits no model that a proof can do without.
class BranchAndBound {
 public:
  BranchAndBound(Fitters& fitters, const Space& space, std::size_t keep, Context& context)
      : fitters_(fitters), space_(space), keep_(keep), context_(context) {
    fit({{Model(space.terms(), 1), 0, -kInfinity, 0}});
  }

  bool exhausted() const { return open_.empty(); }

  bool proven() const {
    return exhausted() || (found.models.size() == keep_ &&
                           open_.front().bound > found.models.back().criterion + 1e-6);
  }

  // Splits branches by whether a model has their next term. The batch must not follow the number of
  // threads, or the result would.
  void advance() {
    constexpr std::size_t kBatch = 16;
    std::vector<Branch> without;
    while (without.size() < kBatch && !exhausted()) {
      std::pop_heap(open_.begin(), open_.end());
      Branch branch = std::move(open_.back());
      open_.pop_back();
      const int term = branch.next++;
      without.push_back(branch);
      Model& model = without.back().upper;
      model[term] = 0;
      for (int later = term + 1; later < space_.terms(); ++later) {
        const std::vector<int>& parents = space_.parents[later];
        if (std::binary_search(parents.begin(), parents.end(), term)) model[later] = 0;
      }
      open(std::move(branch));
    }
    fit(std::move(without));
  }

  // At most this share of the weight is in the open branches. Sets `left_out`.
  double weigh() {
    const double best = found.models[0].criterion;
    if (!std::isfinite(best)) return 0;
    // A further term multiplies a model's bound on its weight by its entry here, or less.
    std::vector<double> cost(space_.terms(), 1);
    for (const int term : space_.term_of_column) {
      if (term >= 0 && !fitters_[0]->may_alias())
        cost[term] *= std::exp(-fitters_[0]->penalty() / 2);
    }
    double kept = 0, dropped = 0, unseen = 0;
    for (const Candidate& model : found.models) kept += std::exp((best - model.criterion) / 2);
    for (const double criterion : dropped_) dropped += std::exp((best - criterion) / 2);
    for (const Branch& branch : open_) {
      double weight = std::exp((best - branch.bound) / 2);
      for (int term = branch.next; term < space_.terms(); ++term) {
        if (branch.upper[term] != 0) weight *= 1 + cost[term];
      }
      unseen += weight;
    }
    found.left_out = 1 / (1 + kept / (dropped + unseen));
    return 1 / (1 + (kept + dropped) / unseen);
  }

  Ranking found;

 private:
  void open(Branch branch) {
    while (branch.next < space_.terms() && branch.upper[branch.next] == 0) ++branch.next;
    if (branch.next == space_.terms()) return;
    Model lower = branch.upper;
    std::fill(lower.begin() + branch.next, lower.end(), 0);
    branch.bound =
        branch.misfit + fitters_[0]->penalty() * static_cast<double>(fitters_[0]->rank(lower));
    open_.push_back(std::move(branch));
    std::push_heap(open_.begin(), open_.end());
  }

  // A model without an estimable size still bounds those within it. One that failed does not.
  void fit(std::vector<Branch> branches) {
    std::vector<Model> models(branches.size());
    for (std::size_t i = 0; i < models.size(); ++i) models[i] = branches[i].upper;
    std::vector<Candidate> fits = fit_models(fitters_, models, context_);
    for (std::size_t i = 0; i < fits.size(); ++i) {
      ++found.fitted;
      if (fits[i].status == Status::kFailed) {
        ++found.failed;
      } else {
        branches[i].misfit = -2 * fits[i].value;
      }
      open(std::move(branches[i]));
      const auto place =
          std::upper_bound(found.models.begin(), found.models.end(), fits[i].criterion,
                           [](double x, const Candidate& other) { return x < other.criterion; });
      found.models.insert(place, std::move(fits[i]));
      if (found.models.size() <= keep_) continue;
      dropped_.push_back(found.models.back().criterion);
      found.models.pop_back();
    }
  }

  Fitters& fitters_;
  const Space& space_;
  std::size_t keep_;
  Context& context_;
  std::vector<Branch> open_;     // a heap
  std::vector<double> dropped_;  // the criteria of the models fitted and not kept
};

}  // namespace

Ranking best_models(Fitters& fitters, const Space& space, std::size_t keep, bool weigh, double most,
                    Context& context) {
  BranchAndBound search(fitters, space, keep, context);
  while (!search.proven()) {
    if (search.found.fitted > most) return {};
    search.advance();
  }
  // The open branches may hold 1% of the weight, unless that takes as many fits again.
  const double enough = std::min(2 * search.found.fitted + 5000, most);
  while (weigh && search.weigh() > 0.01 && search.found.fitted < enough) {
    const double next = 1.1 * search.found.fitted;
    while (!search.exhausted() && search.found.fitted < next) search.advance();
  }
  // In the order of Space::enumerate(), which then breaks ties.
  std::sort(search.found.models.begin(), search.found.models.end(),
            [](const Candidate& a, const Candidate& b) { return a.model < b.model; });
  return std::move(search.found);
}

}  // namespace unlisted
