// Bitcoin's rule: scale the target by the time from a period's first block to its last.
#include <array>

#include "sim/protocol/difficulty/periods.hpp"

namespace hashrace::sim::bitcoin {

constexpr Parameter warp_limit{
    .name = "warp_limit",
    .domain = time_span,
    .help =
        "The most by which a period's first timestamp may be before the last one; BIP 54 has 2h.",
    .label = {"Limit on a time warp", "warp limit", "s"},
    .takes_null = true};
constexpr std::array parameters{period_length, warp_limit};

/// As in Bitcoin, a period's N blocks span N − 1 intervals but are compared with N.
Retarget set_up(const ParameterValues& values, const Start& start) {
  const double blocks = *values[period_length];
  Retarget made = by_periods(blocks, 2, blocks - 1, start);
  if (const auto seconds = values[warp_limit]) made.warp_limit = {made.period, *seconds};
  return made;
}

extern const DifficultyRule rule{"bitcoin", parameters, set_up};

}  // namespace hashrace::sim::bitcoin
