// A replication plays each deviation too, on its own draws. So jobs, ranks and the resume file
// carry deviations without knowing of them.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// How many races a replication adds for its deviations.
std::size_t deviation_races(const Plan& plan);

/// Fills in the `deviations` of consecutive replications' tallies.
void play_deviations(const Plan& plan, std::uint64_t first, std::span<Tally> tallies,
                     const PlayOptions& options);

}  // namespace hashrace::sim
