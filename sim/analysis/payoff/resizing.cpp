#include "sim/analysis/payoff/resizing.hpp"

namespace hashrace::sim {

Resizer::Resizer(const Plan& plan) : plan_(plan) {
  if (!plan.roster.network) return;
  const models::Graph& graph = plan.roster.network->graph;
  paths_.emplace(graph);
  if (graph.is_random()) slowest_paths_.emplace(slowest_.emplace(graph.slowest()));
}

models::Payload Resizer::block(MinerId miner, double transactions) const {
  return block_of(*plan_.scenario, *plan_.roster.miners[miner].group, transactions);
}

Resizer::Spread Resizer::spread(MinerId miner, double transactions) {
  const models::Payload sent = block(miner, transactions);
  const std::vector<double>& shares = plan_.presolved.hash_shares;
  if (!paths_) return {sent.hop_delay, (1 - shares[miner]) * sent.hop_delay, sent.hop_delay};
  const std::vector<models::Sender>& senders = plan_.roster.network->senders;
  const auto times = paths_->times_from(senders[miner].node, sent);
  const auto others = static_cast<double>(std::max<std::size_t>(1, senders.size() - 1));
  Spread found;
  for (std::size_t j = 0; j < senders.size(); ++j) {
    const double time = times[senders[j].node];
    found.mean += time / others;
    if (shares[j] == 0) continue;
    found.weighted += shares[j] * time;
    found.longest = std::max(found.longest, time);
  }
  return found;
}

double Resizer::reach(MinerId miner, double transactions) {
  const models::Payload sent = block(miner, transactions);
  if (!paths_) return sent.hop_delay;
  const RelayNetwork& network = *plan_.roster.network;
  const models::NodeId node = network.senders[miner].node;
  const auto times = slowest_paths_ ? slowest_paths_->times_from(node, network.graph.slowest(sent))
                                    : paths_->times_from(node, sent);
  return flood_bound(models::time_to_furthest(network.senders, times),
                     plan_.scenario->chain.block_interval);
}

std::shared_ptr<const RelayNetwork> resized_network(const Scenario& scenario, const Roster& roster,
                                                    std::span<const double> transactions) {
  const auto network = std::make_shared<RelayNetwork>(*roster.network);
  for (std::size_t id = 0; id < transactions.size(); ++id)
    network->senders[id].block = block_of(scenario, *roster.miners[id].group, transactions[id]);
  return network;
}

std::vector<double> sizes_of(const Roster& roster) {
  std::vector<double> sizes;
  sizes.reserve(roster.miners.size());
  for (const Miner& miner : roster.miners) sizes.push_back(static_cast<double>(miner.transactions));
  return sizes;
}

void resize_blocks(const Scenario& scenario, Roster& roster, std::span<const double> transactions) {
  for (std::size_t id = 0; id < transactions.size(); ++id)
    roster.miners[id].fill_blocks(scenario, static_cast<std::uint64_t>(transactions[id]));
  if (roster.network) roster.network = resized_network(scenario, roster, transactions);
}

}  // namespace hashrace::sim
