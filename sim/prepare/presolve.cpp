#include "sim/prepare/presolve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "sim/engine/race.hpp"
#include "sim/prepare/defaults.hpp"
#include "sim/prepare/market.hpp"
#include "sim/prepare/survey.hpp"
#include "sim/scenario/features.hpp"

namespace hashrace::sim {
namespace {

void take_own_delays(const Scenario& scenario, const Roster& roster, Presolved& presolved) {
  presolved.delays.reserve(roster.miners.size());
  for (const Miner& miner : roster.miners) presolved.delays.push_back(miner.delay);
  presolved.reach = presolved.delays;
  const bool alone = roster.miners.size() == 1;
  if (alone && scenario.chain.stale_rule == StaleRule::longest_chain) presolved.reach = {0};
}

/// The paper's τ counts a far miner with no power as much as a large one.
void note_graph_survey(const Scenario& scenario, Presolved& presolved) {
  const SurveyedForks& forks = *presolved.forks;
  double weighted = 0;
  double unweighted = 0;
  for (std::size_t i = 0; i < presolved.delays.size(); ++i) {
    const double share = presolved.hash_shares[i];
    weighted += share * forks.first_order[i] * scenario.chain.block_interval;
    unweighted += share * (1 - share) * presolved.delays[i];
  }
  const bool capped = std::ranges::max(forks.first_order) == 1 && weighted < unweighted &&
                      weighted > 0.1 * scenario.chain.block_interval;
  if (!capped && std::max(weighted, unweighted) > 1.5 * std::min(weighted, unweighted)) {
    presolved.notes.push_back(fmt::format(
        "The formula's delay τ is an unweighted mean over the other miners, and here it is far {} "
        "than "
        "the delay to their hash power. So the formula{} misleading; the theory of real forks "
        "weights delays.",
        unweighted > weighted ? "longer" : "shorter",
        scenario.market && scenario.market->model == MarketModel::paper && !presolved.demands_given
            ? " and the market are"
            : " is"));
  }
  // Smaller errors are lost in the digits shown, and random latencies have a note of their own.
  const double overall = weighted / scenario.chain.block_interval;
  if (!forks.errors.empty() && !forks.range.drawn_hops && forks.errors.back() > 1e-3 * overall) {
    presolved.notes.push_back(fmt::format(
        "The theory's stale rates are from a seeded sample of the miners. The standard error of "
        "the overall one is {:.2g}% of it, and the bands allow for that.",
        100 * forks.errors.back() / overall));
  }
}

void note_samples(const Scenario& scenario, const models::Graph& graph, Presolved& presolved) {
  if (graph.node_count() > models::exact_node_limit && scenario.miner_count > models::sample_size) {
    presolved.notes.push_back(fmt::format(
        "The graph has more than {} nodes, so delays and propagation times are estimated from a "
        "seeded sample of about {} miners.",
        models::exact_node_limit, models::sample_size));
  }
  if (presolved.forks) note_graph_survey(scenario, presolved);
  if (!graph.is_random()) return;
  presolved.notes.push_back(fmt::format(
      "Latencies are random, so propagation times{} are from a seeded sample "
      "of blocks. The formula's delay τ follows the mean latencies, and is too long where a "
      "block can take several paths.",
      presolved.forks ? " and the theory's stale rates" : ""));
}

Presolved work_out(const Scenario& scenario, const Roster& roster, SetUp& set_up,
                   const std::optional<Purchases>& given, bool for_results) {
  Presolved presolved;
  std::optional<NetworkSurvey> survey;
  std::optional<models::DelayTable> table;
  set_up.enter(Stage::measuring_delays);
  if (roster.network) {
    if (roster.network->graph.is_random()) check_random_latencies(scenario);
    survey.emplace(scenario, roster, set_up);
    if (scenario.market) table = survey->measure_delays(presolved);
  } else {
    take_own_delays(scenario, roster, presolved);
  }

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
  if (survey) {
    survey->complete(presolved);
    survey.reset();
    note_samples(scenario, roster.network->graph, presolved);
  } else if (has_real_forks(scenario)) {
    presolved.forks.emplace(scenario,
                            models::survey_forks(presolved.delays, shares,
                                                 scenario.chain.block_interval, ties_of(scenario)),
                            shares, presolved.hosting);
  }
  review_defaults(scenario, roster, table, presolved);
  if (scenario.market) review_market(scenario, roster, presolved);
  return presolved;
}

}  // namespace

SurveyedForks::SurveyedForks(const Scenario& scenario, const models::ForkSurvey& survey,
                             std::span<const double> hash_shares, const models::Hosting& hosting)
    : ForkPrediction(models::predict_forks(survey.terms, hash_shares, adaptation_of(scenario),
                                           fork_rules_of(scenario, hosting))),
      range(survey.range),
      longest_lag((std::ranges::max_element(scenario.groups, {}, &MinerGroup::lag)->lag +
                   models::longest_lag(hosting)) /
                  scenario.chain.block_interval) {}

models::Ties ties_of(const Scenario& scenario) {
  return scenario.chain.ties->is_even() ? models::Ties::even : models::Ties::first_seen;
}

models::ForkRules fork_rules_of(const Scenario& scenario, const models::Hosting& hosting) {
  if (!scenario.has_lags()) return {ties_of(scenario)};
  std::vector<double> lags;
  for (const MinerGroup& group : scenario.groups) lags.insert(lags.end(), group.size(), group.lag);
  return {ties_of(scenario), {lags, scenario.chain.block_interval, hosting}};
}

std::optional<models::Adaptation> adaptation_of(const Scenario& scenario) {
  const auto& chosen = scenario.chain.retarget;
  if (!chosen) return std::nullopt;
  const Retarget rule = chosen->rule->set_up(
      chosen->values, {scenario.chain.block_interval, Race().first_bits(true)});
  // More blocks are found while the difficulty happens to be low, by about its variance.
  const double variance = 1 / rule.memory;
  return {{(1 + variance) / rule.pace, variance, rule.period == 1 && !rule.lags}};
}

bool has_real_forks(const Scenario& scenario) {
  return scenario.chain.stale_rule == StaleRule::longest_chain && !scenario.power_moves() &&
         !scenario.deceives_rule() && std::ranges::none_of(scenario.groups, &MinerGroup::withholds);
}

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
