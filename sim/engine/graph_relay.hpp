// On a graph, a block floods hop by hop, and goes on only from nodes that adopt it, or with uncles
// from all.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim {

/// A block's drawn hops have the key of this plus its id.
inline std::uint64_t hop_seed(const Race& race, std::uint64_t replication) {
  return core::Random(race.seed, core::Purpose::hops, replication)();
}

class GraphRelay {
 public:
  GraphRelay(const Race& race, std::uint64_t replication, Timeline& timeline,
             const PlayOptions& options);

  Tip tip_of(MinerId miner) const { return tip_at(network_.senders[miner].node); }

  Tip floor() const;
  /// For the last floor of a race: a relay that no miner needs cannot leave a fork open.
  void spare_idle_relays() { awaits_relays_ = needs_relays_; }
  bool everyone_at(Tip tip) const { return ties(top_, tip) && at_top_ == awaited_; }

  Affected publish(MinerId miner, Tip block, double lag = 0);
  bool receive(const Delivery& delivery);

  bool reaches(const Delivery& delivery, MinerId miner) const {
    return network_.senders[miner].node == delivery.node;
  }
  Affected receivers(const Delivery& delivery) const {
    return {.miners = network_.miners_at[delivery.node]};
  }
  void pass_on(const Delivery& delivery, double lag = 0);

  void jump_to(Tip tip);
  void rebase(double origin);

 private:
  struct NodeState {
    Tip tip;
    // The best block on its way here, or with uncles the last sent, and when it first arrives.
    Tip coming;
    double coming_at = 0;
  };

  Tip tip_at(models::NodeId node) const { return better(common_, nodes_[node].tip); }
  bool is_wanted(NodeState& peer, const Tip& block, double arrival) const;

  const RelayNetwork& network_;
  Timeline& timeline_;
  std::vector<NodeState> nodes_;
  bool relays_all_;
  std::uint64_t hop_seed_;
  Tip common_;  ///< stands in for every tip that is no better, so a jump touches no node
  Tip top_;
  bool needs_relays_;
  bool awaits_relays_;  ///< or only the miners' nodes, which is a fast path
  std::size_t awaited_;
  std::size_t at_top_ = 0;  ///< of those
};

}  // namespace hashrace::sim
