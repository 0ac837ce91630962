#include "core/table/derived.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimize/types.h"

namespace unlisted {
namespace {

using Lists = std::uint64_t;
using Rule = Derivation::Rule;

// Any function of the other lists is sought only where their histories fit a small table.
constexpr int kMostTabulatedLists = 12;

constexpr Lists list_bit(int list) { return Lists{1} << list; }

template <typename Visit>
void each_list(Lists lists, Visit visit) {
  for (; lists != 0; lists &= lists - 1) visit(__builtin_ctzll(lists));
}

class Derivations {
 public:
  Derivations(const std::vector<HistoryCount>& rows, int lists, Lists active)
      : rows_(rows), lists_(lists), active_(active), both_(Matrix::Zero(lists, lists)) {
    for (const HistoryCount& row : rows_) {
      each_list(row.history, [&](int a) {
        each_list(row.history >> a << a, [&](int b) { both_(b, a) += row.people; });
      });
    }
  }

  Derivation clearest(int list, double most_doubt) {
    list_ = list;
    unseen_ = unseen();
    Derivation best = best_of(Rule::kUnion);
    const Derivation intersection = best_of(Rule::kIntersection);
    if (intersection.doubt() < best.doubt()) best = intersection;
    if (lists_ <= kMostTabulatedLists) {
      const Derivation other = score(Rule::kOther, others());
      const bool closer = other.exceptions < best.exceptions / 2 && other.doubt() <= most_doubt;
      if (closer || best.doubt() > most_doubt) best = other;
    }
    if (best.doubt() > most_doubt) return best;
    // A small list can lie within the union by chance, and is not to be named for that.
    each_list(best.sources, [&](int source) {
      const Derivation fewer = score(best.rule, best.sources & ~list_bit(source));
      if (fewer.exceptions <= best.exceptions && fewer.doubt() <= most_doubt) best = fewer;
    });
    return best;
  }

 private:
  Lists others() const { return active_ & ~list_bit(list_); }
  bool on(const HistoryCount& row) const { return (row.history & list_bit(list_)) != 0; }
  double both(int a, int b) const { return both_(std::max(a, b), std::min(a, b)); }

  // The people on no list, as the others imply them. Independent lists i and j miss n_i n_j / n_ij,
  // where these counts are of people on no further list, and the pairs are pooled.
  double unseen() const {
    Vector singles = Vector::Zero(lists_);
    double pairs = 0, alone = 0;
    for (const HistoryCount& row : rows_) {
      const Lists rest = row.history & others(), later = rest & (rest - 1);
      if (rest == 0) {
        alone += row.people;
      } else if (later == 0) {
        singles[__builtin_ctzll(rest)] += row.people;
      } else if ((later & (later - 1)) == 0) {
        pairs += row.people;
      }
    }
    // Two lists cannot tell a copy from two good lists. Let each miss at least 1 in 400 or so.
    if ((others() & (others() - 1)) == 0) return singles.sum() / 40;
    const double products = (singles.sum() * singles.sum() - singles.squaredNorm()) / 2;
    return std::fmax(products / (pairs + 1) - alone, 0);
  }

  Derivation judge(Rule rule, Lists sources, double wrong, double right_on,
                   double right_off) const {
    const double support = sources == 0 ? 0 : std::fmin(right_on, right_off + unseen_);
    return {list_, rule, sources, wrong, std::fmax(support, 0)};
  }

  Derivation score(Rule rule, Lists sources) const {
    double wrong = 0, right_on = 0, right_off = 0;
    if (rule != Rule::kOther) {
      for (const HistoryCount& row : rows_) {
        const Lists held = row.history & sources;
        const bool predicted = rule == Rule::kUnion ? held != 0 : held == sources;
        (predicted != on(row) ? wrong : predicted ? right_on : right_off) += row.people;
      }
      return judge(rule, sources, wrong, right_on, right_off);
    }
    Matrix cells = Matrix::Zero(2, Index{1} << lists_);
    for (const HistoryCount& row : rows_) {
      cells(on(row) ? 1 : 0, static_cast<Index>(row.history & sources)) += row.people;
    }
    double guesses = 0;
    for (Index cell = 0; cell < cells.cols(); ++cell) {
      const double off = cells(0, cell), in = cells(1, cell);
      // The majority sets the rule, but the people on no source are mostly unseen, and so off.
      if (cell == 0 || off >= in) {
        wrong += in;
        right_off += off;
      } else {
        wrong += off;
        right_on += in;
        guesses += std::fmin(in, 1);
      }
    }
    Derivation found = judge(rule, sources, wrong, right_on, right_off);
    found.guesses = guesses;
    return found;
  }

  // The parts of a union lie within the list, and those of an intersection contain it. With the
  // candidates in that order, one pass scores the first one, the first two, and so on.
  Derivation best_of(Rule rule) const {
    const bool is_union = rule == Rule::kUnion;
    const auto share = [&](int j) {
      return both(list_, j) / (is_union ? both(j, j) : both(list_, list_));
    };
    std::vector<int> order;
    each_list(others(), [&](int j) {
      if (share(j) > 0.5) order.push_back(j);
    });
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return share(a) > share(b); });
    const int count = static_cast<int>(order.size());

    // People by the first candidate that settles the rule for them.
    Matrix settled = Matrix::Zero(2, count + 1);
    for (const HistoryCount& row : rows_) {
      const Lists settling = is_union ? row.history : ~row.history;
      int k = 0;
      while (k < count && (settling & list_bit(order[k])) == 0) ++k;
      settled(on(row) ? 1 : 0, k) += row.people;
    }
    Derivation best = judge(rule, 0, 0, 0, 0);
    Lists sources = 0;
    for (int k = 0; k < count; ++k) {
      sources |= list_bit(order[k]);
      Eigen::Vector2d in = settled.leftCols(k + 1).rowwise().sum();
      Eigen::Vector2d out = settled.rightCols(count - k).rowwise().sum();
      if (!is_union) std::swap(in, out);
      const Derivation found = judge(rule, sources, in[0] + out[1], in[1], out[0]);
      if (found.doubt() < best.doubt()) best = found;
    }
    return best;
  }

  const std::vector<HistoryCount>& rows_;
  int lists_;
  Lists active_;
  Matrix both_;  // the people on each two lists, in the lower triangle
  int list_ = 0;
  double unseen_ = 0;
};

}  // namespace

std::vector<Derivation> derived_lists(std::vector<HistoryCount> rows, int lists, double most_doubt,
                                      Context& context) {
  std::vector<Derivation> found;
  for (Lists active = list_bit(lists) - 1; (active & (active - 1)) != 0;) {
    Derivations derivations(rows, lists, active);
    Derivation best;
    // Of two that are about as clear, the later column is the likelier to have been made from the
    // earlier.
    each_list(active, [&](int list) {
      context.check();
      const Derivation own = derivations.clearest(list, most_doubt);
      if (own.doubt() > most_doubt) return;
      if (best.support == 0 || own.exceptions * best.support <= 2 * best.exceptions * own.support) {
        best = own;
      }
    });
    if (best.support == 0) break;
    found.push_back(best);
    active &= ~list_bit(best.list);
    for (HistoryCount& row : rows) row.history &= active;
    const auto unlisted = [](const HistoryCount& row) { return row.history == 0; };
    rows.erase(std::remove_if(rows.begin(), rows.end(), unlisted), rows.end());
  }
  return found;
}

}  // namespace unlisted
