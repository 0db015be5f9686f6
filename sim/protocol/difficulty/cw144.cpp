// Bitcoin Cash's rule from 2017 to 2020: the work of about 144 blocks, over the time they took.
#include <array>

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::cw144 {

constexpr std::size_t span = 144;

Ancestor median_of(std::span<const Ancestor> three) {
  std::array sorted{three[0], three[1], three[2]};
  std::ranges::sort(sorted, {}, &Ancestor::time);
  return sorted[1];
}

core::ChainWork next_work(std::span<const Ancestor> blocks, const Start& start) {
  const Ancestor first = median_of(blocks.first(3));
  const Ancestor last = median_of(blocks.last(3));
  const std::uint64_t target = start.ticks(start.block_interval);
  return core::scale_work(last.work - first.work, target,
                          std::clamp<std::uint64_t>(start.ticks(last.time - first.time),
                                                    span / 2 * target, 2 * span * target));
}

Retarget set_up(const ParameterValues& /*values*/, const Start& start) {
  return start.averaging(span + 3, span, 1 + 0.5 / span,
                         [start](auto blocks) { return next_work(blocks, start); });
}

extern const DifficultyRule rule{"cw144", {}, set_up};

}  // namespace hashrace::sim::cw144
