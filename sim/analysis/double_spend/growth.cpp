#include "sim/analysis/double_spend/growth.hpp"

#include <cmath>

#include "sim/analysis/double_spend/honest_delay.hpp"
#include "sim/engine/route_relay.hpp"
#include "sim/prepare/survey.hpp"

namespace hashrace::sim {
namespace {

constexpr std::uint64_t short_trial = 5000;

/// The bounds are three standard errors away, doubled since stale blocks cluster.
Growth growth_on(const Race& race, MinerId attacker, std::uint64_t count, std::size_t draw) {
  const models::Contest contest = contest_in(race, attacker);
  if (contest.longest_delay == contest.shortest_delay && !race.network) {
    const double delay = contest.longest_delay - contest.lag;
    return {delay, delay, delay, contest};
  }
  const auto blocks = static_cast<double>(count);
  const auto height = static_cast<double>(honest_height(race, attacker, count, draw));
  const auto delay_at = [&](double errors) {
    const double margin = errors * 2 * std::sqrt((blocks - height + 1) * height / blocks);
    const double grown = std::clamp(height - margin, 1.0, blocks);
    return std::clamp((blocks / grown - 1) / (1 - contest.q), contest.shortest_delay,
                      race.network ? core::never : contest.longest_delay) -
           contest.lag;
  };
  return {delay_at(-3), delay_at(0), delay_at(3), contest, count};
}

/// The draws of a network share the blocks.
Growth growth_in(std::uint64_t blocks, const Plan& plan, const Race& race, MinerId attacker) {
  const std::size_t draws = surveyed_draws(*plan.scenario, plan.roster);
  Growth all{.least_delay = core::never, .most_delay = -core::never};
  for (std::size_t draw = 0; draw < draws; ++draw) {
    Growth own = growth_on(
        draw == 0 ? race : attack_race(on_draw(plan, draw).race, attacker, race.block_interval),
        attacker, blocks / draws, draw);
    own.contest.longest_delay = std::max(own.contest.longest_delay, all.contest.longest_delay);
    all = {std::min(all.least_delay, own.least_delay),
           all.delay + own.delay / static_cast<double>(draws),
           std::max(all.most_delay, own.most_delay), own.contest, all.blocks + own.blocks};
  }
  return all;
}

/// The bounds must tell whether the attacker always wins, and which confirmations to probe. An
/// error in the delay also makes the weights of attempts uneven, the more so the longer they are.
bool is_precise_enough(const Growth& growth, double share, const DoubleSpendSettings& settings) {
  constexpr std::uint64_t few_confirmations = 100;
  if (growth.is_nearly_even(share) || settings.confirmations > few_confirmations) return false;
  if (share >= models::even_share(growth.least_delay))
    return settings.standing || !settings.give_up;
  const auto is_safe = [&](double delay, std::uint64_t confirmations) {
    const models::DoubleSpend terms{confirmations, settings.head_start, {}, settings.standing};
    return models::double_spend_chance(share, std::max(0.0, delay), terms) < settings.risk;
  };
  for (std::uint64_t needed = 1; needed <= few_confirmations; ++needed) {
    if (is_safe(growth.delay, needed)) return is_safe(growth.most_delay, needed + 1 + needed / 10);
  }
  return false;
}

}  // namespace

std::uint64_t full_trial(const Race& race) {
  if (!race.network || RouteRelay::suits(race)) return 100'000;
  return std::clamp<std::uint64_t>(200'000'000 / (race.network->graph.link_count() + 1), 2000,
                                   20'000);
}

Growth measure_growth(const Plan& plan, const Race& race, MinerId attacker) {
  const std::uint64_t blocks = full_trial(race);
  if (race.network && blocks > short_trial) {
    const Growth rough = growth_in(short_trial, plan, race, attacker);
    if (is_precise_enough(rough, race.hash_shares[attacker],
                          *plan.scenario->asked.find<DoubleSpendSettings>()))
      return rough;
  }
  return growth_in(blocks, plan, race, attacker);
}

}  // namespace hashrace::sim
