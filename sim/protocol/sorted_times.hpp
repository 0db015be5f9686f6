// The timestamps of a window of blocks, in order. It is quick where each window is much like the
// last, and a timestamp is seldom far from its place.
#pragma once

#include <utility>

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim {

class SortedTimes {
 public:
  /// The blocks follow each other on one branch. The result lasts until the next call.
  std::span<const double> of(std::span<const Ancestor> window) {
    const Height top = window.back().height;
    const auto is_in_window = [&](const Held& block) {
      return block.height > 0 && top - block.height < window.size() &&
             window[window.size() - 1 - (top - block.height)].tag == block.tag;
    };
    for (; size() > 0 && !is_in_window(held_.back()); held_.pop_back())
      erase_from_back(held_.back().timestamp);
    std::size_t fresh = size() > 0 ? top - held_.back().height : window.size();
    if (size() + fresh < window.size()) {
      clear();
      fresh = window.size();
    }
    for (const Ancestor& block : window.last(fresh)) add(block);
    while (size() > window.size()) drop_oldest();
    return std::span(sorted_).subspan(first_);
  }

  /// Of an even number, the later of the middle two.
  double median_of(std::span<const Ancestor> window) { return of(window)[window.size() / 2]; }

 private:
  struct Held {
    std::uint32_t tag;
    Height height;
    double timestamp;
  };

  std::size_t size() const { return held_.size() - first_; }

  void add(const Ancestor& block) {
    const double timestamp = block.timestamp;
    held_.emplace_back() = {block.tag, block.height, timestamp};
    std::size_t place = sorted_.size();
    sorted_.emplace_back();
    for (; place > first_ && sorted_[place - 1] > timestamp; --place)
      sorted_[place] = sorted_[place - 1];
    sorted_[place] = timestamp;
  }

  void erase_from_back(double timestamp) {
    sorted_.erase(std::find(sorted_.rbegin(), sorted_.rend(), timestamp).base() - 1);
  }

  void drop_oldest() {
    const double timestamp = held_[first_].timestamp;
    double moved = sorted_[first_];
    for (std::size_t place = ++first_; moved != timestamp; ++place)
      std::swap(moved, sorted_[place]);
    if (first_ < 256 + size()) return;
    const auto unused = static_cast<std::ptrdiff_t>(std::exchange(first_, 0));
    held_.erase(held_.begin(), held_.begin() + unused);
    sorted_.erase(sorted_.begin(), sorted_.begin() + unused);
  }

  void clear() {
    held_.clear();
    sorted_.clear();
    first_ = 0;
  }

  std::vector<Held> held_;  ///< oldest first
  std::vector<double> sorted_;
  std::size_t first_ = 0;  ///< of both that is in use
};

}  // namespace hashrace::sim
