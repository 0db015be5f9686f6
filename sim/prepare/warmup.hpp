// A replication starts with nothing in flight, no lead and the first difficulty. The warm-up lasts
// until the race has forgotten that.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// As written, or else as the plan's race needs. Its deviants must have their theories. Throws
/// InputError if that is far longer than the run.
std::uint64_t warmup_of(const Plan& plan);

}  // namespace hashrace::sim
