#include "core/logit/records.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace unlisted {

Rows::Rows(std::vector<int> cell_profiles, std::vector<int> cells, std::vector<ListSet> histories)
    : cell_profiles_(std::move(cell_profiles)),
      cells_(std::move(cells)),
      histories_(std::move(histories)),
      order_(cells_.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  const auto before = [this](int a, int b) {
    return std::make_pair(cell_profiles_[cells_[a]], histories_[a]) <
           std::make_pair(cell_profiles_[cells_[b]], histories_[b]);
  };
  if (!std::is_sorted(order_.begin(), order_.end(), before)) {
    std::stable_sort(order_.begin(), order_.end(), before);
  }
}

Records Rows::records(const Vector& counts, bool merge) const {
  if (counts.size() != static_cast<Index>(order_.size())) {
    throw std::invalid_argument("the counts do not belong to these rows");
  }
  Records found;
  found.reserve((counts.array() != 0).count());
  for (const int row : order_) {
    if (counts[row] == 0 || histories_[row] == 0) continue;
    const Record next{histories_[row], counts[row], cell_profiles_[cells_[row]], cells_[row]};
    if (merge && !found.empty() && found.back().profile == next.profile &&
        found.back().history == next.history) {
      found.back().count += next.count;
    } else {
      found.push_back(next);
    }
  }
  return found;
}

Records Rows::corrections(const Vector& counts) const {
  Records found;
  for (const int row : order_) {
    if (histories_[row] != 0) continue;
    found.push_back({0, counts[row], cell_profiles_[cells_[row]], cells_[row]});
  }
  return found;
}

double count_people(const Records& records) {
  double people = 0;
  for (const Record& record : records) people += record.count;
  return people;
}

Records thin(const Records& records, Index size, double phase) {
  const double step = count_people(records) / static_cast<double>(size);
  Records kept;
  for (Record record : records) {
    phase += record.count / step;
    const double hits = std::floor(phase);
    phase -= hits;
    record.count = hits * step;
    if (hits > 0) kept.push_back(record);
  }
  return kept;
}

}  // namespace unlisted
