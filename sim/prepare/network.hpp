// From a scenario's topology to the graph that blocks cross.
#pragma once

#include "sim/prepare/roster.hpp"

namespace hashrace::sim {

/// Sets the roster's network, and each miner's node and region. Throws InputError.
void build_network(const Scenario& scenario, Roster& roster);

}  // namespace hashrace::sim
