// The part of Model that deals with people whose stratum or number is not known. It touches only
// the cells that they are in.

#include <algorithm>
#include <cmath>

#include "core/bayes/model.h"
#include "core/simd/kernels.h"
#include "core/table/bounded.h"

namespace unlisted::bayes {

void Model::index_unplaced() {
  std::vector<std::vector<int>> cells(rows());
  std::vector<double> counts;
  for (const Unplaced& group : data_.unplaced) {
    for (const int s : group.strata) {
      std::vector<int>& own = cells[slots_[s] / kLanes];
      own.insert(own.end(), group.cells.begin(), group.cells.end());
    }
    for (Index i = 0; i < group.counts.size(); ++i) {
      if (group.lower[i] < group.upper[i]) {
        bounded_.push_back(
            {static_cast<Index>(counts.size()), group.cells[i], group.lower[i], group.upper[i]});
      }
      counts.push_back(group.counts[i]);
    }
  }
  row_counts_ = Eigen::Map<const Vector>(counts.data(), static_cast<Index>(counts.size()));
  wanted_starts_ = place_starts_ = {0};
  for (std::vector<int>& own : cells) {
    std::sort(own.begin(), own.end());
    own.erase(std::unique(own.begin(), own.end()), own.end());
    wanted_cells_.insert(wanted_cells_.end(), own.begin(), own.end());
    wanted_starts_.push_back(static_cast<int>(wanted_cells_.size()));
  }
  for (const Unplaced& group : data_.unplaced) {
    for (const int cell : group.cells) {
      for (const int s : group.strata) {
        const int row = slots_[s] / kLanes;
        const auto rank =
            std::lower_bound(cells[row].begin(), cells[row].end(), cell) - cells[row].begin();
        places_.push_back(static_cast<int>(wanted_starts_[row] + rank) * kLanes +
                          slots_[s] % kLanes);
      }
      place_starts_.push_back(static_cast<int>(places_.size()));
    }
  }
}

double Model::unplaced_value(State& state) const {
  const Index count = row_counts_.size();
  if (count == 0) return 0;
  const double* wanted = state.wanted.data();
  state.by_row.resize(2 * count);  // the sums, then their logs
  for (Index row = 0; row < count; ++row) {
    double sum = 0;
    for (int i = place_starts_[row]; i < place_starts_[row + 1]; ++i) sum += wanted[places_[i]];
    state.by_row[row] = state.by_row[count + row] = sum;
  }
  log_in_place(state.by_row.data() + count, count);
  double total = 0;
  state.row_people = row_counts_;
  for (const Bounded& own : bounded_) {
    const double rate = state.by_row[own.row];
    if (!(rate > 0 && rate < 1e3 * (own.upper + 10))) return -kInfinity;
    const BoundedCount found = bounded_count(rate, own.lower, own.upper);
    // The strata's numbers seen have already taken the rate off.
    total += found.log_chance + rate;
    state.row_people[own.row] = found.mean;
    state.by_row[count + own.row] = 0;
  }
  return total + row_counts_.dot(state.by_row.tail(count));
}

void Model::share_unplaced(State& state) const {
  if (row_counts_.size() == 0) return;
  double* shares = state.shares.data();
  std::fill_n(shares, state.shares.size(), 0.0);
  for (Index row = 0; row < row_counts_.size(); ++row) {
    const double ratio = state.row_people[row] / state.by_row[row];
    for (int i = place_starts_[row]; i < place_starts_[row + 1]; ++i) shares[places_[i]] += ratio;
  }
  const int width = width_;
  vectorised([&] {
    for (Index row = 0; row < rows(); ++row) {
      Pack* totals = state.totals[row];
      for (int k = 0; k < width; ++k) totals[k] = totals_[row][k];
      for (int i = wanted_starts_[row]; i < wanted_starts_[row + 1]; ++i) {
        const Pack people = *state.wanted[i] * *state.shares[i];
        const double* features = design_.col(wanted_cells_[i]).data();
        for (int k = 0; k < width; ++k) totals[k] += features[k] * people;
      }
    }
  });
}

// Where the bounds hold most of the Poisson's mass, its draws are tried. Otherwise the chances are
// summed outward from the likeliest count.
double Model::draw_bounded(double rate, double lower, double upper, Random& random) {
  for (int i = 0; i < 4; ++i) {
    const double count = random.poisson(rate);
    if (lower <= count && count <= upper) return count;
  }
  const double likeliest = std::clamp(std::floor(rate), lower, upper);
  double sum = 1, chosen = likeliest;
  for (const double side : {-1.0, 1.0}) {
    double weight = 1, count = likeliest + side;
    while (lower <= count && count <= upper && weight > 1e-14) {
      weight *= side > 0 ? rate / count : (count + 1) / rate;
      sum += weight;
      if (random.uniform() * sum < weight) chosen = count;
      count += side;
    }
  }
  return chosen;
}

void Model::place_row(const State& state, Index row, double count, Random& random,
                      double* people) const {
  const int* places = &places_[place_starts_[row]];
  const int size = place_starts_[row + 1] - place_starts_[row];
  const double* wanted = state.wanted.data();
  double rest = state.by_row[row];
  double left = std::floor(count);
  const double fraction = (count - left) / rest;
  for (int j = 0; j < size; ++j) people[j] = fraction * wanted[places[j]];
  // Few people are quicker to place one by one, and many by a binomial for each stratum.
  if (left <= 16) {
    for (int i = static_cast<int>(left); i > 0; --i) {
      double at = random.uniform() * rest;
      int j = 0;
      while (j + 1 < size && (at -= wanted[places[j]]) > 0) ++j;
      people[j] += 1;
    }
    return;
  }
  for (int j = 0; j < size && left > 0; ++j) {
    const double chance = wanted[places[j]];
    const double here =
        j + 1 == size || chance >= rest ? left : random.binomial(left, chance / rest);
    people[j] += here;
    left -= here;
    rest -= chance;
  }
}

}  // namespace unlisted::bayes
