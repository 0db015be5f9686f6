// Bitcoin Cash's rule from 2017 to 2020: the work of about 144 blocks, over the time they took.
#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::cw144 {

constexpr std::size_t span = 144;

core::ChainWork next_work(std::span<const Ancestor> blocks, const Start& start) {
  // Each end is the median in time of three blocks, which are in order already.
  const Ancestor& first = blocks.first(3)[1];
  const Ancestor& last = blocks.last(3)[1];
  const std::uint64_t target = start.ticks(start.block_interval);
  return core::scale_work(last.work - first.work, target,
                          std::clamp<std::uint64_t>(start.ticks(last.timestamp - first.timestamp),
                                                    span / 2 * target, 2 * span * target));
}

Retarget set_up(const ParameterValues& /*values*/, const Start& start) {
  Retarget lagging = start.averaging(span + 3, span, 1 + 0.5 / span,
                                     [start](auto blocks) { return next_work(blocks, start); });
  lagging.lags = true;  // the median of three is never the newest
  return lagging;
}

extern const DifficultyRule rule{"cw144", {}, set_up};

}  // namespace hashrace::sim::cw144
