#include "models/network/pushers.hpp"

#include <algorithm>

#include "core/random.hpp"

namespace hashrace::models {
namespace {

struct Peer {
  double latency = 0;
  std::uint64_t lot = 0;  ///< so that ties do not favour the nodes that come first
  NodeId node = 0;
  auto operator<=>(const Peer&) const = default;
};

NodeId other_end(const Link& link, NodeId node) { return link.to == node ? link.from : link.to; }

/// Each once, the nearest first.
std::vector<Peer> ranked_peers(NodeId node, std::span<Link* const> inward, std::uint64_t seed) {
  std::vector<Peer> peers;
  peers.reserve(inward.size());
  for (const Link* link : inward) {
    const NodeId peer = other_end(*link, node);
    core::Random random(seed, core::Purpose::pushers, std::uint64_t{node} << 32U | peer);
    peers.push_back({link->latency, random(), peer});
  }
  std::ranges::sort(peers, {}, [](const Peer& peer) { return std::pair(peer.node, peer.latency); });
  peers.erase(std::ranges::unique(peers, {}, &Peer::node).begin(), peers.end());
  std::ranges::sort(peers);
  return peers;
}

}  // namespace

PusherChoice choose_pushers(std::size_t node_count, std::span<Link> links, std::size_t pushers,
                            std::uint64_t seed) {
  std::vector<std::vector<Link*>> inward(node_count);
  for (Link& link : links) {
    if (link.from == link.to) continue;
    inward[link.to].push_back(&link);
    if (!link.one_way) inward[link.from].push_back(&link);
  }
  PusherChoice choice;
  std::vector<std::size_t> rank(node_count);  // of a peer, at the node in hand
  for (NodeId node = 0; node < node_count; ++node) {
    const std::vector<Peer> peers = ranked_peers(node, inward[node], seed);
    if (peers.size() <= pushers) continue;
    ++choice.choosing;
    if (pushers > 0 && peers[pushers - 1].latency == peers[pushers].latency) ++choice.drawing;
    for (std::size_t i = 0; i < peers.size(); ++i) rank[peers[i].node] = i;
    for (Link* link : inward[node]) {
      (link->to == node ? link->announced : link->announced_back) =
          rank[other_end(*link, node)] >= pushers;
    }
  }
  return choice;
}

}  // namespace hashrace::models
