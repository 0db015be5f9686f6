// zawy12's LWMA-1: the mean difficulty of a window, scaled by its intervals, which weigh more the
// newer they are.
#include <array>

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::lwma {

constexpr Parameter window{"window",
                           {Quantity::count, 2, 10'000},
                           "The intervals that are averaged.",
                           {"Averaging window", "window", "blocks"},
                           60};
constexpr std::array parameters{window};

/// Sums count in this part of a block interval, so that they lose nothing that a double holds.
constexpr double unit = 0x1p-60;

/// The first sum is of the capped intervals, and the second of the first sums before it.
void add_up(const Ancestor& before, Ancestor& next, const Start& start) {
  const double intervals =
      std::min((next.timestamp - before.timestamp) / start.block_interval, 6.0);
  const auto units = static_cast<std::int64_t>(intervals / unit);
  next.sums = {before.sums[0] + core::ChainWork{.low = static_cast<std::uint64_t>(units)},
               before.sums[1] + before.sums[0]};
}

/// In block intervals, each weighted by its place in the window.
double weighted_intervals(std::span<const Ancestor> blocks) {
  const auto& [last, before_last] = blocks.back().sums;
  const core::ChainWork sum =
      last.times(blocks.size() - 1) - (before_last - blocks.front().sums[1]);
  return sum.beyond({}) * unit;
}

core::ChainWork next_work(std::span<const Ancestor> blocks, const Start& start) {
  const std::uint64_t n = blocks.size() - 1;
  const std::uint64_t target = start.ticks(start.block_interval);
  const core::ChainWork mean = core::scale_work(blocks.back().work - blocks.front().work, 1, n);
  const std::uint64_t weighted = start.ticks(weighted_intervals(blocks) * start.block_interval);
  return core::scale_work(mean, n * (n + 1) * target * 99,
                          200 * std::max(weighted, n * n * target / 20));
}

/// It aims 1% fast. The cap on intervals, and the spread of their weighted sum, slow it again.
Retarget set_up(const ParameterValues& values, const Start& start) {
  const double n = *values[window];
  Retarget summing =
      start.averaging(static_cast<std::size_t>(n) + 1, n, 0.99 * (1.0025 + 2 / (3 * n)),
                      [start](auto blocks) { return next_work(blocks, start); });
  summing.add_up = [start](const Ancestor& before, Ancestor& next) { add_up(before, next, start); };
  return summing;
}

extern const DifficultyRule rule{"lwma", parameters, set_up};

}  // namespace hashrace::sim::lwma
