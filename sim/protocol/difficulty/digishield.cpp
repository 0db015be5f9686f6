// Zcash's DigiShield v3: the mean of the last 17 targets, scaled by a quarter of the error in the
// time that they took.
#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::digishield {

constexpr std::size_t averaged = 17;
/// A block's time is the median of 11, which here are in order already.
constexpr std::size_t lag = 5;

std::uint32_t next_bits(std::span<const Ancestor> blocks, const Start& start) {
  const double expected = averaged * start.block_interval;
  const double span = blocks[averaged].timestamp - blocks.front().timestamp;
  const double damped =
      std::clamp(expected + (span - expected) / 4, 0.84 * expected, 1.32 * expected);
  double targets = 0;
  for (const Ancestor& parent : blocks.subspan(lag, averaged))
    targets += core::success_chance(parent.next_bits != 0 ? parent.next_bits : start.bits);
  return core::bits_for_chance(targets / averaged * (damped / expected), start.limit);
}

/// The memory and the pace follow from its linear response to one interval.
Retarget set_up(const ParameterValues& /*values*/, const Start& start) {
  constexpr std::size_t window = averaged + lag + 1;
  return {.window = window,
          .next_bits = [start](std::span<const Ancestor> blocks,
                               std::uint32_t) { return next_bits(blocks, start); },
          .past = start.steady_past(window),
          .memory = 60,
          .pace = 1.005};
}

extern const DifficultyRule rule{"digishield", {}, set_up};

}  // namespace hashrace::sim::digishield
