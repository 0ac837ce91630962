#include "core/bayes/blocks.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "core/optimize/linalg.h"

namespace unlisted::bayes {

namespace {

constexpr double kMostEntries = 1e8;
constexpr double kMostWork = 4e10;

}  // namespace

bool inverse_root(Matrix& matrix) {
  if (!matrix.allFinite() || !cholesky(matrix)) return false;
  const Index size = matrix.rows();
  Matrix inverse = Matrix::Identity(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index k = j; k < size; ++k) {
      const double value = inverse(k, j) /= matrix(k, k);
      inverse.col(j).tail(size - k - 1) -= value * matrix.col(k).tail(size - k - 1);
    }
  }
  matrix = inverse.transpose();
  return true;
}

Blocks::Blocks(std::vector<std::vector<int>> links, Index width, Index border)
    : width_(width), links_(std::move(links)), corner_(border, border) {
  const auto height = [&](const std::vector<int>& linked) {
    return static_cast<Index>(linked.size() + 1) * width + border;
  };
  double work = 0;
  for (std::vector<int>& linked : links_) {
    std::sort(linked.begin(), linked.end());
    linked.erase(std::unique(linked.begin(), linked.end()), linked.end());
    const auto size = static_cast<double>(height(linked) * width);
    entries_ += size;
    work += size * static_cast<double>(height(linked));
    if (entries_ > kMostEntries || work > kMostWork) throw std::length_error("too many groups");
    // Eliminating a node links all its neighbours, and the first passes that on to the rest.
    if (linked.empty()) continue;
    std::vector<int>& next = links_[linked[0]];
    next.insert(next.end(), linked.begin() + 1, linked.end());
  }
  panels_.reserve(links_.size());
  for (const std::vector<int>& linked : links_) panels_.emplace_back(height(linked), width);
}

void Blocks::set_zero() {
  for (Matrix& panel : panels_) panel.setZero();
  corner_.setZero();
}

Eigen::Block<Matrix> Blocks::block(int row, int column) {
  const std::vector<int>& linked = links_[column];
  const Index place = std::upper_bound(linked.begin(), linked.end(), row) - linked.begin();
  return panels_[column].block(place * width_, 0, width_, width_);
}

Eigen::Block<Matrix> Blocks::border(int node) {
  return panels_[node].block(panels_[node].rows() - corner_.rows(), 0, corner_.rows(), width_);
}

bool Blocks::eliminate(Context& context) {
  const Index edge = corner_.rows();
  Matrix own, below, update;
  for (std::size_t i = 0; i < panels_.size(); ++i) {
    context.check();
    Matrix& panel = panels_[i];
    own = panel.topRows(width_);
    if (!inverse_root(own)) return false;
    below.noalias() = panel.bottomRows(panel.rows() - width_) * own;
    panel << own, below;
    const std::vector<int>& linked = links_[i];
    for (std::size_t j = 0; j < linked.size(); ++j) {
      const Index top = static_cast<Index>(j) * width_;
      update.noalias() =
          below.bottomRows(below.rows() - top) * below.middleRows(top, width_).transpose();
      for (std::size_t k = j; k < linked.size(); ++k) {
        block(linked[k], linked[j]) -=
            update.middleRows(static_cast<Index>(k - j) * width_, width_);
      }
      border(linked[j]) -= update.bottomRows(edge);
    }
    corner_.noalias() -= below.bottomRows(edge) * below.bottomRows(edge).transpose();
  }
  return true;
}

void Blocks::forward(Eigen::Ref<Vector> x) const {
  const Index edge = corner_.rows();
  Vector own(width_), moved;
  for (int i = 0; i < static_cast<int>(panels_.size()); ++i) {
    const Matrix& panel = panels_[i];
    const Index rows = panel.rows() - width_;
    if (moved.size() < rows) moved.resize(rows);
    own.noalias() = panel.topRows(width_).transpose().lazyProduct(x.segment(first(i), width_));
    x.segment(first(i), width_) = own;
    moved.head(rows).noalias() = panel.bottomRows(rows) * own;
    const double* from = moved.data();
    for (const int node : links_[i]) {
      for (Index k = 0; k < width_; ++k) x[first(node) + k] -= *from++;
    }
    x.tail(edge) -= moved.segment(rows - edge, edge);
  }
}

void Blocks::backward(Eigen::Ref<Matrix> x) const {
  const Index edge = corner_.rows();
  Vector own(width_), known;
  for (int i = static_cast<int>(panels_.size()) - 1; i >= 0; --i) {
    const Matrix& panel = panels_[i];
    const Index rows = panel.rows() - width_;
    if (known.size() < rows) known.resize(rows);
    for (Index column = 0; column < x.cols(); ++column) {
      auto values = x.col(column);
      double* to = known.data();
      for (const int node : links_[i]) {
        for (Index k = 0; k < width_; ++k) *to++ = values[first(node) + k];
      }
      known.segment(rows - edge, edge) = values.tail(edge);
      own = values.segment(first(i), width_);
      own.noalias() -= panel.bottomRows(rows).transpose() * known.head(rows);
      values.segment(first(i), width_).noalias() = panel.topRows(width_).lazyProduct(own);
    }
  }
}

}  // namespace unlisted::bayes
