#ifndef UNLISTED_OPTIMIZE_LIMITS_H
#define UNLISTED_OPTIMIZE_LIMITS_H

#include <map>
#include <vector>

#include "core/optimize/context.h"
#include "core/optimize/likelihood.h"

namespace unlisted {

// What becomes of the missed cells when cells on the lists vanish.
//
// The likelihood reaches its bound along any direction that lowers all the vanishing cells. By
// Farkas's lemma a missed cell falls along every one of them when its move is a non-negative
// combination of theirs, and rises along every one when minus its move is. Otherwise it can end
// anywhere, however innocent the value at which the optimiser happened to leave it.
//
// A cell's move is the change in its log mean along each diverging direction.
class Limits {
 public:
  // Both ignore a cell that does not move.
  void add_listed(const Vector& move);
  void add_missed(const Vector& move, int group);

  // Replaces the verdict of each group that has a missed cell which need not vanish.
  void judge(std::vector<Verdict>& verdicts, Context& context) const;

 private:
  struct Missed {
    Vector move;
    std::vector<int> groups;
  };

  // Equal moves have equal keys, so that each linear program is solved once.
  std::map<long long, Vector> vanishing_;
  std::map<long long, Missed> missed_;
};

}  // namespace unlisted

#endif
