// Grin's WTEMA: each interval moves the last target by its error over the half-life.
#include <array>

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::wtema {

constexpr Parameter half_life{"half_life",
                              {Quantity::seconds, 1e-9, time_span.high},
                              "The time over which the difficulty follows the hash power.",
                              {"Half-life", "half-life", "s"}};
constexpr std::array parameters{half_life};

/// Each target builds on the last, so errors that were all downward would add up.
std::uint32_t nearest_bits(double chance, std::uint32_t limit) {
  const std::uint32_t below = core::bits_for_chance(chance, limit);
  const double step = core::success_chance(below) / (below & 0xffffffU);
  return core::bits_for_chance(chance + step / 2, limit);
}

Retarget set_up(const ParameterValues& values, const Start& start) {
  const double life = *values[half_life];
  const double memory = 2 * life / start.block_interval;
  return {.window = 2,
          .next_bits =
              [start, life](std::span<const Ancestor> last, std::uint32_t bits) {
                const double late =
                    last.back().timestamp - last.front().timestamp - start.block_interval;
                return nearest_bits(core::success_chance(bits) * std::max(0.0, 1 + late / life),
                                    start.limit);
              },
          .memory = memory,
          .pace = 1 + 1 / memory};
}

std::string_view fault(const ParameterValues& values, double block_interval) {
  if (*values[half_life] >= 2 * block_interval) return {};
  return "is below twice chain.block_interval, so that one early block could more than double the "
         "difficulty; it is a duration, such as 4h, and should be many intervals long";
}

extern const DifficultyRule rule{"wtema", parameters, set_up, fault, 240};

}  // namespace hashrace::sim::wtema
