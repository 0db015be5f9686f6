// The easiest target among some blocks, of which the worst can be dropped.
#pragma once

#include <algorithm>
#include <vector>

#include "sim/protocol/fork_choice.hpp"

namespace hashrace::sim {

/// A target is given as the chance that a hash meets it.
class EasiestTarget {
 public:
  double chance() const { return blocks_.empty() ? 0 : blocks_.front().chance; }

  void add(const Tip& block, double own) {
    auto place = blocks_.end();
    while (place != blocks_.begin() && beats((place - 1)->block, block)) --place;
    if (place != blocks_.end() && place->chance >= own) return;
    auto first = place;
    while (first != blocks_.begin() && (first - 1)->chance <= own) --first;
    if (first == place) {
      blocks_.insert(place, {block, own});
    } else {
      *first = {block, own};
      blocks_.erase(first + 1, place);
    }
  }

  void drop_below(const Tip& floor) {
    const auto is_kept = [&](const Entry& each) { return !beats(floor, each.block); };
    blocks_.erase(blocks_.begin(), std::ranges::find_if(blocks_, is_kept));
  }

 private:
  struct Entry {
    Tip block;
    double chance = 0;
  };

  /// From worst to best, and only those with an easier target than every later one's.
  std::vector<Entry> blocks_;
};

}  // namespace hashrace::sim
