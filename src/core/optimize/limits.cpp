#include "core/optimize/limits.h"

#include <cmath>

#include "core/optimize/cone.h"

namespace unlisted {
namespace {

bool is_still(const Vector& move) { return move.norm() < 1e-4; }

long long key_of(const Vector& move) {
  double key = 0;
  for (Index k = 0; k < move.size(); ++k) {
    key += move[k] * std::sqrt(2.137 + 1.618 * static_cast<double>(k));
  }
  return std::llround(key * 1e9);
}

}  // namespace

void Limits::add_listed(const Vector& move) {
  if (!is_still(move)) vanishing_.try_emplace(key_of(move), move);
}

void Limits::add_missed(const Vector& move, int group) {
  if (group < 0 || is_still(move)) return;
  Missed& cells = missed_[key_of(move)];
  cells.move = move;
  cells.groups.push_back(group);
}

void Limits::judge(std::vector<Verdict>& verdicts, Context& context) const {
  if (missed_.empty()) return;
  Matrix rays(missed_.begin()->second.move.size(), static_cast<Index>(vanishing_.size()));
  Index next = 0;
  for (const auto& entry : vanishing_) rays.col(next++) = entry.second;

  std::vector<Verdict> worst(verdicts.size(), Verdict::kFinite);
  for (const auto& [key, cells] : missed_) {
    context.check();
    if (vanishing_.count(key) > 0 || in_cone(rays, cells.move)) continue;
    const Verdict fate = in_cone(rays, -cells.move) ? Verdict::kInfinite : Verdict::kUndetermined;
    for (const int group : cells.groups) {
      if (worst[group] != Verdict::kInfinite) verdicts[group] = worst[group] = fate;
    }
  }
}

}  // namespace unlisted
