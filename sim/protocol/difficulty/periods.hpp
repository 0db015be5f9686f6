// What the rules that change the target once in a period share.
#pragma once

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim {

inline constexpr Parameter period_length{"every",
                                         {Quantity::count, 2, 1e15},
                                         "Blocks in a period.",
                                         {"Retarget period", "period", "blocks"},
                                         2016};

/// Scales the target by the time that a period took, from the first of the last `ends` blocks that
/// begin or close one. That span has so many `intervals`. For the shortest periods, the limit on
/// each change keeps the pace near 5.
inline Retarget by_periods(double blocks, std::size_t ends, double intervals, const Start& start) {
  return {.period = static_cast<Height>(blocks),
          .window = ends,
          .next_bits =
              [expected = blocks * start.block_interval](std::span<const Ancestor> read,
                                                         std::uint32_t bits) {
                return core::retarget_seconds(bits, read.back().timestamp - read.front().timestamp,
                                              expected);
              },
          .memory = blocks,
          .pace = blocks / std::max(0.4, intervals - 1)};
}

}  // namespace hashrace::sim
