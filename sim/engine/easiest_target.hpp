// The easiest target among some blocks, of which the worst can be dropped.
#pragma once

#include <algorithm>
#include <ranges>
#include <vector>

#include "sim/protocol/fork_choice.hpp"

namespace hashrace::sim {

/// A target is given as the chance that a hash meets it.
class EasiestTarget {
 public:
  double chance() const { return easiest_; }

  void add(const Tip& block, double own) {
    easiest_ = std::max(easiest_, own);
    if (added_.size() == 256) sort_in(Tip());
    added_.push_back({block, own});
  }

  void drop_below(const Tip& floor) {
    const auto is_kept = [&](const Entry& each) { return !beats(floor, each.block); };
    steps_.erase(steps_.begin(), std::ranges::find_if(steps_, is_kept));
    sort_in(floor);
    easiest_ = steps_.empty() ? 0 : steps_.front().chance;
  }

 private:
  struct Entry {
    Tip block;
    double chance = 0;
  };

  /// From the newest back, since those leave most of the others out.
  void sort_in(const Tip& floor) {
    Entry last;
    for (const Entry& entry : std::views::reverse(added_)) {
      if (beats(floor, entry.block)) continue;
      if (entry.chance <= last.chance && !beats(entry.block, last.block)) continue;
      last = entry;
      const auto is_worse = [&](const Entry& each) { return beats(entry.block, each.block); };
      const auto place = std::ranges::partition_point(steps_, is_worse);
      if (place != steps_.end() && place->chance >= entry.chance) continue;
      auto first = place;
      while (first != steps_.begin() && (first - 1)->chance <= entry.chance) --first;
      steps_.insert(steps_.erase(first, place), entry);
    }
    added_.clear();
  }

  double easiest_ = 0;
  /// From worst to best, and only those with an easier target than every later one's.
  std::vector<Entry> steps_;
  std::vector<Entry> added_;  ///< not among those yet
};

}  // namespace hashrace::sim
