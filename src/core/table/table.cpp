#include "core/table/table.h"

#include <map>
#include <stdexcept>
#include <utility>

namespace unlisted {
namespace {

struct Condition {
  int axis, level;
};
using Corner = std::vector<Condition>;

void validate(const TableSpec& spec, const Shape& shape) {
  const int manifest = shape.axes() - spec.latent;
  bool valid = spec.lists >= 0 && spec.latent >= 0 && spec.lists <= manifest &&
               spec.codes.size() == static_cast<std::size_t>(spec.patterns) * manifest &&
               (spec.base.size() == 0 || spec.base.size() == shape.cells()) &&
               (spec.map.size() == 0 || spec.map.rows() == static_cast<Index>(spec.corners.size()));
  valid = valid && spec.upper.size() == spec.lower.size() &&
          (spec.lower.size() == 0 || spec.lower.size() == spec.patterns) &&
          (spec.lower.array() >= 0 && spec.lower.array() <= spec.upper.array()).all();
  for (int axis = 0; valid && axis < spec.lists; ++axis) valid = shape.levels(axis) == 2;
  for (const int corner : spec.corners) valid = valid && corner >= 0 && corner < shape.cells();
  for (std::size_t i = 0; valid && i < spec.codes.size(); ++i) {
    valid = spec.codes[i] < shape.levels(static_cast<int>(i / spec.patterns));
  }
  if (!valid) throw std::invalid_argument("the table's parts do not fit together");
}

std::vector<Corner> decode(const Shape& shape, const std::vector<int>& cells) {
  std::vector<Corner> corners(cells.size());
  for (std::size_t j = 0; j < cells.size(); ++j) {
    for (int axis = 0; axis < shape.axes(); ++axis) {
      const int level = shape.level(cells[j], axis);
      if (level > 0) corners[j].push_back({axis, level});
    }
  }
  return corners;
}

// How far `corner` moves along the axes where `known` is -1, or -1 if it contradicts the others.
int overlap(const Corner& corner, const std::vector<int>& known, const std::vector<int>& strides) {
  int shift = 0;
  for (const Condition& condition : corner) {
    if (known[condition.axis] < 0) {
      shift += condition.level * strides[condition.axis];
    } else if (known[condition.axis] != condition.level) {
      return -1;
    }
  }
  return shift;
}

Eigen::MatrixXi meetings(const Shape& shape, const std::vector<int>& cells,
                         const std::vector<Corner>& corners) {
  const int count = static_cast<int>(cells.size());
  Eigen::MatrixXi meet(count, count);
  std::vector<int> strides(shape.axes()), known;
  for (int axis = 0; axis < shape.axes(); ++axis) strides[axis] = shape.stride(axis);
  for (int a = 0; a < count; ++a) {
    known.assign(shape.axes(), -1);
    for (const Condition& condition : corners[a]) known[condition.axis] = condition.level;
    for (int b = 0; b <= a; ++b) {
      const int shift = overlap(corners[b], known, strides);
      meet(a, b) = meet(b, a) = shift < 0 ? shape.cells() : cells[a] + shift;
    }
  }
  return meet;
}

void add_patterns(Table& table, const TableSpec& spec, const std::vector<Corner>& corners) {
  const Shape& shape = table.shape;
  std::map<std::vector<int>, int> block_of;
  std::vector<int> known(shape.axes(), -1), strides(shape.axes()), unknown;
  table.patterns.reserve(spec.patterns);
  for (std::size_t p = 0; p < static_cast<std::size_t>(spec.patterns); ++p) {
    Pattern pattern{0, 0, {}};
    unknown.clear();
    int size = 1;
    for (int axis = 0; axis < shape.axes(); ++axis) {
      if (axis < shape.axes() - spec.latent) {
        known[axis] = spec.codes[p + static_cast<std::size_t>(axis) * spec.patterns];
      }
      if (known[axis] >= 0) {
        pattern.first += known[axis] * shape.stride(axis);
      } else {
        unknown.push_back(axis);
        strides[axis] = size;
        size *= shape.levels(axis);
      }
    }
    const auto found = block_of.try_emplace(unknown, static_cast<int>(table.blocks.size()));
    if (found.second)
      table.blocks.push_back({shape.margin(unknown), shape.margin_offsets(unknown)});
    pattern.block = found.first->second;
    for (std::size_t j = 0; size > 1 && j < corners.size(); ++j) {
      const int within = overlap(corners[j], known, strides);
      if (within >= 0) pattern.overlaps.push_back({static_cast<int>(j), within});
    }
    table.complete = table.complete && size == 1;
    table.patterns.push_back(std::move(pattern));
  }
}

}  // namespace

Table::Table(TableSpec spec) : shape(spec.levels), lists(spec.lists), latent(spec.latent) {
  validate(spec, shape);
  histories = 1 << lists;
  corners = std::move(spec.corners);
  map = std::move(spec.map);
  base = std::move(spec.base);
  lower = std::move(spec.lower);
  upper = std::move(spec.upper);
  const std::vector<Corner> decoded = decode(shape, corners);
  meet = meetings(shape, corners, decoded);
  add_patterns(*this, spec, decoded);
}

void Table::clear_missed(Vector& table) const {
  for (int cell = 0; lists > 0 && cell < shape.cells(); cell += histories) table[cell] = 0;
}

}  // namespace unlisted
