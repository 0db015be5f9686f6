#pragma once

#include "models/network/propagation.hpp"
#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// A graph in which every node can reach every other, and the miners' places in it.
struct RelayNetwork {
  RelayNetwork(models::Graph connected, std::vector<models::Sender> miners);

  models::Graph graph;
  std::vector<models::Sender> senders;
  std::vector<std::vector<MinerId>> miners_at;  ///< for each node
  std::vector<models::NodeId> mining_nodes;

  models::NodeId node_of(MinerId miner) const { return senders[miner].node; }
};

}  // namespace hashrace::sim
