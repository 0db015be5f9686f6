// On a graph the links decide ties, so a strategy that plans by γ has it measured first.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// For each entry of miners that needs it: the γ that its scouts meet in a pilot race, over the
/// draws of the network and to the nearest percent.
std::map<const MinerGroup*, double> measure_ties(const Plan& plan);

}  // namespace hashrace::sim
