// Bitcoin's rule: scale the target by the time that a period took.
#include <array>

#include "core/target.hpp"
#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim::bitcoin {

constexpr Parameter every{"every",
                          {Quantity::count, 2, 1e15},
                          "Blocks in a period.",
                          {"Retarget period", "period", "blocks"},
                          2016};
constexpr std::array parameters{every};

/// As in Bitcoin, a period's N blocks span N − 1 intervals but are compared with N. For the
/// shortest periods, the limit on each change keeps the pace near 5.
Retarget set_up(const ParameterValues& values, const Start& start) {
  const double expected = *values[every] * start.block_interval;
  return {.period = static_cast<Height>(*values[every]),
          .window = 2,
          .next_bits =
              [expected](std::span<const Ancestor> ends, std::uint32_t bits) {
                return core::retarget_seconds(bits, ends.back().timestamp - ends.front().timestamp,
                                              expected);
              },
          .memory = *values[every],
          .pace = *values[every] / std::max(0.4, *values[every] - 2)};
}

extern const DifficultyRule rule{"bitcoin", parameters, set_up};

}  // namespace hashrace::sim::bitcoin
