// Events leave in order of time, and in order of insertion among equal times.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

namespace hashrace::core {

inline constexpr double never = std::numeric_limits<double>::infinity();

template <class Event>
class EventQueue {
 public:
  struct Scheduled {
    double time;
    std::uint64_t order;
    Event event;
  };

  bool empty() const { return heap_.empty(); }
  double next_time() const { return heap_.empty() ? never : heap_.front().time; }

  /// Builds the entry in its place: std::push_heap would read it back at once, and stall.
  template <class Kind>
  void push(double time, const Kind& event) {
    std::size_t hole = heap_.size();
    heap_.emplace_back();
    for (; hole > 0 && heap_[(hole - 1) / 2].time > time; hole = (hole - 1) / 2) {
      heap_[hole] = heap_[(hole - 1) / 2];
    }
    heap_[hole].time = time;
    heap_[hole].order = inserted_++;
    heap_[hole].event = event;
  }

  Scheduled pop() {
    std::pop_heap(heap_.begin(), heap_.end(), Later{});
    const Scheduled first = heap_.back();
    heap_.pop_back();
    return first;
  }

  void clear() { heap_.clear(); }

  /// Measures every time from `origin`.
  void rebase(double origin) {
    for (Scheduled& scheduled : heap_) scheduled.time -= origin;
    std::make_heap(heap_.begin(), heap_.end(), Later{});  // rounding can make two times equal
  }

 private:
  struct Later {
    bool operator()(const Scheduled& a, const Scheduled& b) const {
      return a.time != b.time ? a.time > b.time : a.order > b.order;
    }
  };

  std::vector<Scheduled> heap_;
  std::uint64_t inserted_ = 0;
};

}  // namespace hashrace::core
