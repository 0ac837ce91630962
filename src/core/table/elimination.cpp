#include "core/table/elimination.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <stdexcept>

namespace unlisted {
namespace {

constexpr int kLargestTable = 25;  // lists

int count_lists(ListSet lists) { return static_cast<int>(std::bitset<64>(lists).count()); }

ListSet only(int list) { return ListSet{1} << list; }

// (1 + a)(1 + b) - 1
double join_excess(double a, double b) { return a + b + a * b; }

}  // namespace

int Elimination::Bucket::cell(ListSet lists) const {
  int found = (lists & only(list)) != 0 ? 1 : 0;
  for (ListSet rest = lists & others; rest != 0; rest &= rest - 1) {
    found |= 2 << count_lists(others & (rest - 1) & ~rest);
  }
  return found;
}

// The list with the fewest partners goes first.
Elimination::Elimination(int lists, const std::vector<ListSet>& features)
    : features_(features), buckets_(lists) {
  std::vector<ListSet> partners(lists);
  std::vector<int> degree(lists, 1);
  const auto join = [&](ListSet set, ListSet gone) {
    for (ListSet rest = set; rest != 0; rest &= rest - 1) {
      const int j = count_lists((rest - 1) & ~rest);
      partners[j] = (partners[j] | set) & ~gone;
      degree[j] = count_lists(partners[j]);
    }
  };
  for (const ListSet feature : features) join(feature, 0);
  for (Bucket& bucket : buckets_) {
    bucket.list = static_cast<int>(std::min_element(degree.begin(), degree.end()) - degree.begin());
    bucket.others = partners[bucket.list] & ~only(bucket.list);
    degree[bucket.list] = lists + 1;
    join(bucket.others, only(bucket.list));
  }

  const auto first_with = [&](ListSet set) {
    return std::find_if(buckets_.begin(), buckets_.end(),
                        [&](const Bucket& bucket) { return (set & only(bucket.list)) != 0; });
  };
  for (int f = 1; f < static_cast<int>(features.size()); ++f) {
    first_with(features[f])->features.push_back({f, 0});
  }
  std::vector<int> group_of(lists);
  for (int b = lists - 1; b >= 0; --b) {
    Bucket& bucket = buckets_[b];
    if (bucket.others == 0) {
      group_of[b] = static_cast<int>(groups_.size());
      groups_.emplace_back();
    } else {
      bucket.parent = static_cast<int>(first_with(bucket.others) - buckets_.begin());
      group_of[b] = group_of[bucket.parent];
    }
    groups_[group_of[b]].push_back(b);
  }
  for (const std::vector<int>& group : groups_) work_ += passes_work(group);
}

double Elimination::passes_work(const std::vector<int>& group) const {
  double passes = 1, cells = 0;
  for (const int b : group) {
    passes += static_cast<double>(buckets_[b].features.size());
    cells += std::ldexp(2.0, count_lists(buckets_[b].others));
  }
  return 5 * passes * cells;
}

void Elimination::build() {
  for (const Bucket& bucket : buckets_) {
    if (count_lists(bucket.others) >= kLargestTable) {
      throw std::length_error("the interactions tie too many lists together");
    }
  }
  for (Bucket& bucket : buckets_) {
    bucket.message.resize(std::size_t{1} << count_lists(bucket.others));
    for (Feature& feature : bucket.features) feature.cell = bucket.cell(features_[feature.number]);
    if (bucket.parent < 0) continue;
    const Bucket& parent = buckets_[bucket.parent];
    bucket.from_parent.assign(1, 0);
    const auto extend = [&](ListSet list) {
      const int step = bucket.cell(list) / 2;
      for (std::size_t c = 0, size = bucket.from_parent.size(); c < size; ++c) {
        bucket.from_parent.push_back(bucket.from_parent[c] + step);
      }
    };
    extend(only(parent.list));
    for (ListSet rest = parent.others; rest != 0; rest &= rest - 1) extend(rest & ~(rest - 1));
  }
}

double Elimination::collect(const std::vector<int>& group, ListSet required) {
  for (const int b : group) {
    buckets_[b].table = buckets_[b].weights;
    buckets_[b].excess = 0;
  }
  for (auto b = group.rbegin(); b != group.rend(); ++b) {
    Bucket& bucket = buckets_[*b];
    const double off = (required & only(bucket.list)) != 0 ? 0 : 1;
    for (std::size_t c = 0; c < bucket.message.size(); ++c) {
      bucket.message[c] = (bucket.table[2 * c] *= off) + bucket.table[2 * c + 1];
    }
    bucket.excess += bucket.table[1];
    if (bucket.parent < 0) break;
    Bucket& parent = buckets_[bucket.parent];
    for (std::size_t c = 0; c < parent.table.size(); ++c) {
      parent.table[c] *= bucket.message[bucket.from_parent[c]];
    }
    parent.excess = join_excess(parent.excess, bucket.excess);
  }
  return buckets_[group[0]].message[0];
}

// Sets shares[f] to the weight of the histories with feature f, over `total`.
void Elimination::distribute(const std::vector<int>& group, double total, double* shares) {
  for (const int b : group) {
    Bucket& bucket = buckets_[b];
    std::vector<double>& table = bucket.table;
    if (bucket.parent >= 0) {
      const std::vector<double>& above = buckets_[bucket.parent].table;
      std::fill(bucket.message.begin(), bucket.message.end(), 0.0);
      for (std::size_t c = 0; c < above.size(); ++c) {
        bucket.message[bucket.from_parent[c]] += above[c];
      }
      for (std::size_t c = 0; c < table.size(); c += 2) {
        const double sent = table[c] + table[c + 1];
        const double ratio = sent > 0 ? bucket.message[c / 2] / sent : 0;
        table[c] *= ratio;
        table[c + 1] *= ratio;
      }
    }
    for (const Feature& feature : bucket.features) {
      const auto own = static_cast<std::size_t>(feature.cell);
      double found = 0;
      for (std::size_t c = own; c < table.size(); c = (c + 1) | own) found += table[c];
      shares[feature.number] = found / total;
    }
  }
}

void Elimination::tabulate(const std::vector<int>& group, Matrix& shares) {
  Bucket all;
  all.list = buckets_[group[0]].list;
  for (std::size_t i = 1; i < group.size(); ++i) all.others |= only(buckets_[group[i]].list);
  whole_.assign(std::size_t{1} << group.size(), 1.0);
  for (const int b : group) {
    for (const Feature& feature : buckets_[b].features) {
      all.features.push_back({feature.number, all.cell(features_[feature.number])});
      whole_[all.features.back().cell] = weights_[feature.number];
    }
  }
  const auto sweep = [this](auto update) {
    for (std::size_t step = 1; step < whole_.size(); step *= 2) {
      for (std::size_t start = 0; start < whole_.size(); start += 2 * step) {
        for (std::size_t c = start; c < start + step; ++c) update(whole_[c], whole_[c + step]);
      }
    }
  };
  sweep([](double off, double& on) { on *= off; });
  sweep([](double& off, double on) { off += on; });
  for (const Feature& a : all.features) {
    for (const Feature& b : all.features) {
      shares(b.number, a.number) = whole_[a.cell | b.cell] / whole_[0];
    }
  }
}

double Elimination::sum(const Vector& weights) {
  weights_ = weights;
  if (buckets_[0].message.empty()) build();
  for (Bucket& bucket : buckets_) {
    bucket.weights.assign(2 * bucket.message.size(), 1.0);
    for (const Feature& feature : bucket.features) {
      const auto own = static_cast<std::size_t>(feature.cell);
      for (std::size_t c = own; c < bucket.weights.size(); c = (c + 1) | own) {
        bucket.weights[c] *= weights[feature.number];
      }
    }
  }
  base_ = weights[0];
  excess_ = 0;
  for (const std::vector<int>& group : groups_) {
    collect(group, 0);
    excess_ = join_excess(excess_, buckets_[group[0]].excess);
  }
  return base_ * excess_;
}

// Features of different groups are independent.
void Elimination::products(Matrix& sums) {
  Vector means = Vector::Ones(static_cast<Index>(features_.size()));
  std::vector<double> totals;
  for (const std::vector<int>& group : groups_) {
    totals.push_back(collect(group, 0));
    distribute(group, totals.back(), means.data());
  }
  sums.noalias() = means * means.transpose();
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    const auto lists = static_cast<int>(groups_[g].size());
    if (lists > 2 && lists <= kLargestTable && std::ldexp(lists, lists) < passes_work(groups_[g])) {
      tabulate(groups_[g], sums);
      continue;
    }
    for (const int b : groups_[g]) {
      for (const Feature& feature : buckets_[b].features) {
        collect(groups_[g], features_[feature.number]);
        distribute(groups_[g], totals[g], &sums(0, feature.number));
      }
    }
  }
  sums *= base_ * (1 + excess_);
  sums(0, 0) = base_ * excess_;
}

}  // namespace unlisted
