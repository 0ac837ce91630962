#include "core/logit/sampler.h"

#include <utility>

#include "core/simd/kernels.h"

namespace unlisted {

HistorySampler::HistorySampler(ListFeatures features, Binomial binomial)
    : features_(std::move(features)), binomial_(std::move(binomial)) {
  for (const ListGroup& group : features_.groups)
    trees_.emplace_back(Index{2} << group.lists.size());
}

void HistorySampler::set_natural(const MatrixView& natural) {
  for (std::size_t group = 0; group < trees_.size(); ++group) {
    Vector& tree = trees_[group];
    const Index cells = tree.size() / 2;
    auto leaves = tree.tail(cells).array();
    fill_group_scores(features_.groups[group], natural, &tree[cells]);
    leaves -= leaves.maxCoeff();
    exp_in_place(&tree[cells], cells);
    for (Index node = cells - 1; node > 0; --node) tree[node] = tree[2 * node] + tree[2 * node + 1];
  }
}

void HistorySampler::split(std::size_t group, Index node, ListSet history, double people,
                           const Receiver& receive) const {
  if (!(people > 0)) return;
  if (group == trees_.size()) return receive(history, people);
  const Vector& tree = trees_[group];
  const Index cells = tree.size() / 2;
  if (node >= cells) {
    const ListSet found = features_.groups[group].history(static_cast<int>(node - cells));
    return split(group + 1, 1, history | found, people, receive);
  }
  const double on = binomial_(people, tree[2 * node + 1] / tree[node]);
  split(group, 2 * node, history, people - on, receive);
  split(group, 2 * node + 1, history, on, receive);
}

}  // namespace unlisted
