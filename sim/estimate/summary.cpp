#include "sim/estimate/summary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "models/network/paths.hpp"
#include "sim/estimate/caveats.hpp"
#include "sim/estimate/groups.hpp"
#include "sim/estimate/inquiry.hpp"
#include "sim/estimate/json_values.hpp"
#include "sim/estimate/validation.hpp"

namespace hashrace::sim {
namespace {

std::size_t subject_count(const Measure& measure, const Plan& plan) {
  if (!is_in_scope(measure, plan)) return 0;
  return is_per_miner(measure.scope) ? plan.roster.miners.size() : 1;
}

/// Fills `values` where the column's measure applies. They take no room until there is one.
void fill(const Column& column, auto& values, const auto& value_of) {
  for (MinerId id = 0; id < column.applies.size(); ++id) {
    if (!column.applies[id]) continue;
    if (const auto value = value_of(id)) {
      values.resize(column.applies.size());
      values[id] = value;
    }
  }
}

Column predict_column(const Measure& measure, const Plan& plan, const Predictions& predicted) {
  Column column{&measure};
  const std::size_t subjects = subject_count(measure, plan);
  for (MinerId id = 0; id < subjects; ++id) {
    if (measure.applies != nullptr && !measure.applies({plan, predicted, id})) continue;
    column.applies.resize(subjects);
    column.applies[id] = true;
  }
  // All predictions of the race assume fixed shares.
  if (measure.formula != nullptr && !(plan.race.moving && is_simulated(measure.scope))) {
    fill(column, column.formula,
         [&](MinerId id) { return measure.formula({plan, predicted, id}); });
  }
  const Theory& theory = predicted.theory;
  if (measure.theory != nullptr && !theory.stale_rates.empty() &&
      (measure.scope == Scope::chain || theory.covers_miners()) &&
      !(measure.counts_pay && plan.race.uncles) &&
      (measure.has_theory == nullptr || measure.has_theory(plan))) {
    column.theory.resize(column.applies.size());
    for (MinerId id = 0; id < column.applies.size(); ++id) {
      if (column.applies[id]) column.theory[id] = measure.theory({plan, predicted, id});
    }
  }
  const Refinement& refinement = measure.refinement;
  column.refinable = refinement.applies != nullptr && refinement.applies(plan);
  if (column.refinable) {
    fill(column, column.refined,
         [&](MinerId id) { return refinement.value({plan, predicted, id}); });
  }
  return column;
}

/// A row for each length of its own branch, with a letter for each length of the rival's.
Json policy_json(const Deviant& deviant, double gamma) {
  using models::After;
  constexpr std::string_view letters = "aowm";  // in the order of Action
  const models::Policy& policy = *deviant.theory.policy;
  models::ByState<char> reached(policy.longest());
  models::walk_states(policy.longest(), gamma, [&](const auto& state) {
    reached[state] = letters[static_cast<std::size_t>(policy.action(state))];
    return policy.action(state);
  });
  const std::size_t longest = std::min<std::size_t>(policy.longest(), 11);
  Json json{
      {"truncation", policy.longest()}, {"gamma", gamma}, {"share", deviant.theory.yield->share}};
  if (deviant.theory.best_share) json["optimal_share"] = *deviant.theory.best_share;
  for (const auto& [name, after] : {std::pair{"after_own_block", After::own},
                                    {"after_rival_block", After::rival},
                                    {"during_match", After::match}}) {
    for (std::size_t own = 0; own <= longest; ++own) {
      std::string row;
      for (std::size_t rival = 0; rival <= longest; ++rival)
        row += reached[{own, rival, after}] != 0 ? reached[{own, rival, after}] : '.';
      json[name].push_back(row);
    }
  }
  return json;
}

/// The members of a group are alike, so its first stands for them.
void describe_strategies(const Plan& plan, PointResult& result) {
  const MinerGroup* group = nullptr;
  for (const Deviant& deviant : plan.race.deviants) {
    const Miner& miner = plan.roster.miners[deviant.miner];
    if (std::exchange(group, miner.group) == miner.group) continue;
    const StrategyTheory& theory = deviant.theory;
    for (const auto caveat : {theory.caveat, result.theory ? "" : theory.caveat_without_theory}) {
      if (caveat.empty()) continue;
      result.notes.push_back(
          fmt::format("The {} miner {} {}.", deviant.strategy->name, quote(miner.name), caveat));
    }
    const double gamma = plan.strategy_values(deviant.miner)[tie_gamma].value_or(0);
    if (theory.policy && deviant.later.empty())
      result.policies.push_back({deviant.miner, policy_json(deviant, gamma).dump()});
  }
}

core::Estimator fitted(core::Estimator estimator, const Race& race, const Totals& totals) {
  if (!why_no_spread(race, totals).empty()) return core::Estimator::without_spread();
  if (race.draws > 1 && race.draws < totals.replications)
    estimator.share_draws(totals.replications, race.draws);
  return estimator;
}

/// Whether some honest miners reach each other only through the node of one that withholds.
bool splits_honest_miners(const Race& race) {
  if (race.deviants.empty()) return false;
  const auto& [graph, senders, miners_at, mining_nodes] = *race.network;
  std::vector<bool> withholds(graph.node_count());
  for (const Deviant& each : race.deviants) withholds[senders[each.miner].node] = true;
  std::vector<models::Link> links;
  for (models::NodeId node = 0; node < graph.node_count(); ++node) {
    for (const models::Arc& arc : graph.arcs_from(node)) {
      if (!withholds[node] && !withholds[arc.to])
        links.push_back({.from = node, .to = arc.to, .one_way = true});
    }
  }
  const std::vector<models::NodeId> component = models::components(graph.node_count(), links);
  std::set<models::NodeId> parts;
  for (MinerId id = 0; id < senders.size(); ++id) {
    if (race.hash_shares[id] > 0 && !withholds[senders[id].node])
      parts.insert(component[senders[id].node]);
  }
  return parts.size() > 1;
}

/// Where it is drawn, a place is given only if every draw has it.
void describe_network(const Plan& plan, PointResult& result) {
  const models::Graph& graph = plan.roster.network->graph;
  const Presolved& presolved = plan.presolved;
  result.network = {graph.node_count(), graph.link_count(),
                    graph.node_count() > models::exact_node_limit || graph.is_random(),
                    presolved.spread.percentiles};
  if (const auto& [times, bounds] = presolved.spread; !bounds.empty()) {
    result.network->median = {times[50], bounds[0], bounds[1]};
    result.network->p90 = {times[90], bounds[2], bounds[3]};
  }
  result.network->honest_miners_split = splits_honest_miners(plan.race);
  result.places = plan.roster.places;
  if (!presolved.draws) return;
  const OverDraws& draws = *presolved.draws;
  result.network->draws = draws.each.size();
  for (std::size_t i = 0; i < result.places.size(); ++i) {
    if (draws.node_varies[i] != 0) result.places[i].node.clear();
    if (draws.region_varies[i] != 0) result.places[i].region.clear();
  }
}

}  // namespace

core::Estimator estimator_for(const Race& race, const Totals& totals) {
  const double cluster = std::min(totals.branch_length(), static_cast<double>(race.blocks));
  return fitted(core::Estimator(race.stale_rule == StaleRule::window, cluster), race, totals);
}

core::Estimator estimator_of_events(const Race& race, const Totals& totals) {
  return fitted(core::Estimator(false), race, totals);
}

PointResult predict(const Plan& plan, std::span<const Measure* const> measures) {
  const Presolved& presolved = plan.presolved;
  PointResult result{.own_scenario = plan.own_scenario,
                     .largest_miner = plan.largest_miner(),
                     .notes = plan.roster.notes};
  std::ranges::copy(presolved.notes, std::back_inserter(result.notes));
  result.miners.reserve(plan.roster.miners.size());
  for (std::size_t i = 0; i < plan.roster.miners.size(); ++i) {
    const Miner& miner = plan.roster.miners[i];
    result.miners.push_back({.name = miner.name,
                             .transactions = miner.transactions,
                             .delay = presolved.delays[i],
                             .hash_share = presolved.hash_shares[i],
                             .strategy = miner.group->main_strategy().rule,
                             .lag = presolved.mean_lag(miner)});
  }
  const Predictions predicted(plan);
  for (const Measure* measure : measures) {
    Column column = predict_column(*measure, plan, predicted);
    if (!column.applies.empty()) result.columns.push_back(std::move(column));
  }
  result.theory = predicted.theory.choice;
  describe_strategies(plan, result);
  if (presolved.market)
    result.market = {presolved.market->max_regret, presolved.ascent, presolved.fork_regret,
                     presolved.demands_given};
  if (plan.roster.network) describe_network(plan, result);
  return result;
}

void add_measurements(const Plan& plan, const Totals& totals, Stop stopped_by,
                      PointResult& result) {
  if (result.network) result.network->draws = std::min(plan.race.draws, totals.replications);
  if (!totals.breakdowns.empty()) {
    result.run = RunResult{totals.replications, stopped_by, plan.race.warmup};
    return;
  }
  core::Estimator estimator = estimator_for(plan.race, totals);
  for (Column& column : result.columns) {
    const auto estimate = column.measure->estimate;
    if (estimate == nullptr) continue;
    fill(column, column.simulated,
         [&](MinerId id) { return estimate({plan, totals, estimator, id}); });
  }
  for (MinerId id = 0; id < result.miners.size(); ++id) {
    result.miners[id].found = static_cast<std::uint64_t>(totals.finds(id).y);
    result.miners[id].won = static_cast<std::uint64_t>(totals.wins(id).y);
  }
  result.run = RunResult{.replications = totals.replications,
                         .stopped_by = stopped_by,
                         .warmup = plan.race.warmup,
                         .has_intervals = estimator.has_spread(),
                         .found = static_cast<std::uint64_t>(totals.all_stale.x),
                         .won = static_cast<std::uint64_t>(totals.all_wins.y),
                         .reorg_depths = totals.reorg_depths,
                         .checkpoints = totals.checkpoints,
                         .fork = totals.fork,
                         .fork_citations = totals.fork_citations};
  if (plan.race.real_work) result.run->hashes = totals.hashes;
}

void conclude(const Plan& plan, const Totals* totals, std::size_t points, PointResult& result) {
  if (totals != nullptr && !totals->breakdowns.empty()) {
    for (const auto& inquiry : plan.inquiries)
      inquiry->report_breakdown(totals->breakdowns, result);
    totals = nullptr;
  }
  if (totals != nullptr) add_verdicts(plan, *totals, points, result);
  for (const auto& inquiry : plan.inquiries) inquiry->report(plan, totals, points, result);
  note_idle_rules(plan, totals != nullptr, result);
  if (totals != nullptr) note_caveats(plan, *totals, result);
  if (plan.grouping) result.groups.push_back(groups_of(plan, totals, result));
}

}  // namespace hashrace::sim
