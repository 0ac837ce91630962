#ifndef UNLISTED_PANEL_LISTS_H
#define UNLISTED_PANEL_LISTS_H

#include <vector>

namespace unlisted::panel {

// Lists of integers, end to end.
struct Lists {
  std::vector<int> items;
  std::vector<int> first{0};

  int size() const { return static_cast<int>(first.size()) - 1; }
  void close() { first.push_back(static_cast<int>(items.size())); }
};

}  // namespace unlisted::panel

#endif
