// From a scenario's topology to the graph that blocks cross.
#pragma once

#include "sim/prepare/roster.hpp"

namespace hashrace::sim {

/// Sets the roster's network and places. Throws InputError.
void build_network(const Scenario& scenario, Roster& roster);

}  // namespace hashrace::sim
