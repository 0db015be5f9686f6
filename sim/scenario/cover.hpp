// `simulation.cover`: the length of a run, given as a time.
#pragma once

#include "sim/scenario/scenario.hpp"
#include "sim/scenario/section.hpp"

namespace hashrace::sim {

/// Sets the scenario's blocks to those that it should find in that time, unless it gives them.
/// `series_end` is the default of that key, or 0 for none.
void cover_time(const Section& simulation, double series_end, Scenario& scenario);

}  // namespace hashrace::sim
