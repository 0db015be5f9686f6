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

  /// Once these nodes agree, the rest of a flood changes nothing. None stands for all: under
  /// retargeting, the time at which a flood ends decides later draws, and with uncles none ends
  /// early.
  std::span<const models::NodeId> awaited(bool retargets, bool has_uncles) const {
    return retargets || has_uncles ? std::span<const models::NodeId>() : mining_nodes;
  }
};

}  // namespace hashrace::sim
