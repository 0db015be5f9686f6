#include "sim/engine/graph_relay.hpp"

#include "models/network/routes.hpp"

namespace hashrace::sim {

RelayNetwork::RelayNetwork(models::Graph connected, std::vector<models::Sender> miners)
    : graph(std::move(connected)), senders(std::move(miners)), miners_at(graph.node_count()) {
  for (MinerId miner = 0; miner < senders.size(); ++miner) {
    if (miners_at[senders[miner].node].empty()) mining_nodes.push_back(senders[miner].node);
    miners_at[senders[miner].node].push_back(miner);
  }
}

GraphRelay::GraphRelay(const Race& race, std::uint64_t replication, const Timeline& timeline)
    : race_(race),
      network_(*race.network),
      timeline_(timeline),
      hop_seed_(hop_seed(race, replication)),
      breaker_(race, replication),
      nodes_(network_.graph.node_count()) {
  for (const std::size_t miner : race.routes->barriers())
    nodes_[network_.senders[miner].node].is_barrier = true;
}

Tip GraphRelay::floor() const {
  Tip worst = tip_of(0);
  for (const models::NodeId node : network_.mining_nodes)
    worst = worse(worst, nodes_[node].view.tip());
  return worst;
}

Affected GraphRelay::publish(MinerId miner, Tip block, double pause) {
  const Delivery at_home{block, miner, network_.node_of(miner)};
  if (race_.uncles) {
    reached_[block.id].resize(nodes_.size());
    arrives_first(at_home);
  }
  nodes_[at_home.node].view.receive(block, at_home.node, timeline_.now, breaker_);
  send(at_home, race_.next_tick(timeline_.now + pause));
  return receivers(at_home);
}

std::optional<Delivery> GraphRelay::deliver() {
  const Delivery delivery = queue_.pop().event;
  Node& node = nodes_[delivery.node];
  const bool news = node.view.receive(delivery.block, delivery.node, timeline_.now, breaker_);
  const bool goes_on = race_.uncles ? arrives_first(delivery) : news;
  if (goes_on && !node.is_barrier) pass_on(delivery);
  if (!news) return std::nullopt;
  if (!node.is_barrier && receivers(delivery).any() && node.view.tip().id == delivery.block.id &&
      !race_.is_honest(delivery.finder))
    taken_.insert(delivery.block.id);
  return delivery;
}

/// A block that has been forgotten matters to nobody, and goes no further.
bool GraphRelay::arrives_first(const Delivery& delivery) {
  const auto reached = reached_.find(delivery.block.id);
  if (reached == reached_.end() || reached->second[delivery.node]) return false;
  reached->second[delivery.node] = true;
  return true;
}

bool GraphRelay::has_reached(Tip block, MinerId miner) const {
  const auto reached = reached_.find(block.id);
  return reached != reached_.end() && reached->second[network_.node_of(miner)];
}

void GraphRelay::send(const Delivery& from, double time) {
  const Tip& block = from.block;
  const models::HopClock hop_time(network_.graph, network_.senders[from.finder].block,
                                  hop_seed_ + block.id, race_.tick());
  for (const models::Arc& arc : network_.graph.arcs_from(from.node)) {
    Node& peer = nodes_[arc.to];
    if (race_.uncles ? block.id == peer.view.tip().id : !peer.view.is_news(block, breaker_))
      continue;
    const double arrival = time + hop_time(arc);
    if (is_wanted(peer, block, arrival))
      queue_.push(arrival, block.id, {block, from.finder, arc.to});
  }
}

/// The peer would ignore it if by then it will have that block, or one that stops it.
bool GraphRelay::is_wanted(Node& peer, const Tip& block, double arrival) const {
  const bool ties_go_on = race_.uncles || breaker_.is_even();
  const bool adds = ties_go_on ? block.id != peer.coming.id : beats(block, peer.coming);
  if (!adds && std::pair(peer.coming_at, peer.coming.id) <= std::pair(arrival, block.id))
    return false;
  if (ties_go_on || !beats(peer.coming, block)) {
    peer.coming = block;
    peer.coming_at = arrival;
  }
  return true;
}

void GraphRelay::forget(Tip /*root*/, BlockId first) {
  reached_.erase(reached_.begin(), reached_.lower_bound(first));
  taken_.forget_before(first);
}

void GraphRelay::jump_to(Tip tip) {
  queue_.clear();
  for (Node& node : nodes_) node.view.jump_to(tip);
}

void GraphRelay::rebase(double origin) {
  queue_.rebase(origin);
  for (Node& node : nodes_) {
    node.view.rebase(origin);
    node.coming_at -= origin;
  }
}

}  // namespace hashrace::sim
