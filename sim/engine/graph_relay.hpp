// On a graph, a block floods hop by hop. It goes on only from the nodes to which it is news, or
// with uncles from every node when it first comes. A deviant's node passes on only what it is told
// to.
#pragma once

#include <map>

#include "sim/engine/block_set.hpp"
#include "sim/engine/node_view.hpp"

namespace hashrace::sim {

/// A block's drawn hops have the key of this plus its id.
inline std::uint64_t hop_seed(const Race& race, std::uint64_t replication) {
  return core::Random(race.seed, core::Purpose::hops, replication)();
}

class GraphRelay {
 public:
  GraphRelay(const Race& race, std::uint64_t replication, const Timeline& timeline);

  TieBreaker& breaker() { return breaker_; }

  Tip tip_of(MinerId miner) const { return view_of(miner).tip(); }
  Tip floor() const;
  bool had_by(MinerId miner, Tip /*block*/, double time) const {
    return view_of(miner).gained_at() <= time;
  }

  Affected publish(MinerId miner, Tip block, double pause);
  static double next_change() { return core::never; }
  double next_delivery() const { return queue_.next_time(); }
  std::optional<Delivery> deliver();

  bool reaches(const Delivery& delivery, MinerId miner) const {
    return network_.node_of(miner) == delivery.node;
  }
  Affected receivers(const Delivery& delivery) const {
    return {.miners = network_.miners_at[delivery.node]};
  }
  void pass_on(const Delivery& delivery) { send(delivery, timeline_.now); }

  bool has_reached(Tip block, MinerId miner) const;
  bool was_taken(Tip block) const { return taken_.contains(block.id); }

  void forget(Tip root, BlockId first);
  void jump_to(Tip tip);
  void rebase(double origin);

 private:
  struct Node {
    NodeView view;
    // The best block on its way here, or where ties go on the last sent, and when it first arrives.
    Tip coming;
    double coming_at = 0;
    bool is_barrier = false;
  };

  const NodeView& view_of(MinerId miner) const { return nodes_[network_.node_of(miner)].view; }
  bool arrives_first(const Delivery& delivery);
  void send(const Delivery& from, double time);
  bool is_wanted(Node& peer, const Tip& block, double arrival) const;

  const Race& race_;
  const RelayNetwork& network_;
  const Timeline& timeline_;
  std::uint64_t hop_seed_;
  TieBreaker breaker_;
  core::EventQueue<Delivery> queue_;
  std::vector<Node> nodes_;
  std::map<BlockId, std::vector<bool>> reached_;  ///< with uncles: the nodes that each has come to
  BlockSet taken_;
};

}  // namespace hashrace::sim
