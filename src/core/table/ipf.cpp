#include "core/table/ipf.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_map>
#include <utility>

#include "core/optimize/linalg.h"

namespace unlisted {

Ipf::Ipf(const Table& table, const Design& design) : table_(&table), corners_(design.corners()) {
  if (design.mapped()) {
    if (design.columns() == corners_) unmap_ = inverse_or_empty(design.map());
    if (unmap_.size() == 0) return;
  }
  std::unordered_map<int, int> corner_at;
  std::set<std::vector<int>> terms;
  for (int j = 0; j < corners_; ++j) {
    corner_at[design.cell(j)] = j;
    std::vector<int> axes;
    for (int axis = 0; axis < table.shape.axes(); ++axis) {
      if (table.shape.level(design.cell(j), axis) > 0) axes.push_back(axis);
    }
    terms.insert(axes);
  }

  std::vector<Margin> margins;
  for (const std::vector<int>& axes : terms) {
    const auto holds = [&](const std::vector<int>& other) {
      return other != axes && std::includes(other.begin(), other.end(), axes.begin(), axes.end());
    };
    if (std::any_of(terms.begin(), terms.end(), holds)) continue;
    Margin margin{axes, table.shape.margin(axes), table.shape.margin_offsets(axes)};
    for (int& corner : margin.corners) {
      const auto found = corner_at.find(corner);
      if (found == corner_at.end()) return;  // not hierarchical
      corner = found->second;
    }
    margins.push_back(std::move(margin));
  }
  margins_ = std::move(margins);
}

void Ipf::cycle(const Vector& target, double floor, Vector& means, Vector& theta) {
  constexpr double kSteepestFall = 1e-2;
  const int cells = table_->shape.cells();
  Vector change = Vector::Zero(corners_);
  Vector ratio, fitted;
  for (const Margin& margin : margins_) {
    table_->shape.margin_index(margin.axes, index_);
    ratio.setZero(margin.shape.cells());
    fitted.setZero(margin.shape.cells());
    for (int cell = 0; cell < cells; ++cell) {
      ratio[index_[cell]] += target[cell];
      fitted[index_[cell]] += means[cell];
    }
    for (Index k = 0; k < ratio.size(); ++k) {
      const double least = fitted[k] < floor ? 1.0 : kSteepestFall;
      ratio[k] = fitted[k] > 0 ? std::max(ratio[k] / fitted[k], least) : 1.0;
    }
    for (int cell = 0; cell < cells; ++cell) means[cell] *= ratio[index_[cell]];
    for (Index k = 0; k < ratio.size(); ++k) ratio[k] = std::log(ratio[k]);
    margin.shape.difference(ratio.data());
    for (Index k = 0; k < ratio.size(); ++k) change[margin.corners[k]] += ratio[k];
  }
  theta += unmap_.size() > 0 ? Vector(unmap_ * change) : change;
}

}  // namespace unlisted
