#include "core/bayes/blocks.h"

#include <algorithm>
#include <utility>

#include "core/bayes/data.h"
#include "core/bayes/roots.h"
#include "core/optimize/context.h"
#include "core/simd/packs.h"

namespace unlisted::bayes {

namespace {

// result = the first `rows` of `width` columns, times `weights`. Rows go on to a whole pack, so
// both arrays need that much room after them.
UNLISTED_INLINE void combine_columns(const double* columns, Index stride, Index rows, Index width,
                                     const double* weights, double* result) {
  Index i = 0;
  for (; i + 13 <= rows; i += 16) {
    Pack a = Pack::of(0), b = a, c = a, d = a;
    const double* from = columns + i;
    for (Index k = 0; k < width; ++k, from += stride) {
      a += weights[k] * Pack::load(from);
      b += weights[k] * Pack::load(from + 4);
      c += weights[k] * Pack::load(from + 8);
      d += weights[k] * Pack::load(from + 12);
    }
    a.store(result + i);
    b.store(result + i + 4);
    c.store(result + i + 8);
    d.store(result + i + 12);
  }
  for (; i < rows; i += kLanes) {
    Pack sum = Pack::of(0);
    for (Index k = 0; k < width; ++k) sum += weights[k] * Pack::load(columns + k * stride + i);
    sum.store(result + i);
  }
}

// result = the first `rows` of `width` columns, times the transpose of their first `width` rows.
// Tiles of two packs by five columns fill the registers. Rows go on to a whole tile.
UNLISTED_INLINE void times_own_top(const double* columns, Index stride, Index rows, Index width,
                                   double* result, Index result_stride) {
  constexpr int kTile = 5;
  for (Index first = 0; first < width; first += kTile) {
    for (Index i = 0; i < rows; i += Index{2} * kLanes) {
      Pack upper[kTile], lower[kTile];
#pragma GCC unroll 5
      for (int j = 0; j < kTile; ++j) upper[j] = lower[j] = Pack::of(0);
      for (Index k = 0; k < width; ++k) {
        const double* from = columns + k * stride;
        const Pack above = Pack::load(from + i), below = Pack::load(from + i + kLanes);
#pragma GCC unroll 5
        for (int j = 0; j < kTile; ++j) {
          upper[j] += from[first + j] * above;
          lower[j] += from[first + j] * below;
        }
      }
#pragma GCC unroll 5
      for (int j = 0; j < kTile; ++j) {
        if (first + j >= width) break;
        upper[j].store(result + (first + j) * result_stride + i);
        lower[j].store(result + (first + j) * result_stride + i + kLanes);
      }
    }
  }
}

UNLISTED_INLINE void subtract(const double* from, Index count, double* to) {
  Index i = 0;
  for (; i + kLanes <= count; i += kLanes)
    (Pack::load(to + i) - Pack::load(from + i)).store(to + i);
  for (; i < count; ++i) to[i] -= from[i];
}

// Calls visit(first link, how many) for each run of consecutive nodes.
template <typename Visit>
UNLISTED_INLINE void each_run(const std::vector<int>& links, Visit visit) {
  for (std::size_t first = 0, end = 0; first < links.size(); first = end) {
    for (++end; end < links.size() && links[end] == links[end - 1] + 1;) ++end;
    visit(static_cast<Index>(first), static_cast<Index>(end - first));
  }
}

}  // namespace

Layout::Layout(std::vector<std::vector<int>> linked, Index node_width, Index border_width,
               double limit)
    : links(std::move(linked)), width(node_width), border(border_width) {
  for (std::vector<int>& own : links) {
    std::sort(own.begin(), own.end());
    own.erase(std::unique(own.begin(), own.end()), own.end());
    const Index height = static_cast<Index>(own.size() + 1) * width + border;
    starts.push_back(entries);
    heights.push_back((height + kLanes - 1) / kLanes * kLanes);
    entries += heights.back() * width;
    work += static_cast<double>(height * height * width) / 2;
    if (work > limit) {
      work = kInfinity;
      return;
    }
    // Eliminating a node links all its neighbours, and the first passes that on to the rest.
    if (!own.empty()) links[own[0]].insert(links[own[0]].end(), own.begin() + 1, own.end());
  }
}

Blocks::Blocks(const Layout& layout)
    : layout_(&layout),
      panels_(layout.entries + Index{2} * kLanes),
      corner_(layout.border, layout.border) {
  Index tallest = 0;
  for (const Index height : layout.heights) tallest = std::max(tallest, height);
  scratch_.setZero((tallest + kLanes) * layout.width);
  set_zero();
}

void Blocks::set_zero() {
  panels_.setZero();
  corner_.setZero();
}

void Blocks::add(double weight, const Blocks& other) {
  panels_ += weight * other.panels_;
  corner_ += weight * other.corner_;
}

Blocks::Block Blocks::block(int row, int column) {
  const std::vector<int>& linked = layout_->links[column];
  const Index place = std::upper_bound(linked.begin(), linked.end(), row) - linked.begin();
  return {&panels_[layout_->starts[column] + place * layout_->width], layout_->width,
          layout_->width, Eigen::OuterStride<>(layout_->heights[column])};
}

Blocks::Block Blocks::border(int node) {
  const auto above = static_cast<Index>(layout_->links[node].size() + 1) * layout_->width;
  return {&panels_[layout_->starts[node] + above], layout_->border, layout_->width,
          Eigen::OuterStride<>(layout_->heights[node])};
}

// Takes a factored node's share out of the panel of one of its links, or after the last link out of
// the corner.
void Blocks::subtract_from(int node, std::size_t link) {
  const Layout& layout = *layout_;
  const std::vector<int>& linked = layout.links[node];
  const Index width = layout.width, edge = layout.border, height = layout.heights[node];
  const double* from = &panels_[layout.starts[node] + static_cast<Index>(link + 1) * width];
  double weights[kMostEffects], *update = scratch_.data();
  if (link == linked.size()) {
    vectorised([&] {
      for (Index j = 0; j < edge; ++j) {
        for (Index k = 0; k < width; ++k) weights[k] = from[k * height + j];
        combine_columns(from + j, height, edge - j, width, weights, update);
        subtract(update, edge - j, &corner_(j, j));
      }
    });
    return;
  }
  const std::vector<int>& onward = layout.links[linked[link]];
  const Index rows = static_cast<Index>(linked.size() - link) * width + edge;
  const Index stride = layout.heights[linked[link]], room = height + kLanes;
  double* to = &panels_[layout.starts[linked[link]]];
  vectorised([&] {
    times_own_top(from, height, rows, width, update, room);
    // Rows that are adjacent in both panels are subtracted together.
    Index source = 0, target = 0, count = width, place = 0;
    const auto flush = [&] {
      for (Index j = 0; j < width; ++j) {
        subtract(update + j * room + source, count, to + j * stride + target);
      }
      source += count;
      count = 0;
    };
    for (std::size_t k = link + 1; k <= linked.size(); ++k) {
      if (k == linked.size()) place = static_cast<Index>(onward.size());
      while (k < linked.size() && onward[place] != linked[k]) ++place;
      if ((place + 1) * width != target + count) {
        flush();
        target = (place + 1) * width;
      }
      count += k < linked.size() ? width : edge;
    }
    flush();
  });
}

bool Blocks::eliminate() {
  const Layout& layout = *layout_;
  const Index width = layout.width;
  Matrix own;
  for (int i = 0; i < static_cast<int>(layout.links.size()); ++i) {
    if (i % 16 == 15) Context::check_current();
    own = block(i, i);
    if (!inverse_root(own)) return false;
    double* panel = &panels_[layout.starts[i]];
    const Index height = layout.heights[i];
    vectorised([&] {
      for (Index j = width - 1; j >= 0; --j) {
        combine_columns(panel, height, height, j + 1, own.col(j).data(), panel + j * height);
      }
    });
    block(i, i) = own;
    for (std::size_t link = 0; link <= layout.links[i].size(); ++link) subtract_from(i, link);
  }
  return true;
}

void Blocks::forward(Vector& x) {
  const Layout& layout = *layout_;
  const Index width = layout.width, edge = layout.border;
  vectorised([&] {
    double* moved = scratch_.data();
    for (Index i = 0; i < static_cast<Index>(layout.links.size()); ++i) {
      const std::vector<int>& linked = layout.links[i];
      const double* panel = &panels_[layout.starts[i]];
      const Index height = layout.heights[i], rows = static_cast<Index>(linked.size()) * width;
      double* own = &x[i * width];
      for (Index j = width - 1; j >= 0; --j) {
        double sum = 0;
        for (Index k = 0; k <= j; ++k) sum += panel[j * height + k] * own[k];
        own[j] = sum;
      }
      combine_columns(panel, height, height, width, own, moved);
      each_run(linked, [&](Index first, Index count) {
        subtract(moved + (first + 1) * width, count * width, &x[linked[first] * width]);
      });
      subtract(moved + width + rows, edge, &x[x.size() - edge]);
    }
  });
}

void Blocks::backward(Vector& x) {
  const Layout& layout = *layout_;
  const Index width = layout.width, edge = layout.border;
  vectorised([&] {
    double *known = scratch_.data(), rest[kMostEffects];
    for (Index i = static_cast<Index>(layout.links.size()) - 1; i >= 0; --i) {
      const std::vector<int>& linked = layout.links[i];
      const double* panel = &panels_[layout.starts[i]];
      const Index height = layout.heights[i], above = static_cast<Index>(linked.size() + 1) * width;
      std::fill_n(known, width, 0.0);
      Pack::of(0).store(known + height - kLanes);
      each_run(linked, [&](Index first, Index count) {
        std::copy_n(&x[linked[first] * width], count * width, known + (first + 1) * width);
      });
      std::copy_n(&x[x.size() - edge], edge, known + above);
      double* own = &x[i * width];
      for (Index k = 0; k < width; ++k) {
        const double* column = panel + k * height;
        Pack a = Pack::of(0), b = a;
        Index j = width / kLanes * kLanes;
        for (; j + 8 <= height; j += 8) {
          a += Pack::load(column + j) * Pack::load(known + j);
          b += Pack::load(column + j + 4) * Pack::load(known + j + 4);
        }
        if (j < height) a += Pack::load(column + j) * Pack::load(known + j);
        rest[k] = own[k] - (a + b).sum();
      }
      for (Index k = 0; k < width; ++k) {
        double sum = 0;
        for (Index j = k; j < width; ++j) sum += panel[j * height + k] * rest[j];
        own[k] = sum;
      }
    }
  });
}

}  // namespace unlisted::bayes
