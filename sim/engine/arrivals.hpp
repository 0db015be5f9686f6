// Blocks on their way to everyone, in the order in which they are delivered. It is a sorted list,
// which most blocks join at the end.
#pragma once

#include <utility>

#include "core/event_queue.hpp"
#include "core/growing_array.hpp"
#include "sim/engine/short_tip.hpp"

namespace hashrace::sim {

struct Arrival {
  double time = 0;
  ShortTip block;

  bool operator<(const Arrival& other) const {
    return time < other.time || (time == other.time && block.id < other.block.id);
  }
};

class Arrivals {
 public:
  /// If delays differ by more block intervals than this, a heap is faster.
  static constexpr double widest_spread = 64;

  Arrivals() { list_.push_back({core::never}); }

  double next_time() const { return list_[next_].time; }
  Arrival pop() { return list_[next_++]; }

  void push(const Arrival& arrival) {
    std::size_t place = list_.size() - 1;
    list_.push_back({core::never});
    for (; place > next_ && arrival < list_[place - 1]; --place) list_[place] = list_[place - 1];
    list_[place] = arrival;
  }

  void forget_delivered() {
    if (2 * next_ > list_.size()) list_.drop_front(std::exchange(next_, 0));
  }

  void rebase(double origin) {
    for (Arrival& each : list_) each.time -= origin;
    // Rounding can make two times equal.
    if (!std::is_sorted(list_.begin() + next_, list_.end()))
      std::sort(list_.begin() + next_, list_.end() - 1);
  }

 private:
  core::GrowingArray<Arrival> list_;  ///< the last one never comes
  std::size_t next_ = 0;
};

}  // namespace hashrace::sim
