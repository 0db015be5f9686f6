// From a scenario's topology to the graph that blocks cross.
#pragma once

#include "sim/prepare/roster.hpp"

namespace hashrace::sim {

/// That of one draw of the network, and of the samples that are taken of it.
inline std::uint64_t seed_of_draw(const Scenario& scenario, std::uint64_t draw) {
  return scenario.seed ^ (draw * 0x9e3779b97f4a7c15U);
}

/// Sets the roster's network and places, and returns whether another draw could differ. Throws
/// InputError.
bool build_network(const Scenario& scenario, Roster& roster, std::uint64_t draw);

}  // namespace hashrace::sim
