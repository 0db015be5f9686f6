#include "sim/prepare/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "models/network/routes.hpp"
#include "sim/prepare/grouping.hpp"
#include "sim/prepare/market.hpp"
#include "sim/prepare/stamping.hpp"
#include "sim/prepare/survey.hpp"
#include "sim/prepare/ties.hpp"
#include "sim/prepare/warmup.hpp"
#include "sim/scenario/hash_powers.hpp"
#include "sim/scenario/sought.hpp"

namespace hashrace::sim {
namespace {

/// Intervals come from the spread between independent pieces. Replications are the surest pieces,
/// so they are cut into batches only if there are few.
std::uint64_t batches_per_replication(const Scenario& scenario, const Roster& roster) {
  constexpr std::uint64_t wanted_batches = 32;
  constexpr std::uint64_t shortest_batch = 100;
  const SimulationSettings& simulation = scenario.simulation;
  if (scenario.power_moves()) return 1;  // no two stretches are alike
  if (roster.draws > 1) return 1;        // they would share a graph
  // Across a retarget, the batches of one replication are neither alike nor independent.
  const std::uint64_t enough = scenario.chain.retarget ? 2 : enough_batches;
  if (simulation.replications >= enough) return 1;
  return std::clamp<std::uint64_t>(
      simulation.blocks / shortest_batch, 1,
      (wanted_batches + simulation.replications - 1) / simulation.replications);
}

std::shared_ptr<const MovingPower> moving_power(const Scenario& scenario) {
  if (!scenario.power_moves()) return nullptr;
  const double unit = steady_power(scenario);
  auto moving = std::make_shared<MovingPower>();
  for (const MinerGroup& group : scenario.groups) {
    const auto first = static_cast<MinerId>(moving->first.size());
    moving->first.resize(first + group.size(), group.first_power() / unit);
    for (const auto& [at, power] : group.absorbed.empty() ? group.schedule : group.absorbed) {
      if (at > 0) moving->changes.push_back({at, first, group.size(), power / unit});
    }
    for (MinerId i = 0; group.hop && i < group.size(); ++i)
      moving->hoppers.push_back({first + i, group.hop->join_below, group.hop->leave_above});
  }
  // An entry has one change at a time, so this order is total.
  std::ranges::sort(moving->changes, {},
                    [](const auto& each) { return std::pair(each.time, each.first); });
  return moving;
}

/// A scout plays throughout.
Deviant deviant_of(const Plan& plan, MinerId id, double hash_share, bool scouts) {
  const MinerGroup& group = *plan.roster.miners[id].group;
  Deviant deviant{{}, id, {}, group.main_strategy().rule};
  const auto add = [&](double from, const Chosen<Strategy>& chosen, const Strategy& played) {
    const auto& [strategy, values] = chosen;
    Phase& phase = from > 0 ? deviant.later.emplace_back() : deviant;
    phase = {from, played.set_up(plan.strategy_values(id, chosen), hash_share), values[tie_gamma],
             !is_deviant(strategy)};
    deviant.may_trail |= strategy->may_trail != nullptr && strategy->may_trail(values);
  };
  if (const Chosen<Strategy>* planner = scouts ? scouted_strategy(group) : nullptr) {
    add(0, *planner, *planner->rule->scout);
    return deviant;
  }
  add(0, group.strategy, *group.strategy.rule);
  for (const StrategyChange& change : group.later_strategies)
    add(change.at, change.strategy, *change.strategy.rule);
  return deviant;
}

/// Races that are played only to be compared need none.
void add_theories(Plan& plan) {
  Race& race = plan.race;
  const auto likeness = [&](const Deviant& each) {
    return std::pair(plan.roster.miners[each.miner].group, race.hash_shares[each.miner]);
  };
  const Deviant* last = nullptr;
  for (Deviant& deviant : race.deviants) {
    deviant.theory = last != nullptr && likeness(*last) == likeness(deviant)
                         ? last->theory
                         : deviant.strategy->theory_of(plan.strategy_values(deviant.miner),
                                                       race.hash_shares[deviant.miner]);
    last = &deviant;
  }
}

/// Each miner's stale rate by the theory on a draw over its mean, and last the overall one's.
std::vector<double> exposures_on(const DrawFacts& draw, const Presolved& presolved) {
  const std::vector<double>& means = presolved.draws->stale_rates;
  if (means.empty()) return {};
  const auto ratio = [](double rate, double mean) { return mean > 0 ? rate / mean : 1; };
  const auto overall = [&](const std::vector<double>& rates) {
    return std::inner_product(rates.begin(), rates.end(), presolved.hash_shares.begin(), 0.0);
  };
  std::vector<double> exposures;
  std::ranges::transform(draw.stale_rates, means, std::back_inserter(exposures), ratio);
  exposures.push_back(ratio(overall(draw.stale_rates), overall(means)));
  return exposures;
}

}  // namespace

void set_network(Race& race, std::shared_ptr<const RelayNetwork> network) {
  race.network = std::move(network);
  std::vector<std::size_t> barriers(race.deviants.size());
  std::ranges::transform(race.deviants, barriers.begin(), &Deviant::miner);
  race.routes = std::make_shared<models::Routes>(race.network->graph, race.network->senders,
                                                 std::move(barriers), race.tick());
}

Race race_of(const Plan& plan, const std::vector<double>& hash_shares, bool scouts) {
  const Scenario& scenario = *plan.scenario;
  Race race{.seed = scenario.seed,
            .blocks = scenario.simulation.blocks,
            .batches = batches_per_replication(scenario, plan.roster),
            .block_interval = scenario.chain.block_interval,
            .warmup = plan.race.warmup,
            .stale_rule = scenario.chain.stale_rule,
            .hash_shares = hash_shares,
            .finders = core::WeightedChoice(hash_shares),
            .reach = plan.presolved.reach,
            .network = plan.race.network,
            .draws = plan.roster.draws,
            .routes = plan.race.routes,
            .moving = moving_power(scenario),
            .uncles = scenario.chain.uncles,
            .ties = scenario.chain.ties,
            .hosting = plan.presolved.hosting};
  if (scenario.simulation.work == Work::sha256) race.real_work = {scenario.simulation.difficulty};
  if (const auto& chosen = scenario.chain.retarget) {
    race.retarget = chosen->rule->set_up(chosen->values, {.block_interval = race.block_interval,
                                                          .bits = race.first_bits(true),
                                                          .in_order = !scenario.has_liars()});
  }
  add_stamping(scenario, race);
  const bool has_lags = scenario.has_own_lags() || !race.hosting.empty();
  for (MinerId id = 0; id < plan.roster.miners.size(); ++id) {
    const Miner& miner = plan.roster.miners[id];
    if (has_lags) race.lags.push_back(miner.group->lag + models::longest_lag(race.hosting));
    if (miner.group->withholds())
      race.deviants.push_back(deviant_of(plan, id, race.hash_shares[id], scouts));
    if (race.real_work) {
      race.real_work->identities.push_back(
          fmt::format("transactions {} miner {}", miner.transactions, miner.name));
    }
  }
  return race;
}

Plan on_draw(const Plan& plan, std::uint64_t draw) {
  const Presolved& all = plan.presolved;
  const OverDraws& draws = *all.draws;
  Plan drawn{.scenario = plan.scenario,
             .roster = draw < draws.networks.size()
                           ? Roster{plan.roster.miners, {}, draws.networks[draw], plan.roster.draws}
                           : redrawn(*plan.scenario, plan.roster, draw),
             .presolved = {.delays = all.delays,
                           .hash_shares = all.hash_shares,
                           .market = all.market,
                           .hosting = all.hosting},
             .race = plan.race,
             .measured_gammas = plan.measured_gammas};
  const DrawFacts facts = draw < draws.each.size()
                              ? draws.each[draw]
                              : facts_of_draw(*plan.scenario, drawn.roster, draw, all);
  drawn.race.reach = drawn.presolved.reach = facts.reach;
  drawn.exposures = exposures_on(facts, all);
  set_network(drawn.race, drawn.roster.network);
  return drawn;
}

ParameterValues Plan::strategy_values(MinerId miner, const Chosen<Strategy>& strategy) const {
  const MinerGroup* group = roster.miners[miner].group;
  ParameterValues values = strategy_keys(*scenario, strategy);
  if (const auto gamma = measured_gammas.find(group);
      gamma != measured_gammas.end() && !values[tie_gamma])
    values.set(tie_gamma, gamma->second);
  return values;
}

MinerId Plan::largest_miner() const {
  const auto& shares = presolved.hash_shares;
  return static_cast<MinerId>(std::ranges::max_element(shares) - shares.begin());
}

bool Plan::can_fork() const {
  return !race.deviants.empty() || std::ranges::max(presolved.delays) > 0;
}

double Plan::bill(MinerId miner) const {
  if (presolved.market) return presolved.payment(miner);
  return roster.miners[miner].group->cost.value_or(0) * presolved.hash_shares[miner];
}

bool Plans::has_lags(const Study& study) {
  return std::ranges::any_of(study.points, [](const Scenario& point) {
    return point.has_lags() || (point.sought && point.sought->ends.back().has_lags());
  });
}

Plan Plans::completed(Plan plan) const {
  plan.splits_losses = has_lags_;
  plan.measured_gammas = measure_ties(plan);
  plan.race = race_of(plan, plan.presolved.hash_shares);
  add_theories(plan);
  plan.race.warmup = warmup_of(plan);
  if (plan.roster.network) set_network(plan.race, plan.roster.network);
  for (const Planner& planner : planners_) {
    if (auto inquiry = planner.prepare(plan, study_)) plan.inquiries.push_back(inquiry);
  }
  if (!study_.is_sweep()) {
    plan.race.watched = plan.largest_miner();
    // With a coin, the answer gives the first miner's year.
    if (plan.scenario->chain.coin && plan.scenario->groups.front().size() == 1)
      plan.asked_about.insert(0);
    plan.grouping = group_miners(plan);
  }
  return plan;
}

const Plan& Plans::at(std::size_t point, std::optional<Presolved> known) {
  Slot& slot = slots_[point];
  const std::lock_guard lock(slot.mutex);
  if (!slot.plan) {
    set_up_.enter(Stage::building);
    const Scenario& scenario = study_.points[point];
    Plan plan{.scenario = &scenario, .roster = draw_roster(scenario)};
    for (const Planner& planner : planners_) {
      if (planner.admit != nullptr) planner.admit(scenario, plan.roster);
    }
    plan.presolved =
        known ? std::move(*known)
              : presolve(scenario, plan.roster, set_up_, stated_purchases(scenario, plan.roster));
    slot.plan = completed(std::move(plan));
    ++set_up_.points_done;
  }
  return *slot.plan;
}

const Plan& Plans::settle(
    std::size_t point, const std::string& outcome,
    const std::function<std::optional<Purchases>(const Plan&, Plan&)>& begin) {
  const Plan& current = at(point);
  Slot& slot = slots_[point];
  const std::lock_guard lock(slot.mutex);
  if (current.settled.empty()) {
    Plan plan{.settled = outcome};
    const auto bought = begin(current, plan);
    plan.presolved = presolve(*plan.scenario, plan.roster, set_up_, bought);
    slot.plan = completed(std::move(plan));
  }
  return current;
}

void Plans::release(std::size_t point) {
  Slot& slot = slots_[point];
  const std::lock_guard lock(slot.mutex);
  slot.plan.reset();
}

}  // namespace hashrace::sim
