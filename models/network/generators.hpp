// Generated graphs, as links without latency. None has a loop or a parallel link. `degree` is the
// number of links that each node opens; it opens fewer only if it is already linked to everyone.
// A one-way link runs from the node that opens it, and leaves the other free to open one back.
#pragma once

#include "core/random.hpp"
#include "models/network/graph.hpp"

namespace hashrace::models {

std::vector<Link> complete_links(NodeId nodes, bool one_way = false);

/// Each node links to the next `degree` nodes.
std::vector<Link> ring_links(NodeId nodes, NodeId degree, bool one_way = false);

/// Each node links to others chosen uniformly, as a Bitcoin node picks its outbound peers.
std::vector<Link> random_links(NodeId nodes, NodeId degree, core::Random& random,
                               bool one_way = false);

/// Watts and Strogatz: a ring in which each link's far end moves with chance `rewiring`.
std::vector<Link> small_world_links(NodeId nodes, NodeId degree, double rewiring,
                                    core::Random& random, bool one_way = false);

/// Barabási and Albert: nodes join in turn and link to earlier ones in proportion to their links.
std::vector<Link> scale_free_links(NodeId nodes, NodeId degree, core::Random& random);

}  // namespace hashrace::models
