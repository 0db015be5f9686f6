// On a graph, a block floods hop by hop, and goes on only from nodes that adopt it.
// The members mean what DirectRelay's do.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class GraphRelay {
 public:
  GraphRelay(const Race& race, Timeline& timeline)
      : network_(*race.network), timeline_(timeline), nodes_(network_.graph.node_count()) {}

  Tip tip_of(MinerId miner) const { return tip_at(network_.senders[miner].node); }

  Height floor() const;
  bool everyone_at(Height height) const { return top_ == height && at_top_ == nodes_.size(); }

  Affected publish(MinerId miner, Tip block);
  bool receive(const Delivery& delivery);

  bool reaches(const Delivery& delivery, MinerId miner) const {
    return network_.senders[miner].node == delivery.node;
  }
  Affected receivers(const Delivery& delivery) const {
    return {.miners = network_.miners_at[delivery.node]};
  }
  void pass_on(const Delivery& delivery);

  void jump_to(Tip tip);
  void rebase(double origin);

 private:
  struct NodeState {
    Tip tip;
    // The highest block on its way here, and when it first arrives.
    Height coming = 0;
    double coming_at = 0;
  };

  Tip tip_at(models::NodeId node) const {
    return nodes_[node].tip.height > common_.height ? nodes_[node].tip : common_;
  }

  const RelayNetwork& network_;
  Timeline& timeline_;
  std::vector<NodeState> nodes_;
  Tip common_;  ///< stands in for every tip that is no higher, so a jump touches no node
  Height top_ = 0;
  std::size_t at_top_ = 0;
};

}  // namespace hashrace::sim
