// How a replication went over time, in bounded memory.
#pragma once

#include <vector>

#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// Sums over equal steps of time from 0. When the steps run out, they are joined in pairs.
struct Series {
  static constexpr std::size_t most_steps = 160;

  double step = 0;   ///< seconds
  double until = 0;  ///< the sums are whole up to this time
  std::vector<double> sums;

  /// Adds `rate` for each second from `until` to `time`.
  void hold(double rate, double time) {
    while (time >= step * most_steps) coarsen();
    sums.resize(index_of(time) + 1);
    for (std::size_t index = index_of(until); index < sums.size(); ++index) {
      const double start = static_cast<double>(index) * step;
      sums[index] += rate * (std::min(time, start + step) - std::max(until, start));
    }
    until = time;
  }

  /// At `until`.
  void add(double more) {
    hold(0, until);
    sums.back() += more;
  }

  void count(double time) {
    hold(0, time);
    ++sums.back();
  }

  void coarsen() {
    sums.resize(sums.size() + sums.size() % 2);
    for (std::size_t i = 0; 2 * i < sums.size(); ++i) sums[i] = sums[2 * i] + sums[2 * i + 1];
    sums.resize(sums.size() / 2);
    step *= 2;
  }

  std::size_t index_of(double time) const { return static_cast<std::size_t>(time / step); }
  bool operator==(const Series&) const = default;
  void fields(auto& archive) { archive(step, until, sums); }
};

struct TimeProfile {
  Series difficulty;  ///< of the final chain's next block, over the first
  Series power;       ///< at work, as in MovingPower
  Series blocks;      ///< accepted

  static TimeProfile starting(double block_interval) {
    const Series empty{.step = 4 * block_interval};
    return {empty, empty, empty};
  }
  bool operator==(const TimeProfile&) const = default;
  void fields(auto& archive) { archive(difficulty, power, blocks); }
};

}  // namespace hashrace::sim
