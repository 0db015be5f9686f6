// Which way the links of a list or a file work.
#pragma once

#include "sim/prepare/roster.hpp"

namespace hashrace::sim {

/// Makes links one-way where a pair of nodes is given each way, and notes where a file's own word
/// on directions is overruled. `links` are the topology's listed ones, with their figures; their
/// order may change.
void settle_directions(const Topology& topology, std::vector<models::Link>& links, Roster& roster);

}  // namespace hashrace::sim
