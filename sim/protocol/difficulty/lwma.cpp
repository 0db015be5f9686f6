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

/// The intervals, each capped and weighted by its place in the window. Four stretches of the window
/// are added side by side.
double weighted_intervals(std::span<const Ancestor> blocks, double longest) {
  using Pair [[gnu::vector_size(16)]] = double;
  const std::size_t length = (blocks.size() - 1) / 4;
  const auto times = [&](std::size_t half, std::size_t i) {
    return Pair{blocks[2 * half * length + i].time, blocks[(2 * half + 1) * length + i].time};
  };
  const Pair cap{longest, longest};
  Pair spans[2]{};
  Pair sum{};
  // From the newest back, so that an interval is in `spans` as often as it weighs in its stretch.
  for (std::size_t i = length; i > 0; --i) {
    for (std::size_t half = 0; half < 2; ++half) {
      const Pair interval = times(half, i) - times(half, i - 1);
      spans[half] += interval < cap ? interval : cap;
    }
    sum += spans[0] + spans[1];
  }
  const double offsets = spans[0][1] + 2 * spans[1][0] + 3 * spans[1][1];
  double total = sum[0] + sum[1] + static_cast<double>(length) * offsets;
  for (std::size_t i = 4 * length + 1; i < blocks.size(); ++i)
    total += static_cast<double>(i) * std::min(blocks[i].time - blocks[i - 1].time, longest);
  return total;
}

core::ChainWork next_work(std::span<const Ancestor> blocks, const Start& start) {
  const std::uint64_t n = blocks.size() - 1;
  const std::uint64_t target = start.ticks(start.block_interval);
  const core::ChainWork mean = core::scale_work(blocks.back().work - blocks.front().work, 1, n);
  const std::uint64_t weighted = start.ticks(weighted_intervals(blocks, 6 * start.block_interval));
  return core::scale_work(mean, n * (n + 1) * target * 99,
                          200 * std::max(weighted, n * n * target / 20));
}

/// It aims 1% fast. The cap on intervals, and the spread of their weighted sum, slow it again.
Retarget set_up(const ParameterValues& values, const Start& start) {
  const double n = *values[window];
  return start.averaging(static_cast<std::size_t>(n) + 1, n, 0.99 * (1.0025 + 2 / (3 * n)),
                         [start](auto blocks) { return next_work(blocks, start); });
}

extern const DifficultyRule rule{"lwma", parameters, set_up};

}  // namespace hashrace::sim::lwma
