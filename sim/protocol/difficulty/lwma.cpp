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

core::ChainWork next_work(std::span<const Ancestor> blocks, const Start& start) {
  const std::uint64_t n = blocks.size() - 1;
  const double longest = 6 * start.block_interval;
  double weighted = 0;
  for (std::size_t i = 1; i <= n; ++i)
    weighted += static_cast<double>(i) * std::min(blocks[i].time - blocks[i - 1].time, longest);
  const std::uint64_t target = start.ticks(start.block_interval);
  const core::ChainWork mean = core::scale_work(blocks.back().work - blocks.front().work, 1, n);
  return core::scale_work(mean, n * (n + 1) * target * 99,
                          200 * std::max(start.ticks(weighted), n * n * target / 20));
}

/// It aims 1% fast. The cap on intervals, and the spread of their weighted sum, slow it again.
Retarget set_up(const ParameterValues& values, const Start& start) {
  const double n = *values[window];
  return start.averaging(static_cast<std::size_t>(n) + 1, n, 0.99 * (1.0025 + 2 / (3 * n)),
                         [start](auto blocks) { return next_work(blocks, start); });
}

extern const DifficultyRule rule{"lwma", parameters, set_up};

}  // namespace hashrace::sim::lwma
