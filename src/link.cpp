// Comparing records and drawing people, for link_records(). R has validated everything.

#include <Rcpp/Lightest>
#include <algorithm>
#include <cstdint>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/link/candidates.h"
#include "core/link/people.h"
#include "poll.h"
#include "sample.h"

namespace {

namespace linkage = unlisted::link;

std::vector<int> from_zero(const Rcpp::IntegerVector& x) {
  std::vector<int> indices(x.begin(), x.end());
  for (int& index : indices) index = index == NA_INTEGER ? -1 : index - 1;
  return indices;
}

// From list(x, y).
std::vector<linkage::Pair> as_pairs(const Rcpp::List& pairs) {
  const Rcpp::IntegerVector x = pairs["x"], y = pairs["y"];
  std::vector<linkage::Pair> found(x.size());
  for (R_xlen_t i = 0; i < x.size(); ++i) found[i] = {x[i] - 1, y[i] - 1};
  return found;
}

Rcpp::List pairs_to_r(const std::vector<linkage::Pair>& pairs) {
  Rcpp::IntegerVector x(pairs.size()), y(pairs.size());
  for (R_xlen_t i = 0; i < x.size(); ++i) {
    x[i] = pairs[i].first + 1;
    y[i] = pairs[i].second + 1;
  }
  return Rcpp::List::create(Rcpp::_["x"] = x, Rcpp::_["y"] = y);
}

linkage::Records as_records(const Rcpp::List& fields) {
  std::vector<linkage::Field> all;
  std::vector<int> codes;
  for (R_xlen_t f = 0; f < fields.size(); ++f) {
    const Rcpp::List field = fields[f];
    const auto text = Rcpp::as<std::vector<std::string>>(field["text"]);
    const Rcpp::NumericVector number = field["number"];
    const Rcpp::IntegerVector band = field["band"];
    const auto kind = static_cast<linkage::Kind>(Rcpp::as<int>(field["kind_number"]) - 1);
    std::vector<linkage::Value> values;
    values.reserve(text.size());
    for (int i = 0; i < number.size(); ++i)
      values.emplace_back(kind, text[i], number[i], i, band[i]);
    all.push_back({kind, Rcpp::as<double>(field["close"]), std::move(values)});
    const std::vector<int> own = from_zero(field["code"]);
    codes.resize(own.size() * fields.size());
    for (std::size_t i = 0; i < own.size(); ++i) codes[i * fields.size() + f] = own[i];
  }
  return {std::move(all), codes};
}

linkage::Screen as_screen(const linkage::Records& records, const Rcpp::List& screen) {
  return {records, Rcpp::as<std::vector<double>>(screen["weights"]), from_zero(screen["parent"]),
          Rcpp::as<double>(screen["least"])};
}

}  // namespace

// The distinct patterns of `states` (patterns by fields), and each pair's `pattern`.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_link_compare(const Rcpp::List& fields, const Rcpp::List& pairs) {
  const linkage::Records records = as_records(fields);
  const Rcpp::IntegerVector x = pairs["x"], y = pairs["y"];
  Rcpp::IntegerVector pattern(x.size());
  std::unordered_map<std::uint64_t, int> numbers;
  std::vector<linkage::States> distinct;
  for (R_xlen_t i = 0; i < x.size(); ++i) {
    const linkage::States states = records.compare(x[i] - 1, y[i] - 1);
    std::uint64_t key = 0;
    for (int f = 0; f < records.fields(); ++f) key = key * linkage::kStates + states.of[f];
    const auto [at, is_new] = numbers.try_emplace(key, static_cast<int>(distinct.size()) + 1);
    if (is_new) distinct.push_back(states);
    pattern[i] = at->second;
    if (i % 65536 == 0) unlisted::poll_r();
  }
  Rcpp::IntegerMatrix states(static_cast<int>(distinct.size()), records.fields());
  for (int i = 0; i < states.nrow(); ++i) {
    for (int f = 0; f < records.fields(); ++f) states(i, f) = distinct[i].of[f];
  }
  return Rcpp::List::create(Rcpp::_["states"] = states, Rcpp::_["pattern"] = pattern);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_link_neighbours(const Rcpp::List& fields, const Rcpp::List& screen,
                                const Rcpp::List& orders, int window) {
  const linkage::Records records = as_records(fields);
  std::vector<std::vector<int>> passes(orders.size());
  for (R_xlen_t i = 0; i < orders.size(); ++i) passes[i] = from_zero(orders[i]);
  return pairs_to_r(
      linkage::neighbours(as_screen(records, screen), passes, window, unlisted::poll_r));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_link_against_all(const Rcpp::List& fields, const Rcpp::List& screen,
                                 const Rcpp::IntegerVector& some) {
  const linkage::Records records = as_records(fields);
  return pairs_to_r(linkage::against_all(as_screen(records, screen), from_zero(some),
                                         records.size(), unlisted::poll_r));
}

// [[Rcpp::export(rng = false)]]
std::vector<int> core_link_groups(int items, const Rcpp::List& pairs, const Rcpp::List& apart) {
  std::vector<int> groups = linkage::join_groups(items, as_pairs(pairs), as_pairs(apart));
  for (int& group : groups) ++group;
  return groups;
}

// `unit` and `list` are by record. `pairs` has the units `x` and `y`, and a `row` of `ratios`,
// whose columns are the draws. Gives `person` (units by draws), and the share of sweeps in which
// each pair was `together`.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_link_people(const Rcpp::IntegerVector& unit, const Rcpp::IntegerVector& list,
                            const Rcpp::List& pairs, const Rcpp::NumericMatrix& ratios,
                            double least, int warmup, int sweeps) {
  const int units = *std::max_element(unit.begin(), unit.end());
  std::vector<std::vector<int>> lists(units);
  for (R_xlen_t i = 0; i < unit.size(); ++i) lists[unit[i] - 1].push_back(list[i] - 1);
  const std::vector<linkage::Pair> ends = as_pairs(pairs);
  const std::vector<int> rows = from_zero(pairs["row"]);
  linkage::People people(std::move(lists), *std::max_element(list.begin(), list.end()));
  unlisted::Random random(unlisted::draw_seed(), 0);

  Rcpp::IntegerMatrix person(units, ratios.ncol());
  std::vector<double> together(ends.size());
  std::vector<linkage::Edge> edges;
  std::vector<std::size_t> used;
  const double share = 1.0 / sweeps / ratios.ncol();
  const std::vector<int>& now = people.person();
  for (int draw = 0; draw < ratios.ncol(); ++draw) {
    edges.clear();
    used.clear();
    // Most pairs are all but impossible, and only their sum matters. So a draw takes a sample of
    // those below `least`, and raises them to it.
    const double* own = ratios.begin() + static_cast<R_xlen_t>(draw) * ratios.nrow();
    for (std::size_t i = 0; i < ends.size(); ++i) {
      const double ratio = own[rows[i]];
      const bool weak = ratio >= 0 && ratio < least;
      if (weak && random.uniform() * least > ratio) continue;
      edges.push_back({ends[i].first, ends[i].second, weak ? least : ratio});
      used.push_back(i);
    }
    people.set_edges(edges);
    for (int sweep = draw == 0 ? -warmup : 0; sweep < sweeps; ++sweep) {
      people.sweep(random);
      for (std::size_t i = 0; sweep >= 0 && i < edges.size(); ++i) {
        if (now[edges[i].x] == now[edges[i].y]) together[used[i]] += share;
      }
      unlisted::poll_r();
    }
    for (int i = 0; i < units; ++i) person(i, draw) = now[i] + 1;
  }
  return Rcpp::List::create(Rcpp::_["person"] = person, Rcpp::_["together"] = together);
}
