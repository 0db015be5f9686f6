// How far the making of plans has got, for another thread to show.
#pragma once

#include <atomic>
#include <cstddef>

namespace hashrace::sim {

enum class Stage { reading, building, measuring_delays, solving, measuring_spread };

struct SetUp {
  std::atomic<Stage> stage = Stage::reading;  ///< the latest that any point has entered
  std::atomic<double> fraction = 0;           ///< of that stage; 0 where it cannot be known
  std::atomic<std::size_t> points = 0;
  std::atomic<std::size_t> points_done = 0;

  void enter(Stage next) {
    fraction = 0;
    stage = next;
  }
};

}  // namespace hashrace::sim
