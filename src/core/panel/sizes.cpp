// Who is present: the members of PanelLikelihood that count people.

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "core/panel/likelihood.h"

namespace unlisted::panel {
namespace {

// The variance of a size, and its covariance with the score, which is its gradient.
class SizeSpread final : public Spread {
 public:
  SizeSpread(const Layout& layout, const Records& data, const Groups& groups, bool with_gradient)
      : variance(Vector::Zero(groups.count)),
        gradient(Matrix::Zero(with_gradient ? layout.width() : 0, groups.count)),
        layout_(layout),
        data_(data),
        groups_(groups) {}

  void add(int lane, double weight, const Slice& difference) override {
    const int years = data_.years, entry = years - data_.span(group);
    const int year_zero = data_.first_cell[group] - entry;
    const Index head = layout_.head(), rest = difference.size() - years - head;
    for (int t = entry; t < years; ++t) {
      const int to = groups_.of(year_zero + t);
      if (difference[t] == 0 || to < 0) continue;
      const double scale = weight * difference[t];
      for (int s = entry; s < years; ++s) {
        if (groups_.of(year_zero + s) == to) variance[to] += scale * difference[s];
      }
      if (gradient.rows() == 0) continue;
      gradient.col(to).head(head) += scale * difference.segment(years, head);
      gradient.col(to).segment(layout_.block(std::max(lane, 0)), rest) +=
          scale * difference.tail(rest);
    }
  }

  int group = 0;  // whose graph the differences come from
  Vector variance;
  Matrix gradient;

 private:
  const Layout& layout_;
  const Records& data_;
  const Groups& groups_;
};

}  // namespace

Matrix PanelLikelihood::states(const Vector& theta) {
  const Records& data = model_->data;
  Matrix found(kStates, data.cells());
  Matrix usage = Matrix::Zero(layout().factors(), model_->chunks());
  each_group(theta, [&](int chunk, int g, Pass& pass) {
    Matrix own = Matrix::Zero(kStates, data.years);
    weigh(g, pass, usage.col(chunk).data(), &own);
    found.middleCols(data.first_cell[g], data.span(g)) = own.rightCols(data.span(g));
  });
  return found;
}

double PanelLikelihood::missed(const Vector& theta) { return states(theta).row(kMissed).sum(); }

Sizes PanelLikelihood::sizes(const Vector& theta, const Groups& groups, bool with_gradient) {
  const Records& data = model_->data;
  if (!groups.index.empty() && static_cast<int>(groups.index.size()) != data.cells()) {
    throw std::invalid_argument("one group a cell is needed");
  }
  Sizes found(groups.count, with_gradient ? parameters() : 0);
  found.highest.setZero();
  for (std::size_t r = 0; r < data.records.size(); ++r) {
    const Record& record = data.records[r];
    const int to = groups.of(record.cell);
    if (to < 0 || !record.registered()) continue;
    found.highest[to] += record_counts_[static_cast<Index>(r)];
    if (!record.uncertain()) found.observed[to] += record_counts_[static_cast<Index>(r)];
  }
  found.lowest = found.observed;

  Vector missed(data.cells());
  Matrix usage = Matrix::Zero(layout().factors(), model_->chunks());
  std::vector<SizeSpread> sinks(model_->chunks(),
                                SizeSpread(layout(), data, groups, with_gradient));
  if (with_gradient) factors_.set_with_gradients(model_->expand(theta));
  each_group(theta, [&](int chunk, int g, Pass& pass) {
    Matrix own = Matrix::Zero(kStates, data.years);
    weigh(g, pass, usage.col(chunk).data(), &own);
    missed.segment(data.first_cell[g], data.span(g)) = own.row(kMissed).tail(data.span(g));
    sinks[chunk].group = g;
    spread(g, pass, {data.years, with_gradient}, sinks[chunk]);
  });
  for (int cell = 0; cell < data.cells(); ++cell) {
    if (groups.of(cell) >= 0) found.missed[groups.of(cell)] += missed[cell];
  }
  found.missed = found.missed.cwiseMin(found.highest - found.lowest);  // against rounding
  for (const SizeSpread& sink : sinks) {
    found.variance += sink.variance;
    if (with_gradient) found.gradient += model_->collapse(sink.gradient);
  }
  return found;
}

// The exact Hessian would need third moments. Without any, a profile crawls near the bounds, so it
// is built up from successive gradients by the symmetric rank-one update.
double PanelLikelihood::log_size(const Vector& theta, const SizeTarget& target, Vector* gradient,
                                 Matrix* hessian) {
  const double value = Likelihood::log_size(theta, target, gradient, hessian);
  if (gradient == nullptr || hessian == nullptr) return value;
  if (secant_.target == &target) {
    const Vector step = theta - secant_.theta;
    const Vector error = *gradient - secant_.gradient - secant_.hessian * step;
    const double along = error.dot(step);
    *hessian = secant_.hessian;
    if (step.norm() > 1e-7 && std::abs(along) > 1e-3 * error.norm() * step.norm()) {
      *hessian += error * error.transpose() / along;
    }
  }
  secant_ = {&target, theta, *gradient, *hessian};
  return value;
}

PanelLikelihood::Posterior PanelLikelihood::posterior(const Vector& theta) {
  const int years = model_->data.years, rows = model_->rows();
  Posterior found{Vector(rows), Matrix(layout().individual ? years : 1, rows),
                  Matrix(layout().lanes(), rows)};
  each_group(theta, [&](int, int g, Pass& pass) {
    pass.differentiate({years, false}, nullptr);
    for (int row = 0; row < model_->graphs[g].rows(); ++row) {
      const int column = model_->first_row(g) + row;
      found.value[column] = pass.row_value(row);
      found.classes.col(column) =
          Eigen::Map<const Vector>(pass.posterior().data(), layout().lanes());
      if (layout().individual) {
        found.missed.col(column) = pass.row_gradient(row);
      } else {
        found.missed(0, column) = pass.row_gradient(row).sum();
      }
    }
  });
  return found;
}

}  // namespace unlisted::panel
