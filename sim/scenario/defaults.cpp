#include "sim/scenario/defaults.hpp"

#include "sim/scenario/features.hpp"
#include "sim/scenario/idle_keys.hpp"
#include "sim/scenario/migration.hpp"

namespace hashrace::sim {
namespace {

/// A latency that no link would take beside the coordinates is meant to replace them.
void choose_latencies(const Scenario& point, Topology& topology) {
  if (topology.kind != TopologyKind::file || !topology.latency ||
      point.gives("network.topology.latency_from_distance"))
    return;
  const std::vector<FileNode>& nodes = topology.listed->nodes;
  topology.latency_from_distance =
      std::ranges::any_of(topology.listed->links, [&](const FileLink& link) {
        return !link.latency && !(nodes[link.from].coordinates && nodes[link.to].coordinates);
      });
}

bool states_a_delay(const Scenario& point) {
  const Topology& topology = *point.network.topology;
  return topology.latency || !topology.regions.empty() || limits_bandwidth(topology) ||
         point.gives("network.base_delay") ||
         (point.transactions_take_time() && point.network.delay_per_transaction > 0) ||
         std::ranges::any_of(point.groups, [](auto& group) { return group.delay.has_value(); });
}

}  // namespace

StudyDefaults::StudyDefaults(std::span<const Scenario> points)
    : market_(std::ranges::any_of(points, [](auto& point) { return point.market.has_value(); })),
      branches_(std::ranges::any_of(points, wants_branches)),
      transactions_(std::ranges::any_of(points, &Scenario::has_transactions)) {}

void StudyDefaults::fill_in(Scenario& point) const {
  point.takes_papers_defaults = market_ || point.follows_paper();
  if (point.takes_papers_defaults) {
    if (!point.gives("chain.orphaning") && !branches_) point.chain.stale_rule = StaleRule::window;
    if (!point.gives("chain.fee_per_transaction"))
      point.chain.reward.values.set(transaction_fee, paper_fee);
    if (!point.gives("network.delay_per_transaction"))
      point.network.delay_per_transaction = paper_delay_per_transaction;
  }
  // No model decides demands that are given, or that a game finds.
  if (point.market && !point.gives("market.model") && !point.follows_paper() &&
      point.chain.stale_rule == StaleRule::longest_chain && !point.seeks_demands &&
      !point.groups.front().demand) {
    point.market->model = MarketModel::forks;
  }
  if (point.is_format_1()) return fill_in_format_1(point);
  if (point.network.topology) choose_latencies(point, *point.network.topology);
}

void StudyDefaults::require_keys(const Section& top, const Scenario& point) const {
  if (point.is_format_1()) {
    return top.diagnostics().note(
        top.where("format"), "format",
        "this scenario was stored by release 1, and runs as the model that it was; set format to 2 "
        "for today's checks, and see the changelog for what else to remove");
  }
  if (!point.takes_papers_defaults) require_amounts(top, point);
  if (point.network.topology) require_network(top.section("network"), point);
}

void StudyDefaults::require_amounts(const Section& top, const Scenario& point) const {
  const Section chain = top.section("chain");
  if (point.transactions_take_time()) {
    top.section("network").require(
        "delay_per_transaction",
        "blocks have transactions, so give the time that each adds to a block's delay, or 0s if "
        "they add none; 'preset: paper' takes the paper's 5ms");
  }
  if (point.seeks_sizes || chain.has("fee_halving")) {
    chain.require(
        "fee_per_transaction",
        "transactions would pay nothing; give what one pays, in the unit of chain.reward");
  }
  if (point.has_costs() || point.chain.reward.values[transaction_fee] > 0.0) {
    chain.require("reward", point.has_costs()
                                ? "give what a block pays, in the unit of the miners' cost"
                                : "give what a block pays, in the unit of its fees");
  }
}

void StudyDefaults::require_network(const Section& network, const Scenario& point) const {
  const Topology& topology = *point.network.topology;
  if (point.network.relay.compact && !transactions_) {
    network.section("relay").error(
        "compact",
        "shortens only transactions, and no block has any; give miners some, as in "
        "'transactions: 2000', and lower network.block_bytes.base to the size of an empty block");
  }
  if (!transactions_ && !point.follows_paper() && limits_bandwidth(topology)) {
    network.section("block_bytes")
        .require("base",
                 "links have limited bandwidth, and blocks have no transactions to give them a "
                 "size; write it, as in 'block_bytes: {base: 1MB}'");
  }
  if (topology.generated() && point.miner_count > 1 && !states_a_delay(point)) {
    network.section("topology")
        .require("latency",
                 "every block would arrive at once; give the links one, as in 'latency: 100ms', "
                 "or write 0s");
  }
}

}  // namespace hashrace::sim
