#include "core/panel/spread.h"

#include <cmath>

namespace unlisted::panel {

void Blend::add(double share, double* term) {
  Eigen::Map<Vector> x(term, mean_.size());
  if (total_ == 0) {
    mean_ = x;
    total_ = share;
    return;
  }
  const double pull = share / (total_ + share);
  x -= mean_;
  if (spread_ != nullptr && usage_ > 0) spread_->add(lane_, usage_ * total_ * pull, x);
  mean_ += pull * x;
  total_ += share;
}

void OuterSum::add(double weight, const Slice& x) {
  constexpr Index kBatch = 128;
  if (batch_.size() == 0) batch_.resize(width_, kBatch);
  batch_.col(held_) = std::sqrt(weight) * x;
  if (++held_ == kBatch) flush();
}

void OuterSum::flush() {
  if (lower_.size() == 0) lower_.setZero(width_, width_);
  if (held_ > 0 && width_ > 0) {
    lower_.selfadjointView<Eigen::Lower>().rankUpdate(batch_.leftCols(held_));
  }
  held_ = 0;
}

Matrix OuterSum::total() {
  flush();
  return lower_.selfadjointView<Eigen::Lower>();
}

LostInformation::LostInformation(const Layout& layout)
    : layout_(layout),
      head_(layout.head()),
      all_(layout.width()),
      lanes_(layout.lanes(), OuterSum(layout.lane_width())) {}

void LostInformation::add(int lane, double weight, const Slice& difference) {
  if (difference.size() == layout_.head()) {
    head_.add(weight, difference);
  } else {
    (lane == kAllLanes ? all_ : lanes_[lane]).add(weight, difference);
  }
}

Matrix LostInformation::total() {
  const Index head = layout_.head();
  const Index rest = layout_.lane_width() - head;
  Matrix sum = all_.total();
  sum.topLeftCorner(head, head) += head_.total();
  for (int lane = 0; lane < layout_.lanes(); ++lane) {
    const Matrix own = lanes_[lane].total();
    const Index block = layout_.block(lane);
    sum.topLeftCorner(head, head) += own.topLeftCorner(head, head);
    sum.block(0, block, head, rest) += own.topRightCorner(head, rest);
    sum.block(block, 0, rest, head) += own.bottomLeftCorner(rest, head);
    sum.block(block, block, rest, rest) += own.bottomRightCorner(rest, rest);
  }
  return sum;
}

}  // namespace unlisted::panel
