// The γ that a strategy plans by. On a graph the links decide ties, so there it is measured first.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// An entry's keys of its strategy, with the γ that an even tie rule gives.
ParameterValues strategy_keys(const Scenario& scenario, const Chosen<Strategy>& strategy);

/// For each entry of miners that needs it: the γ that its scouts meet in a pilot race, over the
/// draws of the network and to the nearest percent.
std::map<const MinerGroup*, double> measure_ties(const Plan& plan);

/// The first of its strategies that plans by γ and is given none; or null.
const Chosen<Strategy>* scouted_strategy(const MinerGroup& group);

}  // namespace hashrace::sim
