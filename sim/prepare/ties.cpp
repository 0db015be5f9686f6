#include "sim/prepare/ties.hpp"

#include "sim/prepare/survey.hpp"

namespace hashrace::sim {

ParameterValues strategy_keys(const Scenario& scenario, const Chosen<Strategy>& strategy) {
  ParameterValues values = strategy.values;
  if (scenario.chain.ties->is_even() && is_deviant(strategy.rule)) values.set(tie_gamma, 0.5);
  return values;
}

const Chosen<Strategy>* scouted_strategy(const MinerGroup& group) {
  return group.strategy_that([](const Chosen<Strategy>& each) {
    return each.rule->scout != nullptr && !each.values[tie_gamma];
  });
}

std::map<const MinerGroup*, double> measure_ties(const Plan& plan) {
  const Scenario& scenario = *plan.scenario;
  std::map<const MinerGroup*, TieCount> ties;
  for (const MinerGroup& group : scenario.groups) {
    if (plan.roster.network && scouted_strategy(group) != nullptr &&
        !scenario.chain.ties->is_even() && !scenario.is_format_1())
      ties[&group] = {};
  }
  if (ties.empty()) return {};

  Plan pilot{.scenario = &scenario, .roster = plan.roster, .presolved = plan.presolved};
  pilot.race = race_of(pilot, pilot.presolved.hash_shares, /*scouts=*/true);
  set_network(pilot.race, pilot.roster.network);
  // About a tenth of them are found in a tie, which gives γ to a percent or two.
  const std::uint64_t blocks = std::clamp<std::uint64_t>(
      scenario.simulation.blocks * scenario.simulation.replications / 10, 2000, 20'000);
  const std::size_t draws = surveyed_draws(scenario, plan.roster);
  Race& race = pilot.race;
  race.seed = ~race.seed;
  race.patience = race.blocks = blocks / draws;
  race.batches = 1;
  race.retarget.reset();
  race.stamping.reset();
  race.sound_difficulties.reset();
  race.real_work.reset();
  race.uncles.reset();
  for (std::size_t draw = 0; draw < draws; ++draw) {
    const Tally tally = play(draw == 0 ? race : on_draw(pilot, draw).race, draw);
    for (std::size_t i = 0; i < race.deviants.size(); ++i) {
      const auto sum = ties.find(plan.roster.miners[race.deviants[i].miner].group);
      if (sum == ties.end()) continue;
      sum->second.found += tally.ties[i].found;
      sum->second.followed += tally.ties[i].followed;
    }
  }
  std::map<const MinerGroup*, double> gammas;
  for (const auto& [group, count] : ties) {
    gammas[group] = std::round(100.0 * static_cast<double>(count.followed) /
                               static_cast<double>(std::max<std::uint64_t>(1, count.found))) /
                    100;
  }
  return gammas;
}

}  // namespace hashrace::sim
