// Bitcoin Cash's aserti3-2d: the target doubles for each half-life that the chain is behind
// schedule. The genesis is the anchor, and its parent is taken to be one interval older.
#include <array>
#include <cmath>
#include <numbers>

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::asert {

constexpr Parameter half_life{
    "half_life",
    {Quantity::seconds, 1e-9, time_span.high},
    "The lag behind schedule that halves the difficulty; by default 288 block intervals.",
    {"Half-life", "half-life", "s"}};
constexpr std::array parameters{half_life};

/// 2^(fraction ÷ 65536) · 65536, by the specification's cubic.
std::uint32_t power_of_two(std::uint64_t fraction) {
  const std::uint64_t square = fraction * fraction;
  const std::uint64_t cubic = 195'766'423'245'049 * fraction + 971'821'376 * square +
                              5'127 * square * fraction + (std::uint64_t{1} << 47U);
  return 65536 + static_cast<std::uint32_t>(cubic >> 48U);
}

Retarget set_up(const ParameterValues& values, const Start& start) {
  const double life = *values[half_life];
  return {.next_bits =
              [start, life](std::span<const Ancestor> ancestors, std::uint32_t) {
                const Ancestor& last = ancestors.back();
                const double lag =
                    last.timestamp - start.block_interval * static_cast<double>(last.height);
                // Rounds toward zero. For whole seconds a double gives the exact quotient.
                const auto exponent =
                    static_cast<std::int64_t>(std::clamp(lag * 65536 / life, -0x1p30, 0x1p30));
                return core::scale_target(start.bits, power_of_two(exponent & 0xffff),
                                          (exponent >> 16) - 16, start.limit);
              },
          .memory = 2 * life / start.block_interval / std::numbers::ln2};
}

std::string_view fault(const ParameterValues& values, double block_interval) {
  if (*values[half_life] >= block_interval) return {};
  return "is below chain.block_interval, so that one early block could raise the difficulty "
         "without "
         "bound; it is a duration, such as 2d, and should be many intervals long";
}

extern const DifficultyRule rule{"asert", parameters, set_up, fault, 288};

}  // namespace hashrace::sim::asert
