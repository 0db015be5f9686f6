#include "sim/prepare/roster.hpp"

#include <fmt/format.h>

#include <boost/random/normal_distribution.hpp>
#include <cmath>

#include "core/random.hpp"
#include "sim/prepare/network.hpp"

namespace hashrace::sim {
namespace {

/// Each group has a stream of its own, so its draws stay put when any count changes.
std::vector<std::uint64_t> draw_transactions(const MinerGroup& group, std::uint64_t seed,
                                             std::vector<std::string>& notes) {
  std::vector<std::uint64_t> transactions(group.size());
  const auto* normal = std::get_if<Normal>(&group.transactions);
  if (normal == nullptr) {
    std::ranges::fill(transactions, std::get<std::uint64_t>(group.transactions));
    return transactions;
  }
  core::Random random(seed, core::Purpose::transactions, core::stream_index(group.name));
  boost::random::normal_distribution<double> standard;
  const double stddev = normal->spread_is_variance ? std::sqrt(normal->spread) : normal->spread;
  std::size_t negative = 0;
  for (std::uint64_t& count : transactions) {
    const double drawn = std::trunc(normal->mean + stddev * standard(random));
    negative += drawn < 0 ? 1 : 0;
    count = static_cast<std::uint64_t>(std::max(0.0, drawn));
  }
  if (negative > 0) {
    notes.push_back(
        fmt::format("{} of the transaction counts drawn for {} were negative, and are 0.", negative,
                    quote(group.name)));
  }
  return transactions;
}

}  // namespace

models::Payload block_of(const Scenario& scenario, const MinerGroup& group, double transactions) {
  const NetworkSettings& network = scenario.network;
  const double delay =
      group.delay.value_or(network.base_delay + network.delay_per_transaction * transactions);
  const double body = network.bytes_per_transaction * transactions;
  const auto& compact = network.relay.compact;
  if (!compact) return {network.base_bytes + body, delay};
  const double missing = compact->miss > 0 ? compact->missing * body : 0;
  return {
      network.base_bytes + compact->bytes_per_transaction * transactions + compact->miss * missing,
      delay, missing};
}

double block_pay(const Scenario& scenario, double transactions) {
  const auto& [rule, values] = scenario.chain.reward;
  return rule->block_pay(values, transactions);
}

void Miner::fill_blocks(const Scenario& scenario, std::uint64_t count) {
  transactions = count;
  delay = block_of(scenario, *group, static_cast<double>(count)).hop_delay;
  block_reward = block_pay(scenario, static_cast<double>(count));
}

MinerId miner_named(const Roster& roster, const std::string& name, const Location& where,
                    const std::string& key, bool or_group) {
  const std::vector<Miner>& miners = roster.miners;
  auto found = std::ranges::find(miners, name, &Miner::name);
  if (found == miners.end() && or_group) {
    found = std::ranges::find(miners, name, [](const Miner& each) { return each.group->name; });
  }
  if (found != miners.end()) return static_cast<MinerId>(found - miners.begin());
  std::vector<std::string_view> names;
  names.reserve(miners.size());
  for (const Miner& miner : miners) names.emplace_back(miner.name);
  throw InputError(where, key, "there is no miner " + quote(name) + "; " + suggest(name, names));
}

Roster draw_roster(const Scenario& scenario) {
  Roster roster;
  for (const Note& note : scenario.notes) roster.notes.push_back(note.text);
  roster.miners.reserve(scenario.miner_count);
  for (const MinerGroup& group : scenario.groups) {
    const auto transactions = draw_transactions(group, scenario.seed, roster.notes);
    for (std::uint32_t i = 0; i < group.size(); ++i) {
      roster.miners.push_back({.name = group.member_name(i), .group = &group});
      roster.miners.back().fill_blocks(scenario, transactions[i]);
    }
  }
  if (!scenario.network.topology) return roster;
  const Topology& topology = *scenario.network.topology;
  if (build_network(scenario, roster, 0)) {
    roster.draws = topology.draws.value_or(every_draw);
  } else if (topology.draws > 1U) {
    roster.notes.emplace_back(
        "network.topology.draws has no effect, since no link, region or place is drawn.");
  }
  if (roster.draws > 1 && scenario.simulation.most_replications() == 1) {
    throw InputError(
        topology.where, "network.topology.draws",
        "the graph is drawn, and one replication cannot show how much its draws differ; "
        "use more simulation.replications, or write 'draws: 1' to study this one graph");
  }
  return roster;
}

Roster redrawn(const Scenario& scenario, const Roster& roster, std::uint64_t draw) try {
  Roster other{.miners = roster.miners, .draws = roster.draws};
  build_network(scenario, other, draw);
  return other;
} catch (const InputError& error) {
  throw InputError(fmt::format("{} (in draw {} of the graph)", error.what(), draw + 1),
                   error.faults());
}

}  // namespace hashrace::sim
