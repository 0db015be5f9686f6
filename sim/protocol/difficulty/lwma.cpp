// zawy12's LWMA-1: the mean difficulty of a window, scaled by its intervals, which weigh more the
// newer they are.
#include <array>

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::lwma {

constexpr Parameter window{"window",
                           {Quantity::count, 2, 10'000},
                           "The blocks that are averaged.",
                           {"Averaging window", "window", "blocks"},
                           60};
constexpr std::array parameters{window};

/// Sums count in this part of a block interval, so that they lose nothing that a double holds.
constexpr double unit = 0x1p-60;

/// Each timestamp is first raised to a step above the one before it, which was itself `raised` by
/// so much. That becomes what this one is raised by. Returns the capped interval.
core::ChainWork interval_to(const Ancestor& next, const Ancestor& before, double& raised,
                            const Start& start) {
  const double gap = next.timestamp - before.timestamp - raised;
  raised = std::max(0.0, start.step - gap);
  const double intervals = std::min(std::max(gap, start.step) / start.block_interval, 6.0);
  return {.low = static_cast<std::uint64_t>(static_cast<std::int64_t>(intervals / unit))};
}

/// The first sum is of the intervals, and the second of the first sums before it. The memo is what
/// the timestamp is raised by, if that began long ago.
void add_up(const Ancestor& before, Ancestor& next, const Start& start) {
  double raised = before.memo;
  next.sums = {before.sums[0] + interval_to(next, before, raised, start),
               before.sums[1] + before.sums[0]};
  next.memo = raised;
}

/// In block intervals, each weighted by its place in the window.
double weighted_intervals(std::span<const Ancestor> blocks, const Start& start) {
  const auto& [last, before_last] = blocks.back().sums;
  core::ChainWork sum = last.times(blocks.size() - 1) - (before_last - blocks.front().sums[1]);
  // Raising begins only with the window, so its first intervals may not be those of the sums.
  double raised = 0;
  for (std::size_t i = 1; i < blocks.size() && blocks[i - 1].memo > 0; ++i) {
    const core::ChainWork summed = blocks[i].sums[0] - blocks[i - 1].sums[0];
    sum = sum + (interval_to(blocks[i], blocks[i - 1], raised, start) - summed).times(i);
  }
  return sum.beyond({}) * unit;
}

core::ChainWork next_work(std::span<const Ancestor> blocks, const Start& start) {
  const std::uint64_t n = blocks.size() - 1;
  const std::uint64_t target = start.ticks(start.block_interval);
  const core::ChainWork mean = core::scale_work(blocks.back().work - blocks.front().work, 1, n);
  const std::uint64_t weighted =
      start.ticks(weighted_intervals(blocks, start) * start.block_interval);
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
