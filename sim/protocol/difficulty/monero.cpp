// Monero's rule: the work over the time of 720 blocks, 15 back, without the 60 at each end.
#include "sim/protocol/sorted_times.hpp"

namespace hashrace::sim::monero {

constexpr std::size_t counted = 720;
constexpr std::size_t lag = 15;
constexpr std::size_t kept = 600;

/// From the last `counted + lag` blocks, or all of a shorter chain. Their timestamps are
/// sorted, but not their work.
core::ChainWork next_work(std::span<const Ancestor> blocks, const Start& start,
                          SortedTimes& sorted) {
  if (blocks.size() < 2) return {.low = 1};
  blocks = blocks.first(std::min(blocks.size(), counted));
  const std::size_t first = blocks.size() > kept ? (blocks.size() - kept + 1) / 2 : 0;
  const std::size_t last = first + std::min(blocks.size(), kept) - 1;
  double span = blocks[last].timestamp - blocks[first].timestamp;
  if (!start.in_order) {
    const std::span<const double> times = sorted.of(blocks);
    span = times[last] - times[first];
  }
  span = std::max(span, start.block_interval / 120);  // a second, at 120 s a block
  return core::scale_work(blocks[last].work - blocks[first].work, start.ticks(start.block_interval),
                          start.ticks(span), core::Rounding::up);
}

Retarget set_up(const ParameterValues& /*values*/, const Start& start) {
  Retarget lagging = start.averaging(counted + lag, kept, 1 + 0.5 / kept,
                                     [start, sorted = SortedTimes()](auto blocks) mutable {
                                       return next_work(blocks, start, sorted);
                                     });
  lagging.lags = true;
  return lagging;
}

extern const DifficultyRule rule{"monero", {}, set_up};

}  // namespace hashrace::sim::monero
