#include "sim/prepare/warmup.hpp"

#include <fmt/format.h>

namespace hashrace::sim {
namespace {

/// In blocks found.
struct Memory {
  double blocks = 0;
  std::string_view of;
};

/// `reach` is the longest delay and lag, in block intervals. A fork between even sides is a random
/// walk, which may outlast any run; but the stale rate has settled long before.
Memory of_forks(const Race& race, double reach) {
  if (reach == 0) return {};
  return {8 + 16 * reach + std::min(4 * reach * reach, static_cast<double>(race.blocks)),
          "its forks, since delays or lags are so long"};
}

/// A lead decays by a factor of e in twice its memory.
Memory of_leads(const Race& race) {
  double longest = 0;
  for (const Deviant& deviant : race.deviants) {
    const bool is_even = std::abs(race.hash_shares[deviant.miner] - 0.5) < 1e-9;
    if (!is_even) longest = std::max(longest, deviant.theory.memory);
  }
  return {20 * longest, "a withheld lead, since its miner has so nearly half the power"};
}

/// How much faster blocks must be found, to make up for lag alone. No difficulty shortens a lag, so
/// there may be no long run.
double speed_for_lag(const Plan& plan) {
  const Race& race = plan.race;
  if (race.lags.empty() || !race.retarget) return 1;
  if (std::ranges::min(race.lags) < race.block_interval && race.moving) return 1;
  const double speed =
      models::predict_forks({std::vector<models::StaleSeries>(race.lags.size())}, race.hash_shares,
                            models::Adaptation(), fork_rules_of(*plan.scenario, race.hosting))
          .speed;
  if (std::isfinite(speed)) return speed;
  throw InputError(
      plan.scenario->simulation.where, "simulation.warmup",
      "missing, and this race has no long run: all hash power lags by a block interval "
      "or more, so chain.retarget lowers the difficulty for ever; shorten a lag, or "
      "write 0 to study the start");
}

/// A rule counts accepted blocks. One with periods can move fourfold in each, and the others decay
/// by a factor of e in half their memory. Lag slows that by the `speed` that it calls for.
Memory of_difficulty(const Race& race, double reach, double speed) {
  if (!race.retarget) return {};
  const double found_for_each = (race.deviants.empty() ? 1 : 2) *
                                std::max(1 + 4 * std::min(1.0, reach), 2 * speed * speed - 1);
  return {(race.has_periods() ? 3 : 5) * race.retarget->memory * found_for_each,
          "its first difficulty, since chain.retarget follows so slowly"};
}

}  // namespace

std::uint64_t warmup_of(const Plan& plan) {
  const Race& race = plan.race;
  const Scenario& scenario = *plan.scenario;
  if (scenario.simulation.warmup) return *scenario.simulation.warmup;
  // Under window a block's fate lies in its future alone, and a schedule is timed from the start.
  if (race.stale_rule == StaleRule::window ||
      std::ranges::any_of(scenario.groups, &MinerGroup::has_schedule))
    return 0;
  double reach = 0;
  for (std::size_t i = 0; i < race.hash_shares.size(); ++i) {
    if (race.hash_shares[i] > 0 && race.hash_shares[i] < 1)
      reach = std::max(reach, plan.presolved.delays[i] / race.block_interval);
  }
  reach += race.longest_lag() / race.block_interval;
  const Memory longest = std::ranges::max(
      {of_forks(race, reach), of_leads(race), of_difficulty(race, reach, speed_for_lag(plan))}, {},
      &Memory::blocks);
  if (longest.blocks >
      std::max(race.real_work ? 1e5 : 1e7, 10 * static_cast<double>(race.blocks))) {
    throw InputError(
        scenario.simulation.where, "simulation.warmup",
        fmt::format(
            "missing, and this race takes about {:.2g} blocks to forget {}; write that many "
            "for the long run, or 0 to study the start",
            longest.blocks, longest.of));
  }
  return static_cast<std::uint64_t>(std::ceil(longest.blocks));
}

}  // namespace hashrace::sim
