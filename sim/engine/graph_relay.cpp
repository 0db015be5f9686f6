#include "sim/engine/graph_relay.hpp"

namespace hashrace::sim {

RelayNetwork::RelayNetwork(models::Graph connected, std::vector<models::Sender> miners)
    : graph(std::move(connected)), senders(std::move(miners)), miners_at(graph.node_count()) {
  for (MinerId miner = 0; miner < senders.size(); ++miner) {
    if (miners_at[senders[miner].node].empty()) mining_nodes.push_back(senders[miner].node);
    miners_at[senders[miner].node].push_back(miner);
  }
}

GraphRelay::GraphRelay(const Race& race, std::uint64_t replication, Timeline& timeline,
                       const PlayOptions& options)
    : network_(*race.network),
      timeline_(timeline),
      nodes_(network_.graph.node_count()),
      relays_all_(race.uncles.has_value()),
      hop_seed_(hop_seed(race, replication)),
      needs_relays_(network_.awaited(race.retarget.has_value(), relays_all_).empty()),
      awaits_relays_(needs_relays_ || !options.shortcut),
      awaited_(awaits_relays_ ? nodes_.size() : network_.mining_nodes.size()) {}

Tip GraphRelay::floor() const {
  if (at_top_ == awaited_) return top_;
  Tip worst = top_;
  // A relay that is not awaited can be left with a tip that has since been pruned.
  if (awaits_relays_) {
    for (const NodeState& node : nodes_) worst = worse(worst, node.tip);
  } else {
    for (const models::NodeId node : network_.mining_nodes) worst = worse(worst, nodes_[node].tip);
  }
  return better(common_, worst);
}

Affected GraphRelay::publish(MinerId miner, Tip block, double lag) {
  const Delivery at_home{block, miner, network_.senders[miner].node};
  receive(at_home);
  pass_on(at_home, lag);
  return receivers(at_home);
}

bool GraphRelay::receive(const Delivery& delivery) {
  const Tip& block = delivery.block;
  if (!beats(block, tip_at(delivery.node))) return false;
  nodes_[delivery.node].tip = block;
  if (beats(block, top_)) {
    top_ = block;
    at_top_ = 0;
  }
  const bool awaited = awaits_relays_ || !network_.miners_at[delivery.node].empty();
  if (awaited && ties(block, top_)) ++at_top_;
  return true;
}

/// The peer would ignore it if by then it will have that block, or without uncles one as good.
bool GraphRelay::is_wanted(NodeState& peer, const Tip& block, double arrival) const {
  const bool adds = relays_all_ ? block.id != peer.coming.id : beats(block, peer.coming);
  if (peer.coming_at <= arrival && !adds) return false;
  if (relays_all_ || !beats(peer.coming, block)) {
    peer.coming = block;
    peer.coming_at = arrival;
  }
  return true;
}

void GraphRelay::pass_on(const Delivery& delivery, double lag) {
  const models::Graph& graph = network_.graph;
  const models::Payload& payload = network_.senders[delivery.finder].block;
  const Tip& block = delivery.block;
  const bool drawn = graph.is_random();
  for (const models::Arc& arc : graph.arcs_from(delivery.node)) {
    NodeState& peer = nodes_[arc.to];
    if (relays_all_ ? block.id == peer.tip.id : !beats(block, peer.tip)) continue;
    const double arrival =
        timeline_.now + lag +
        (drawn ? graph.drawn_time(arc, payload, hop_seed_ + block.id) : arc.time(payload));
    if (is_wanted(peer, block, arrival))
      timeline_.queue.push(arrival, Delivery{block, delivery.finder, arc.to});
  }
}

void GraphRelay::jump_to(Tip tip) {
  common_ = top_ = tip;
  at_top_ = awaited_;
}

void GraphRelay::rebase(double origin) {
  for (NodeState& node : nodes_) node.coming_at -= origin;
}

}  // namespace hashrace::sim
