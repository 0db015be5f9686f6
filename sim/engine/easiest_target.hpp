// The easiest target among some blocks, of which the worst can be dropped.
#pragma once

#include <algorithm>
#include <array>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "sim/protocol/fork_choice.hpp"

namespace hashrace::sim {

/// A target is given as the chance that a hash meets it.
class EasiestTarget {
 public:
  double chance() const { return easiest_; }

  void add(const Tip& block, double own) {
    easiest_ = std::max(easiest_, own);
    if (count_ == added_.size()) sort_in(Tip());
    added_[count_++] = {block, own};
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
    for (const Entry& entry :
         std::span(added_).first(std::exchange(count_, 0)) | std::views::reverse) {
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
  }

  double easiest_ = 0;
  /// From worst to best, and only those with an easier target than every later one's.
  std::vector<Entry> steps_;
  std::array<Entry, 256> added_;  ///< the first `count_` are not among those yet
  std::size_t count_ = 0;
};

}  // namespace hashrace::sim
