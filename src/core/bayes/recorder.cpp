#include "core/bayes/recorder.h"

#include <algorithm>
#include <cmath>

#include "core/optimize/context.h"

namespace unlisted::bayes {

namespace {

constexpr Index kMostCheckedCells = 4096;
// The checks thin out after this many iterations, so that a long run makes only a few more.
constexpr Index kEarlyChecks = 40;

}  // namespace

Recorder::Recorder(const Data& data, const Unseen& unseen, Chain& chain, Index capacity)
    : data_(data),
      unseen_(unseen),
      chain_(chain),
      capacity_(capacity),
      size_(1 + kLiftParts + data.features.size() +
            Index{1 + (data.unplaced.empty() ? 0 : 1) + (data.any_erroneous() ? 1 : 0)} *
                data.strata_count()),
      spreads_(Vector::Zero(4 * static_cast<Index>(data.terms.size()))) {
  const Index cells = data.features.cells(), strata = data.strata_count();
  observed_ = expected_ = check_.observed = check_.expected =
      Matrix::Zero(cells, cells * strata > kMostCheckedCells ? 1 : strata);
}

void Recorder::run(Index iterations) {
  records_.reserve(std::min(count() + iterations / stride_ + 1, capacity_ + 1) * size_);
  for (Index i = 0; i < iterations; ++i, ++iteration_) {
    if (i % 8 == 0 || size_ > 1000) Context::check_current();
    chain_.step();
    if (iteration_ % (1 + iteration_ / kEarlyChecks) == 0) compare();
    if (iteration_ % stride_ == 0) keep();
    if (count() <= capacity_) continue;
    const Index kept = (count() + 1) / 2;
    for (Index j = 1; j < kept; ++j) std::copy_n(record(2 * j), size_, &records_[j * size_]);
    records_.resize(kept * size_);
    stride_ *= 2;
  }
}

void Recorder::keep() {
  chain_.look(snapshot_);
  spreads_ += snapshot_.spreads;
  looks_ += 1;
  Vector& missed = snapshot_.missed;
  const Lift lift = unseen_.apply(data_, snapshot_, chain_.random);
  for (Index s = 0; s < missed.size(); ++s) missed[s] = chain_.random.poisson(missed[s]);
  records_.push_back(missed.sum());
  records_.insert(records_.end(), lift.begin(), lift.end());
  for (const Vector* part : {&snapshot_.beta, &missed, &snapshot_.placed, &snapshot_.erroneous}) {
    records_.insert(records_.end(), part->data(), part->data() + part->size());
  }
}

// Freeman and Tukey's distance, which small expected counts do not upset.
void Recorder::compare() {
  chain_.tabulate(observed_, expected_);
  double difference = 0;
  for (Index i = 0; i < expected_.size(); ++i) {
    const double root = std::sqrt(expected_(i));
    difference += std::pow(std::sqrt(chain_.random.poisson(expected_(i))) - root, 2) -
                  std::pow(std::sqrt(observed_(i)) - root, 2);
  }
  check_.further += difference >= 0 ? 1 : 0;
  check_.draws += 1;
  check_.observed += observed_;
  check_.expected += expected_;
}

}  // namespace unlisted::bayes
