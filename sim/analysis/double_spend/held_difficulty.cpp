#include "sim/analysis/double_spend/held_difficulty.hpp"

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "sim/analysis/double_spend/growth.hpp"
#include "sim/estimate/theory.hpp"

namespace hashrace::sim {
namespace {

/// The level is sought to this part of itself.
constexpr double level_tolerance = 0.001;
constexpr double lowest_level = 1e-4;

/// A rule's own figure is of the first order, so a quick rule is tried on a lone miner.
double long_run_pace(const Plan& plan) {
  if (has_steady_difficulty(plan.race)) return plan.race.retarget->pace;
  Race alone{.seed = plan.race.seed,
             .blocks = 200'000,
             .block_interval = plan.race.block_interval,
             .warmup = 1000,
             .stale_rule = StaleRule::longest_chain,
             .hash_shares = {1},
             .finders = core::WeightedChoice(std::vector{1.0}),
             .reach = {0}};
  const auto& [rule, values] = *plan.scenario->chain.retarget;
  alone.retarget = rule->set_up(values, {alone.block_interval, alone.first_bits(true)});
  return play(alone, 0).batches.front().seconds / static_cast<double>(alone.blocks) /
         alone.block_interval;
}

/// The part of all blocks that add to the height at a level, over the first draws of a network.
double accepted_at(const Plan& plan, double level, std::uint64_t trial) {
  const std::uint64_t draws = std::min<std::uint64_t>(plan.race.draws, 8);
  const std::uint64_t blocks = trial / draws;
  std::uint64_t height = 0;
  for (std::uint64_t draw = 0; draw < draws; ++draw) {
    Race race = at_fixed_difficulty(draw == 0 ? plan.race : on_draw(plan, draw).race,
                                    level * plan.race.block_interval);
    if (race.network) set_network(race, race.network);
    height += honest_height(race, std::nullopt, blocks, draw);
  }
  return static_cast<double>(height) / static_cast<double>(blocks * draws);
}

/// A lower level loses more blocks, so the root is sought. All trials have the same draws.
std::optional<double> level_by_trials(const Plan& plan, double pace) {
  std::uint64_t trial = full_trial(plan.race);
  // The error grows with the stale rate, and without a graph blocks are cheap.
  if (!plan.race.network && accepted_at(plan, pace, trial) < 0.95) trial *= 10;
  const auto excess = [&](double log_level) {
    const double error = log_level - std::log(pace * accepted_at(plan, std::exp(log_level), trial));
    return std::abs(error) < level_tolerance / 10 ? 0 : error;
  };
  double high = std::log(pace);
  double at_high = excess(high);
  for (double step = 2 * at_high; at_high > 0; step *= 2) {
    const double low = std::max(high - step, std::log(lowest_level));
    const double at_low = excess(low);
    if (at_low < 0) {
      std::uintmax_t trials = 12;
      const auto [from, to] = boost::math::tools::toms748_solve(
          excess, low, high, at_low, at_high,
          [](double a, double b) { return std::abs(b - a) < level_tolerance; }, trials);
      return std::exp((from + to) / 2);
    }
    if (low == std::log(lowest_level)) return std::nullopt;
    high = low;
    at_high = at_low;
  }
  return std::exp(high);
}

}  // namespace

std::optional<double> held_difficulty(const Plan& plan) {
  if (!plan.race.retarget) return 1;
  const double pace = long_run_pace(plan);
  if (const Theory theory = theory_for(plan); theory.choice) {
    const Band& stale = theory.overall_stale_rate;
    if (stale.high - stale.low < 2 * level_tolerance) return pace * (1 - stale.value);
  }
  return level_by_trials(plan, pace);
}

}  // namespace hashrace::sim
