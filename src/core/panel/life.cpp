#include "core/panel/life.h"

#include <algorithm>
#include <cmath>

namespace unlisted::panel {
namespace {

// Whether each event happens (1), fails to happen (-1) or does not arise (0) in each flow.
constexpr int kOutcome[kFlows][kEvents] = {
    {1, -1, 0, 0},  // kStay
    {-1, 0, 0, 0},  // kDie
    {1, 1, 0, 1},   // kDeregister
    {1, 1, 0, -1},  // kSlipAway
    {1, 0, 1, 0},   // kReturn
    {1, 0, -1, 0},  // kRemainAway
};

}  // namespace

double log_logistic(double x) { return std::min(x, 0.0) - std::log1p(std::exp(-std::abs(x))); }

void Life::set(const double* coefficients, double* logs) {
  const Index profiles = design_->front().offset.size();
  yes_.resize(kEvents, profiles);
  no_.resize(kEvents, profiles);
  std::fill_n(logs, profiles * kFlows, 0.0);
  for (int event = 0; event < kEvents; ++event) {
    const EventDesign& own = (*design_)[event];
    const Eigen::Map<const Vector> beta(coefficients, own.x.rows());
    coefficients += own.x.rows();
    for (Index p = 0; p < profiles; ++p) {
      const double eta = own.offset[p] + own.x.col(p).dot(beta);
      const double yes = log_logistic(eta), no = log_logistic(-eta);
      yes_(event, p) = std::exp(yes);
      no_(event, p) = std::exp(no);
      for (int flow = 0; flow < kFlows; ++flow) {
        const int outcome = kOutcome[flow][event];
        if (outcome != 0) logs[p * kFlows + flow] += outcome > 0 ? yes : no;
      }
    }
  }
}

void Life::add_gradient(int profile, int flow, double* gradient) const {
  for (int event = 0; event < kEvents; ++event) {
    const Matrix& x = (*design_)[event].x;
    const int outcome = kOutcome[flow][event];
    if (outcome != 0) {
      const double residual = outcome > 0 ? no_(event, profile) : -yes_(event, profile);
      Eigen::Map<Vector>(gradient, x.rows()) += residual * x.col(profile);
    }
    gradient += x.rows();
  }
}

void Life::add_derivatives(const double* usage, Vector& score, Matrix* information) const {
  Index first = 0;
  for (int event = 0; event < kEvents; ++event) {
    const Matrix& x = (*design_)[event].x;
    if (x.rows() == 0) continue;
    Vector residual(x.cols()), weight(x.cols());
    for (Index p = 0; p < x.cols(); ++p) {
      double happened = 0, failed = 0;
      for (int flow = 0; flow < kFlows; ++flow) {
        const int outcome = kOutcome[flow][event];
        if (outcome != 0) (outcome > 0 ? happened : failed) += usage[p * kFlows + flow];
      }
      residual[p] = happened * no_(event, p) - failed * yes_(event, p);
      weight[p] = (happened + failed) * yes_(event, p) * no_(event, p);
    }
    score.segment(first, x.rows()) += x * residual;
    if (information != nullptr) {
      const Matrix weighted = x * weight.asDiagonal();
      information->block(first, first, x.rows(), x.rows()) += weighted * x.transpose();
    }
    first += x.rows();
  }
}

}  // namespace unlisted::panel
