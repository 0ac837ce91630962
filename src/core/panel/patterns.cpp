#include "core/panel/patterns.h"

#include <algorithm>
#include <numeric>

namespace unlisted::panel {

Patterns::Patterns(const ListDesign& design, int classes)
    : design_(design),
      classes_(classes),
      distribution_(design.effects.features),
      first_slot_(design.effects.features.size() + 1),
      natural_(classes),
      means_(classes) {
  for (const int feature : design.effects.slot_feature) ++first_slot_[feature + 1];
  std::partial_sum(first_slot_.begin(), first_slot_.end(), first_slot_.begin());
  const ListFeatures& features = design.effects.features;
  for (const ListSet pattern : design.symbol_pattern) {
    for (int f = 0; f < features.size(); ++f) {
      if (has_feature(pattern, features.sets[f])) active_.items.push_back(f);
    }
    active_.close();
  }
}

void Patterns::set(const double* coefficients, double* logs) {
  const Index slots = design_.coefficients();
  for (int c = 0; c < classes_; ++c) {
    design_.effects.fill_natural(Eigen::Map<const Vector>(coefficients + c * slots, slots),
                                 design_.x, natural_[c]);
    distribution_.evaluate(natural_[c], Moments::kMeans);
    means_[c] = distribution_.means();
    for (Index s = 0; s < design_.symbols(); ++s) {
      const int profile = design_.symbol_profile[s];
      double sum = 0;
      for (int i = active_.first[s]; i < active_.first[s + 1]; ++i) {
        sum += natural_[c](profile, active_.items[i]);
      }
      logs[s * classes_ + c] = sum - distribution_.log_normaliser()[profile];
    }
  }
}

void Patterns::find_gradients() {
  const ListEffects& effects = design_.effects;
  gradients_.resize(effects.slots(), static_cast<Index>(design_.symbols()) * classes_);
  for (Index s = 0; s < design_.symbols(); ++s) {
    const int profile = design_.symbol_profile[s];
    for (Index slot = 0; slot < effects.slots(); ++slot) {
      const int f = effects.slot_feature[slot];
      const auto on =
          static_cast<double>(has_feature(design_.symbol_pattern[s], effects.features.sets[f]));
      const double x = design_.x(profile, effects.slot_column[slot]);
      for (int c = 0; c < classes_; ++c) {
        gradients_(slot, s * classes_ + c) = (on - means_[c](profile, f)) * x;
      }
    }
  }
}

void Patterns::add_derivatives(const double* usage, Index first, Vector& score,
                               Matrix* information) {
  const ListEffects& effects = design_.effects;
  const Index slots = effects.slots();
  for (int c = 0; c < classes_; ++c, first += slots) {
    Vector people = Vector::Zero(design_.x.rows());
    Matrix seen = Matrix::Zero(effects.features.size(), design_.x.rows());
    for (Index s = 0; s < design_.symbols(); ++s) {
      const int profile = design_.symbol_profile[s];
      const double count = usage[s * classes_ + c];
      people[profile] += count;
      for (int i = active_.first[s]; i < active_.first[s + 1]; ++i) {
        seen(active_.items[i], profile) += count;
      }
    }
    const Matrix residual = seen.transpose() - people.asDiagonal() * means_[c];
    for (Index slot = 0; slot < slots; ++slot) {
      score[first + slot] +=
          residual.col(effects.slot_feature[slot]).dot(design_.x.col(effects.slot_column[slot]));
    }
    if (information != nullptr) {
      information->block(first, first, slots, slots) += information_of(c, people);
    }
  }
}

Matrix Patterns::information_of(int c, const Vector& people) {
  constexpr Index kBatch = 256;  // profiles whose covariances are held at once
  const ListEffects& effects = design_.effects;
  Matrix upper = Matrix::Zero(effects.slots(), effects.slots());
  Vector weighted;
  for (Index start = 0; start < people.size(); start += kBatch) {
    const Index rows = std::min(kBatch, people.size() - start);
    distribution_.evaluate(natural_[c].middleRows(start, rows), Moments::kCovariances);
    const auto x = [&](int slot) {
      return design_.x.col(effects.slot_column[slot]).segment(start, rows);
    };
    Index column = 0;
    for (const FeaturePair& pair : effects.features.pairs) {
      const auto covariance = distribution_.covariances().col(column++);
      for (int a = first_slot_[pair.first]; a < first_slot_[pair.first + 1]; ++a) {
        weighted = covariance.cwiseProduct(people.segment(start, rows)).cwiseProduct(x(a));
        for (int b = std::max(a, first_slot_[pair.second]); b < first_slot_[pair.second + 1]; ++b) {
          upper(a, b) += weighted.dot(x(b));
        }
      }
    }
  }
  return upper.selfadjointView<Eigen::Upper>();
}

Matrix Patterns::class_features() const {
  Matrix features(means_.front().size(), classes_);
  for (int c = 0; c < classes_; ++c) {
    features.col(c) = Eigen::Map<const Vector>(means_[c].data(), means_[c].size());
  }
  return features;
}

}  // namespace unlisted::panel
