#include "core/panel/factors.h"

#include <cmath>

#include "core/panel/log_sum.h"

namespace unlisted::panel {

using Span = Eigen::Map<Vector>;

Factors::Factors(const Design& design, const Layout& layout)
    : design_(design),
      layout_(layout),
      life_(design.life),
      patterns_(design.lists, layout.classes),
      logs_(Vector::Zero(layout.factors())),
      shares_(layout.classes),
      lingers_(layout.lingering),
      membership_(layout.classes, layout.mixed() ? layout.symbols : 0) {}

void Factors::set(const Vector& coefficients) {
  if (ready_ && coefficients == coefficients_) return;
  ready_ = has_gradients_ = false;
  coefficients_ = coefficients;
  const int classes = layout_.classes;
  life_.set(coefficients.data(), logs_.data() + layout_.flow(0, 0));
  patterns_.set(coefficients.data() + layout_.head(), logs_.data() + layout_.pattern(0, 0));

  auto traces = logs_.segment(layout_.trace(0), layout_.traces).array();
  traces.setZero();
  for (Index j = 0; j < layout_.lingering; ++j) {
    const double eta = coefficients[layout_.life_coefficients + j];
    const auto shown = design_.traces.row(j).transpose().array();
    traces += shown * log_logistic(eta) + (1 - shown) * log_logistic(-eta);
    lingers_[j] = std::exp(log_logistic(eta));
  }

  auto log_shares = logs_.segment(layout_.share(0), classes);
  log_shares[0] = 0;
  log_shares.tail(classes - 1) = coefficients.segment(layout_.first_share(), classes - 1);
  shares_ = log_shares;
  log_shares.array() -= log_sum(shares_.data(), classes, 1);

  for (int symbol = 0; symbol < membership_.cols(); ++symbol) {
    membership_.col(symbol) = log_shares + logs_.segment(layout_.pattern(symbol, 0), classes);
    logs_[layout_.mixture(symbol)] = log_sum(membership_.col(symbol).data(), classes, 1);
  }
  ready_ = true;
}

void Factors::set_with_gradients(const Vector& coefficients) {
  set(coefficients);
  if (!has_gradients_) patterns_.find_gradients();
  has_gradients_ = true;
}

void Factors::add_share_gradient(int c, double weight, double* gradient) const {
  Span logits(gradient + layout_.first_share(), layout_.classes - 1);
  logits -= weight * shares_.tail(logits.size());
  if (c > 0) logits[c - 1] += weight;
}

void Factors::add_gradient(int factor, double* gradient) const {
  const Index size = layout_.list_coefficients;
  if (factor >= layout_.mixture(0)) {
    const int symbol = factor - layout_.mixture(0);
    for (int c = 0; c < layout_.classes; ++c) {
      add_share_gradient(c, membership_(c, symbol), gradient);
      Span(gradient + layout_.block(c), size) +=
          membership_(c, symbol) * patterns_.gradient(symbol * layout_.classes + c);
    }
  } else if (factor >= layout_.pattern(0, 0)) {
    Span(gradient + layout_.head(), size) += patterns_.gradient(factor - layout_.pattern(0, 0));
  } else if (factor >= layout_.share(0)) {
    add_share_gradient(factor - layout_.share(0), 1, gradient);
  } else if (factor >= layout_.trace(0)) {
    Span(gradient + layout_.life_coefficients, layout_.lingering) +=
        design_.traces.col(factor - layout_.trace(0)) - lingers_;
  } else if (factor != Layout::kOne) {
    const int place = factor - layout_.flow(0, 0);
    life_.add_gradient(place / kFlows, place % kFlows, gradient);
  }
}

void Factors::spread_mixtures(const Vector& usage, Spread& spread) const {
  Vector mean(layout_.width()), term(layout_.width());
  for (int symbol = 0; symbol < membership_.cols(); ++symbol) {
    const double people = usage[layout_.mixture(symbol)];
    if (people == 0) continue;
    Blend blend(mean.data(), mean.size(), &spread, Spread::kAllLanes, people);
    for (int c = 0; c < layout_.classes; ++c) {
      if (!(membership_(c, symbol) > 0)) continue;
      term.setZero();
      add_share_gradient(c, 1, term.data());
      term.segment(layout_.block(c), layout_.list_coefficients) =
          patterns_.gradient(symbol * layout_.classes + c);
      blend.add(membership_(c, symbol), term.data());
    }
  }
}

void Factors::split_mixtures(Vector& usage) const {
  for (int symbol = 0; symbol < membership_.cols(); ++symbol) {
    const double people = usage[layout_.mixture(symbol)];
    usage.segment(layout_.share(0), layout_.classes) += people * membership_.col(symbol);
    usage.segment(layout_.pattern(symbol, 0), layout_.classes) += people * membership_.col(symbol);
  }
}

Vector Factors::complete_derivatives(const Vector& usage, Matrix* information) {
  Vector score = Vector::Zero(layout_.width());
  if (information != nullptr) information->setZero(score.size(), score.size());
  life_.add_derivatives(usage.data() + layout_.flow(0, 0), score, information);
  patterns_.add_derivatives(usage.data() + layout_.pattern(0, 0), layout_.head(), score,
                            information);

  const Vector away = usage.segment(layout_.trace(0), layout_.traces);
  for (Index j = 0; j < layout_.lingering; ++j) {
    score[layout_.life_coefficients + j] =
        design_.traces.row(j).dot(away) - away.sum() * lingers_[j];
  }

  const Index first = layout_.first_share(), logits = layout_.classes - 1;
  const Vector members = usage.segment(layout_.share(0), layout_.classes);
  const Vector shares = shares_.tail(logits);
  score.segment(first, logits) = members.tail(logits) - members.sum() * shares;

  if (information != nullptr) {
    information->diagonal().segment(layout_.life_coefficients, layout_.lingering) =
        away.sum() * lingers_.array() * (1 - lingers_.array());
    information->block(first, first, logits, logits) = -members.sum() * shares * shares.transpose();
    information->diagonal().segment(first, logits) += members.sum() * shares;
  }
  return score;
}

}  // namespace unlisted::panel
