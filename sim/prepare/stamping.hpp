// What a race needs to know of its timestamps.
#pragma once

#include "sim/engine/race.hpp"
#include "sim/scenario/scenario.hpp"

namespace hashrace::sim {

/// A replication breaks down once the difficulty is this factor below the least that the miners'
/// hash power ever calls for, or above the greatest.
inline constexpr double breakdown_factor = 1000;

/// The race must have its difficulty rule, its kind of work and its moving power.
void add_stamping(const Scenario& scenario, Race& race);

}  // namespace hashrace::sim
