// Which node each miner is on.
#pragma once

#include "sim/prepare/roster.hpp"

namespace hashrace::sim {

/// The node's name in the file or the list of links; in a generated graph, its number.
std::string node_name(const Topology& topology, models::NodeId node);

/// `component` labels the nodes that can reach each other. Throws InputError unless all miners end
/// up in one component.
std::vector<models::NodeId> place_miners(const Scenario& scenario, Roster& roster,
                                         std::span<const models::Link> links,
                                         std::span<const models::NodeId> component);

}  // namespace hashrace::sim
