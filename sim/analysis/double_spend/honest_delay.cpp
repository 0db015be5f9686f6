#include "sim/analysis/double_spend/honest_delay.hpp"

#include "models/network/paths.hpp"

namespace hashrace::sim {
namespace {

/// With more nodes to search from, all paths are taken through one of them.
constexpr std::size_t most_searched = 64;

/// A node passes on the first block of each height, which may be anyone's. So each hop is taken at
/// its slowest, for the slowest block.
double longest_path(const RelayNetwork& network, std::span<const MinerId> honest,
                    MinerId attacker) {
  models::Payload block;
  std::vector<models::NodeId> nodes;
  for (const MinerId miner : honest) {
    const models::Payload own = network.graph.slowest(network.senders[miner].block);
    block = {std::max(block.bytes, own.bytes), std::max(block.hop_delay, own.hop_delay)};
    nodes.push_back(network.senders[miner].node);
  }
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());

  const models::Graph slowest = network.graph.slowest();
  std::vector<models::Link> links;
  for (models::NodeId node = 0; node < slowest.node_count(); ++node) {
    if (node == network.senders[attacker].node) continue;
    for (const models::Arc& arc : slowest.arcs_from(node))
      links.push_back({.from = node, .to = arc.to, .latency = arc.time(block), .one_way = true});
  }
  const models::Graph hops(slowest.node_count(), links);
  models::Paths paths(hops);
  const auto longest_of = [&](std::span<const double> times) {
    return times[std::ranges::max(nodes, {}, [&](models::NodeId node) { return times[node]; })];
  };
  if (nodes.size() > most_searched) {
    const double inward = longest_of(paths.times_to(nodes.front(), {}));
    return inward + longest_of(paths.times_from(nodes.front(), {}));
  }
  double longest = 0;
  for (const models::NodeId node : nodes)
    longest = std::max(longest, longest_of(paths.times_from(node, {})));
  return longest;
}

std::vector<MinerId> honest_miners(const Race& race, MinerId attacker) {
  std::vector<MinerId> honest;
  for (MinerId id = 0; id < race.hash_shares.size(); ++id) {
    if (id != attacker && race.hash_shares[id] > 0) honest.push_back(id);
  }
  return honest;
}

}  // namespace

double longest_honest_delay(const Race& race, MinerId attacker) {
  const std::vector<MinerId> honest = honest_miners(race, attacker);
  if (honest.size() < 2) return 0;
  const auto reach_of = [&](MinerId id) { return race.reach[id]; };
  return (race.network ? longest_path(*race.network, honest, attacker)
                       : reach_of(std::ranges::max(honest, {}, reach_of))) /
         race.block_interval;
}

models::Contest contest_in(const Race& race, MinerId attacker) {
  const double delay = race.network ? race.reach.front() / race.block_interval
                                    : longest_honest_delay(race, attacker);
  const auto lag = [&](MinerId id) {
    return race.lags.empty() ? 0 : race.lags[id] / race.block_interval;
  };
  const auto [promptest, slowest] = std::ranges::minmax(honest_miners(race, attacker), {}, lag);
  return {race.hash_shares[attacker], lag(promptest), delay + lag(slowest), lag(attacker)};
}

}  // namespace hashrace::sim
