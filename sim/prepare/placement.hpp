// Which node each miner is on.
#pragma once

#include "sim/prepare/roster.hpp"

namespace hashrace::sim {

/// The node's name in the file or the list of links; in a generated graph, its number.
std::string node_name(const Topology& topology, models::NodeId node);

struct Placement {
  std::vector<models::NodeId> nodes;  ///< for each miner
  bool drawn = false;                 ///< another seed could give others
};

/// `component` labels the nodes that can reach each other. Throws InputError unless all miners end
/// up in one component.
Placement place_miners(const Topology& topology, std::uint64_t seed, Roster& roster,
                       std::span<const models::Link> links,
                       std::span<const models::NodeId> component);

}  // namespace hashrace::sim
