#include "sim/prepare/presolve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "models/network/random_floods.hpp"
#include "sim/prepare/defaults.hpp"
#include "sim/prepare/market.hpp"
#include "sim/scenario/features.hpp"

namespace hashrace::sim {
namespace {

using OptionalSearches = std::optional<models::Searches>;  ///< on a graph

void measure_delays(const Scenario& scenario, const Roster& roster, OptionalSearches& searches,
                    Presolved& presolved) {
  if (!roster.network) {
    presolved.delays.reserve(roster.miners.size());
    for (const Miner& miner : roster.miners) presolved.delays.push_back(miner.delay);
    presolved.reach = presolved.delays;
    const bool alone = roster.miners.size() == 1;
    if (alone && scenario.chain.stale_rule == StaleRule::longest_chain) presolved.reach = {0};
    return;
  }
  const models::Graph& graph = roster.network->graph;
  const auto awaited = roster.network->awaited(scenario.chain.retarget.has_value(),
                                               scenario.chain.uncles.has_value());
  models::Reach reach =
      models::measure_reach(*searches, roster.network->senders, scenario.seed, awaited);
  presolved.delays = std::move(reach.mean);
  presolved.reach = std::move(reach.bound);
  if (graph.is_random()) {
    const models::Graph slowest = graph.slowest();
    std::vector<models::Sender> senders = roster.network->senders;
    for (models::Sender& sender : senders) sender.block = graph.slowest(sender.block);
    models::Searches slow_searches = searches->on(slowest);
    presolved.reach = models::measure_reach(slow_searches, senders, scenario.seed, awaited).bound;
  }
  for (double& bound : presolved.reach) bound = flood_bound(bound, scenario.chain.block_interval);
  if (graph.node_count() > models::exact_node_limit) {
    presolved.notes.push_back(fmt::format(
        "The graph has more than {} nodes, so delays and propagation times are estimated from a "
        "seeded sample of up to {} miners.",
        models::exact_node_limit, models::sample_size));
  }
}

/// Miners who know about forks need the delay between every two of them.
std::optional<models::DelayTable> table_for_market(const Scenario& scenario, const Roster& roster,
                                                   OptionalSearches& searches) {
  if (!roster.network || !scenario.market || scenario.market->model != MarketModel::forks)
    return std::nullopt;
  const RelayNetwork& network = *roster.network;
  const std::size_t sites = models::count_sites(network.graph, network.senders);
  if (sites > models::table_site_limit) {
    throw InputError(
        scenario.market->where, "market.model",
        fmt::format("on a graph, 'forks' takes up to {} miners that differ in node or block size, "
                    "and there are {}; use fewer, or let some share a node",
                    models::table_site_limit, sites));
  }
  return models::delay_table(*searches, network.senders);
}

/// The paper's τ counts a far miner with no power as much as a large one.
void note_graph_survey(const Scenario& scenario, Presolved& presolved) {
  const models::ForkSurvey& forks = *presolved.forks;
  double weighted = 0;
  double unweighted = 0;
  for (std::size_t i = 0; i < presolved.delays.size(); ++i) {
    const double share = presolved.hash_shares[i];
    weighted += share * forks.stale_rates[i] * scenario.chain.block_interval;
    unweighted += share * (1 - share) * presolved.delays[i];
  }
  const bool capped = std::ranges::max(forks.stale_rates) == 1 && weighted < unweighted &&
                      weighted > 0.1 * scenario.chain.block_interval;
  if (!capped && std::max(weighted, unweighted) > 1.5 * std::min(weighted, unweighted)) {
    presolved.notes.push_back(fmt::format(
        "The formula's delay τ is an unweighted mean over the other miners, and here it is far {} "
        "than "
        "the delay to their hash power. So the formula{} misleading; the first-order stale rate "
        "weights delays.",
        unweighted > weighted ? "longer" : "shorter",
        scenario.market && scenario.market->model == MarketModel::paper && !presolved.demands_given
            ? " and the market are"
            : " is"));
  }
  if (!forks.errors.empty()) {
    presolved.notes.push_back(fmt::format(
        "First-order stale rates are estimated from a seeded sample of about {} miners; the "
        "standard "
        "error of the overall one is {:.2g}% of it.",
        models::sample_size,
        weighted > 0 ? 100 * forks.overall_error * scenario.chain.block_interval / weighted : 0));
  }
}

void survey_forks(const Scenario& scenario, const Roster& roster,
                  const std::optional<models::DelayTable>& table, OptionalSearches& searches,
                  Presolved& presolved) {
  const auto deviates = [](const MinerGroup& group) { return is_deviant(group.strategy.rule); };
  if (scenario.chain.stale_rule == StaleRule::window || scenario.power_moves() ||
      std::ranges::any_of(scenario.groups, deviates))
    return;
  const double interval = scenario.chain.block_interval;
  const std::vector<double>& shares = presolved.hash_shares;
  if (!roster.network) {
    presolved.forks = models::survey_forks(presolved.delays, shares, interval);
    return;
  }
  presolved.forks = table ? models::survey_forks(*table, shares, interval)
                          : models::survey_forks(*searches, roster.network->senders, shares,
                                                 interval, scenario.seed);
  note_graph_survey(scenario, presolved);
}

void sample_random_hops(const Scenario& scenario, const RelayNetwork& network, SetUp& set_up,
                        Presolved& presolved) {
  const std::vector<double>& shares = presolved.hash_shares;
  models::FloodSample sample =
      models::sample_floods(network.graph, network.senders, shares, scenario.seed,
                            [&](double done) { set_up.reach(done); });
  presolved.spread = std::move(sample.percentiles);
  presolved.notes.push_back(
      fmt::format("Hops are drawn for each block, so propagation times{} are from a seeded sample "
                  "of {} blocks. "
                  "The formula's delay τ follows the mean hops, and is too long where a block can "
                  "take several paths.",
                  presolved.forks ? " and first-order stale rates" : "", sample.floods));
  if (presolved.forks)
    models::allow_for_draws(*presolved.forks, sample, shares, scenario.chain.block_interval);
}

Presolved work_out(const Scenario& scenario, const Roster& roster, SetUp& set_up,
                   const std::optional<Purchases>& given, bool for_results) {
  OptionalSearches searches;
  if (roster.network) {
    if (roster.network->graph.is_random()) check_feature(Feature::drawn_hops, scenario);
    searches.emplace(
        roster.network->graph, [&] { return set_up.threads_per_point(); },
        [&](double fraction) { set_up.reach(fraction); });
  }
  Presolved presolved;
  set_up.enter(Stage::measuring_delays);
  measure_delays(scenario, roster, searches, presolved);
  const auto table = table_for_market(scenario, roster, searches);
  set_up.enter(Stage::solving);
  std::vector<double>& shares = presolved.hash_shares;
  if (scenario.market) {
    given ? adopt_purchases(scenario, roster, table, *given, presolved)
          : solve_market(scenario, roster, table, presolved);
    shares = presolved.market->demands;
  } else {
    shares.reserve(roster.miners.size());
    for (const Miner& miner : roster.miners) shares.push_back(miner.group->first_power());
  }
  shares = shares_of(std::move(shares));
  if (!for_results) return presolved;
  set_up.enter(Stage::measuring_delays);
  survey_forks(scenario, roster, table, searches, presolved);
  if (roster.network) {
    set_up.enter(Stage::measuring_spread);
    if (roster.network->graph.is_random()) {
      sample_random_hops(scenario, *roster.network, set_up, presolved);
    } else {
      presolved.spread =
          models::spread_percentiles(*searches, roster.network->senders, shares, scenario.seed);
    }
  }
  if (scenario.market) review_market(scenario, roster, table, presolved);
  searches.reset();
  note_dominant_defaults(scenario, roster, table, presolved);
  return presolved;
}

}  // namespace

std::vector<double> shares_of(std::vector<double> powers) {
  const double total = std::accumulate(powers.begin(), powers.end(), 0.0);
  for (double& power : powers) power /= total;
  return powers;
}

Presolved presolve(const Scenario& scenario, const Roster& roster, SetUp& set_up,
                   const std::optional<Purchases>& given) {
  return work_out(scenario, roster, set_up, given, /*for_results=*/true);
}

Presolved presolve_race(const Scenario& scenario, const Roster& roster) {
  SetUp unobserved;
  return work_out(scenario, roster, unobserved, std::nullopt, /*for_results=*/false);
}

}  // namespace hashrace::sim
