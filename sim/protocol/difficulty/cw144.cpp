// Bitcoin Cash's rule from 2017 to 2020: the work of about 144 blocks, over the time they took.
#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::cw144 {

constexpr std::size_t span = 144;

/// Each end of the span is the one of three blocks whose timestamp is their median.
const Ancestor& median_of(std::span<const Ancestor> three) {
  const auto [earlier, later] = std::ranges::minmax(three[0], three[1], {}, &Ancestor::timestamp);
  if (later.timestamp <= three[2].timestamp) return later;
  return earlier.timestamp <= three[2].timestamp ? three[2] : earlier;
}

core::ChainWork next_work(std::span<const Ancestor> blocks, const Start& start) {
  const Ancestor& first = median_of(blocks.first(3));
  const Ancestor& last = median_of(blocks.last(3));
  const std::uint64_t target = start.ticks(start.block_interval);
  return core::scale_work(last.work - first.work, target,
                          std::clamp<std::uint64_t>(start.ticks(last.timestamp - first.timestamp),
                                                    span / 2 * target, 2 * span * target));
}

Retarget set_up(const ParameterValues& /*values*/, const Start& start) {
  Retarget lagging = start.averaging(span + 3, span, 1 + 0.5 / span,
                                     [start](auto blocks) { return next_work(blocks, start); });
  lagging.lags = true;  // of three in order, the median is never the newest
  return lagging;
}

extern const DifficultyRule rule{"cw144", {}, set_up};

}  // namespace hashrace::sim::cw144
