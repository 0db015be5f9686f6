// From a scenario's topology to the graph that blocks cross.
#pragma once

#include "sim/experiment/field.hpp"

namespace hashrace::sim {

/// Sets the field's network, and each miner's node and region. Throws InputError.
void lay_out_network(const Scenario& scenario, Field& field);

}  // namespace hashrace::sim
