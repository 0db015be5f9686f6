// Litecoin's rule: Bitcoin's, but timed from the last block of the period before. So no time falls
// between two periods, and a time warp gains nothing.
#include <array>

#include "sim/protocol/difficulty/periods.hpp"

namespace hashrace::sim::litecoin {

constexpr std::array parameters{period_length};

Retarget set_up(const ParameterValues& values, const Start& start) {
  return by_periods(*values[period_length], 3, *values[period_length], start);
}

extern const DifficultyRule rule{"litecoin", parameters, set_up};

}  // namespace hashrace::sim::litecoin
