// How far the making of plans has got, for another thread to show, and the threads that it has.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>

#include "sim/engine/progress.hpp"

namespace hashrace::sim {

enum class Stage { reading, building, measuring_delays, solving, measuring_spread };

struct SetUp {
  std::atomic<Stage> stage = Stage::reading;  ///< the latest that any point has entered
  std::atomic<double> fraction = 0;           ///< of that stage; 0 where it cannot be known
  std::atomic<std::size_t> points = 0;
  std::atomic<std::size_t> points_done = 0;
  std::atomic<bool> cancelled = false;
  unsigned threads = 1;  ///< for all points together

  /// An even share among the points that may still be in hand. It only rises, so points that are
  /// made side by side never hold more than `threads` together, and the last gets them all.
  unsigned threads_per_point() const {
    const std::size_t left = points - std::min<std::size_t>(points, points_done);
    return static_cast<unsigned>(threads / std::clamp<std::size_t>(left, 1, threads));
  }

  /// This and enter() throw Cancelled once that is asked for.
  void reach(double done) {
    if (cancelled) throw Cancelled{};
    fraction = done;
  }

  void enter(Stage next) {
    reach(0);
    stage = next;
  }
};

}  // namespace hashrace::sim
