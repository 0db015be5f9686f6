// Events leave in order of time, and in order of rank among equal times.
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
    std::uint64_t rank;
    Event event;
  };

  bool empty() const { return heap_.empty(); }
  std::size_t size() const { return heap_.size(); }
  double next_time() const { return heap_.empty() ? never : heap_.front().time; }

  /// Builds the entry in its place: std::push_heap would read it back at once, and stall.
  void push(double time, std::uint64_t rank, const Event& event) {
    const auto is_later = [&](const Scheduled& other) {
      return other.time > time || (other.time == time && other.rank > rank);
    };
    std::size_t hole = heap_.size();
    heap_.emplace_back();
    for (; hole > 0 && is_later(heap_[(hole - 1) / 2]); hole = (hole - 1) / 2) {
      heap_[hole] = heap_[(hole - 1) / 2];
    }
    heap_[hole].time = time;
    heap_[hole].rank = rank;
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
      return a.time != b.time ? a.time > b.time : a.rank > b.rank;
    }
  };

  std::vector<Scheduled> heap_;
};

}  // namespace hashrace::core
