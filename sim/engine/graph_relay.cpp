#include "sim/engine/graph_relay.hpp"

namespace hashrace::sim {

RelayNetwork::RelayNetwork(models::Graph connected, std::vector<models::Sender> miners)
    : graph(std::move(connected)), senders(std::move(miners)), miners_at(graph.node_count()) {
  for (MinerId miner = 0; miner < senders.size(); ++miner) {
    miners_at[senders[miner].node].push_back(miner);
  }
}

Height GraphRelay::floor() const {
  if (at_top_ == nodes_.size()) return top_;
  Height lowest = top_;
  for (const NodeState& node : nodes_) lowest = std::min(lowest, node.tip.height);
  return std::max(lowest, common_.height);
}

Affected GraphRelay::publish(MinerId miner, Tip block) {
  const Delivery at_home{block, miner, network_.senders[miner].node};
  receive(at_home);
  pass_on(at_home);
  return receivers(at_home);
}

bool GraphRelay::receive(const Delivery& delivery) {
  const Height height = delivery.block.height;
  if (height <= tip_at(delivery.node).height) return false;
  nodes_[delivery.node].tip = delivery.block;
  if (height > top_) {
    top_ = height;
    at_top_ = 0;
  }
  if (height == top_) ++at_top_;
  return true;
}

void GraphRelay::pass_on(const Delivery& delivery) {
  const models::Payload& payload = network_.senders[delivery.finder].block;
  const Height height = delivery.block.height;
  for (const models::Arc& arc : network_.graph.arcs_from(delivery.node)) {
    NodeState& peer = nodes_[arc.to];
    const double arrival = timeline_.now + arc.time(payload);
    // The peer would ignore it on arrival: it has, or by then will have, a block as high.
    if (peer.tip.height >= height || (peer.coming >= height && peer.coming_at <= arrival)) continue;
    if (height >= peer.coming) {
      peer.coming = height;
      peer.coming_at = arrival;
    }
    timeline_.queue.push(arrival, Delivery{delivery.block, delivery.finder, arc.to});
  }
}

void GraphRelay::jump_to(Tip tip) {
  common_ = tip;
  top_ = tip.height;
  at_top_ = nodes_.size();
}

void GraphRelay::rebase(double origin) {
  for (NodeState& node : nodes_) node.coming_at -= origin;
}

}  // namespace hashrace::sim
