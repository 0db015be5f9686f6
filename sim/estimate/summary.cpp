#include "sim/estimate/summary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sim/estimate/attack_chance.hpp"
#include "sim/estimate/caveats.hpp"
#include "sim/estimate/deviation_curves.hpp"

namespace hashrace::sim {
namespace {

std::size_t subject_count(Scope scope, const Plan& plan) {
  if (!is_in_scope(scope, plan)) return 0;
  return is_per_miner(scope) ? plan.roster.miners.size() : 1;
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
  Column column;
  const std::size_t subjects = subject_count(measure.scope, plan);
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
  if (measure.theory != nullptr && !predicted.theory.stale_rates.empty() &&
      !(measure.counts_pay && plan.race.uncles)) {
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

/// A pool's predictions are those of its miners, weighted by their hash power.
std::vector<Pool> measure_pools(const Totals& totals, const PointResult& result,
                                core::Estimator& estimator) {
  struct Sums {
    double miners = 0, delay = 0, power = 0, formula = 0;
    std::optional<double> refined;
  };
  std::vector<Sums> sums(totals.pool_stale.size());
  const Measure& stale_rate = measure_named("stale_rate", true);
  for (MinerId id = 0; id < totals.pool_of.size(); ++id) {
    if (!totals.pool_of[id]) continue;
    const MinerResult& miner = result.miners[id];
    const Value stale = result.of(stale_rate, id);
    Sums& sum = sums[*totals.pool_of[id]];
    sum.miners += 1;
    sum.delay += miner.delay;
    sum.power += miner.hash_share;
    sum.formula += miner.hash_share * *stale.formula;
    if (const auto& rate = stale.refined) {
      sum.refined = sum.refined.value_or(0) + miner.hash_share * *rate;
    }
  }
  std::vector<Pool> pools;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    const Sums& sum = sums[i];
    const auto refined = sum.refined ? std::optional(*sum.refined / sum.power) : std::nullopt;
    pools.push_back(
        {sum.delay / sum.miners,
         {true, sum.formula / sum.power, refined, estimator.proportion(totals.pool_stale[i])}});
  }
  return pools;
}

/// The members of a group are alike, so its first stands for them.
void describe_strategies(const Plan& plan, PointResult& result) {
  const MinerGroup* group = nullptr;
  for (const Deviant& deviant : plan.race.deviants) {
    const Miner& miner = plan.roster.miners[deviant.miner];
    if (std::exchange(group, miner.group) == miner.group) continue;
    const StrategyTheory& theory = deviant.theory;
    if (!theory.caveat.empty()) {
      result.notes.push_back(fmt::format("The {} miner {} {}.", deviant.strategy->name,
                                         quote(miner.name), theory.caveat));
    }
    if (theory.policy) result.policies.push_back({deviant.miner, theory.policy});
  }
}

}  // namespace

core::Estimator estimator_for(const Race& race, const Totals& totals) {
  if (lacks_spread(race, totals)) return core::Estimator::without_spread();
  const double cluster = std::min(totals.branch_length(), static_cast<double>(race.blocks));
  return core::Estimator(race.stale_rule == StaleRule::window, cluster);
}

PointResult predict(const Plan& plan) {
  const Presolved& presolved = plan.presolved;
  PointResult result{.largest_miner = plan.largest_miner(), .notes = plan.roster.notes};
  std::ranges::copy(presolved.notes, std::back_inserter(result.notes));
  result.miners.reserve(plan.roster.miners.size());
  for (std::size_t i = 0; i < plan.roster.miners.size(); ++i) {
    const Miner& miner = plan.roster.miners[i];
    result.miners.push_back({.name = miner.name,
                             .transactions = miner.transactions,
                             .delay = presolved.delays[i],
                             .hash_share = presolved.hash_shares[i],
                             .strategy = miner.group->strategy.rule});
  }
  result.places = plan.roster.places;
  const Predictions predicted(plan);
  result.columns.reserve(measures().size());
  for (const Measure& measure : measures()) {
    result.columns.push_back(predict_column(measure, plan, predicted));
  }
  result.theory = predicted.theory.choice;
  result.deviations = predict_deviations(plan);
  if (plan.attack) result.attack = predict_attack(plan);
  describe_strategies(plan, result);
  if (presolved.market)
    result.market = {presolved.market->max_regret, presolved.ascent, presolved.fork_regret};
  if (plan.roster.network) {
    const models::Graph& graph = plan.roster.network->graph;
    result.network = {graph.node_count(), graph.link_count(),
                      graph.node_count() > models::exact_node_limit || graph.is_random(),
                      presolved.spread};
  }
  return result;
}

void add_measurements(const Plan& plan, const Totals& totals, Stop stopped_by,
                      PointResult& result) {
  core::Estimator estimator = estimator_for(plan.race, totals);
  for (std::size_t i = 0; i < result.columns.size(); ++i) {
    const auto estimate = measures()[i].estimate;
    if (estimate == nullptr) continue;
    fill(result.columns[i], result.columns[i].simulated,
         [&](MinerId id) { return estimate({plan, totals, estimator, id}); });
  }
  for (MinerId id = 0; id < result.miners.size(); ++id) {
    result.miners[id].found = static_cast<std::uint64_t>(totals.finds(id).y);
    result.miners[id].won = static_cast<std::uint64_t>(totals.wins(id).y);
  }
  result.run = RunResult{.replications = totals.replications,
                         .stopped_by = stopped_by,
                         .found = static_cast<std::uint64_t>(totals.all_stale.x),
                         .won = static_cast<std::uint64_t>(totals.all_wins.y),
                         .reorg_depths = totals.reorg_depths,
                         .fork_depths = totals.fork_depths,
                         .checkpoints = totals.checkpoints,
                         .fork = totals.fork,
                         .pools = measure_pools(totals, result, estimator),
                         .fork_citations = totals.fork_citations,
                         .profile = common_steps(totals.profiles),
                         .course_replications = totals.profiles.size()};
  if (plan.race.real_work) result.run->hashes = totals.hashes;
  if (plan.race.stale_rule == StaleRule::longest_chain && totals.fork_depths) {
    // A fork counts once, however many blocks it has.
    const auto of_forks = lacks_spread(plan.race, totals) ? estimator : core::Estimator(false);
    result.run->fork_risks = totals.forks.risks(of_forks);
    if (totals.adopted_forks) result.run->adopted_risks = totals.adopted_forks->risks(of_forks);
  }
  if (plan.attack) measure_attack(plan, totals, result);
  measure_deviations(plan, totals, result.deviations);
  note_idle_rules(plan, true, result);
  note_caveats(plan, totals, result);
}

}  // namespace hashrace::sim
