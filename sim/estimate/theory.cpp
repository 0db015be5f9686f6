#include "sim/estimate/theory.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace hashrace::sim {
namespace {

/// Shorter periods move the difficulty too far for a theory of a fixed one.
constexpr double shortest_period = 100;

/// A sampled prediction's band is this many standard errors wider.
constexpr double sampling_margin = 3;

Band as_rate(const Band& band) {
  return {band.value, std::clamp(band.low, 0.0, band.value),
          std::clamp(band.high, band.value, 1.0)};
}

Theory none(std::string_view reason) {
  return {{.why_none = fmt::format("No theory applies here: {}.", reason)}};
}

/// Win rates and shares follow from stale rates. A share is least when the others lose least.
Theory from_stale_rates(TheoryChoice choice, std::span<const double> power, std::vector<Band> stale,
                        Band overall) {
  Theory theory{std::move(choice), std::move(stale), {}, {}, overall};
  Band all;
  for (std::size_t i = 0; i < power.size(); ++i) {
    const auto& [value, low, high] = theory.stale_rates[i];
    const Band& wins =
        theory.win_rates.emplace_back(Band{1 - value, 1 - high, 1 - low}.scaled(power[i]));
    all = {all.value + wins.value, all.low + wins.low, all.high + wins.high};
  }
  for (const Band& wins : theory.win_rates) {
    theory.shares.push_back(
        all.low == all.high
            ? exactly(wins.value / all.value)
            : as_rate({wins.value / all.value, wins.low / (all.high - wins.high + wins.low),
                       wins.high / (all.low - wins.low + wins.high)}));
  }
  return theory;
}

Theory fork_theory(const Plan& plan, Networks networks) {
  const models::ForkSurvey& forks = *plan.presolved.forks;
  const std::vector<double>& power = plan.presolved.hash_shares;
  const double reach = forks.longest_delay / plan.race.block_interval;  // λD
  const bool drawn = forks.longest_echo > 0;
  if (!models::forks_theory_holds(forks.longest_delay, plan.race.block_interval)) {
    return none(
        fmt::format("the longest delay between miners{} is {:.3g} block intervals, and the "
                    "theory of real forks holds up to {}",
                    drawn ? ", with an allowance for slow random latencies," : "", reach,
                    models::longest_fork_reach));
  }
  if (!forks.equal_blocks) {
    return none("on a graph the theory of real forks needs equal blocks, and is otherwise a guide");
  }
  double overall = 0;
  for (std::size_t i = 0; i < power.size(); ++i) overall += power[i] * forks.stale_rates[i];
  // Retargeting makes up for stale blocks, and a rule may aim a little slow. More blocks are found
  // while the difficulty happens to be low.
  const auto& retarget = plan.race.retarget;
  const double slowest = retarget ? std::min(1.0, 1 / retarget->pace) : 1;
  const double fastest =
      retarget ? std::max(1.0, (1 + 2 / retarget->memory) / retarget->pace) / (1 - overall) : 1;
  const auto& draws = plan.presolved.draws;
  const auto band = [&](double rate, double error, std::size_t index) {
    const double margin =
        sampling_margin * error + (draws && networks == Networks::all ? draws->margins[index] : 0);
    return as_rate({rate, (rate - margin) * slowest * (1 - 3 * reach), (rate + margin) * fastest});
  };
  std::vector<Band> stale;
  stale.reserve(power.size());
  for (std::size_t i = 0; i < power.size(); ++i) {
    stale.push_back(band(forks.stale_rates[i], forks.errors.empty() ? 0 : forks.errors[i], i));
    if (power[i] == 0) stale.back().low = 0;  // D leaves its delays out
    // With drawn hops only the overall rate is known. A miner's is below its chance of a fork.
    if (drawn) {
      const double echo = forks.longest_echo / plan.race.block_interval;
      stale.back() = as_rate({stale.back().value, 0, echo * (1 - power[i]) * fastest});
    }
  }
  return from_stale_rates(theory_named("forks"), power, std::move(stale),
                          band(overall, forks.overall_error, power.size()));
}

/// Without a graph and with no γ given, the rival's block reaches everyone before the answer: γ is
/// 0.
std::optional<models::Yield> lone_yield(const Plan& plan) {
  const Race& race = plan.race;
  if (race.deviants.size() != 1 || race.drifts() || std::ranges::max(plan.presolved.delays) > 0)
    return std::nullopt;
  if (!race.deviants[0].gamma && race.network) return std::nullopt;
  return race.deviants[0].theory.yield;
}

Theory strategy_theory(const Plan& plan) {
  const Race& race = plan.race;
  const MinerId pool = race.deviants.front().miner;
  const Strategy& strategy = *race.deviants.front().strategy;
  const auto yield = lone_yield(plan);
  if (!yield || race.network ||
      (race.retarget && !(strategy.theory_retargets && race.has_periods()))) {
    return none(fmt::format(
        "{} needs one {} miner with {} the power, no delay{} and no graph", strategy.theory,
        strategy.name, strategy.plays_table ? "less than all" : "under half",
        strategy.theory_retargets ? ", no retargeting at every block" : ", no retargeting"));
  }
  const double alpha = race.hash_shares[pool];
  const auto [share, accepted] = *yield;
  // A fork across a retarget is decided by small differences in work, which shifts about a block.
  const double shifted =
      race.retarget ? alpha / (1 - 2 * alpha) / static_cast<double>(race.retarget->period) : 0;
  const auto band = [&](double won, double found) {
    if (found == 0) return exactly(0);
    const double rate = std::max(0.0, 1 - won / found);
    return as_rate({rate, rate - shifted / found, rate + shifted / found});
  };
  std::vector<Band> stale(race.hash_shares.size(), band((1 - share) * accepted, 1 - alpha));
  stale[pool] = band(share * accepted, alpha);
  return from_stale_rates(theory_named(strategy.name), race.hash_shares, std::move(stale),
                          band(accepted, 1));
}

}  // namespace

TheoryChoice theory_named(std::string_view name) {
  if (name == "window") return {"window", "the paper's formula", true};
  if (name == "forks") return {"forks", "the theory of real forks"};
  const auto strategy = std::ranges::find(strategies(), name, &Strategy::name);
  if (strategy == strategies().end()) return {};
  return {(*strategy)->name, (*strategy)->theory};
}

bool has_steady_difficulty(const Race& race) {
  return !race.retarget || race.retarget->memory >= shortest_period;
}

Theory theory_for(const Plan& plan, Networks networks) {
  const Race& race = plan.race;
  if (race.stale_rule == StaleRule::window) return {theory_named("window")};
  if (race.moving) return none("every theory needs fixed hash shares");
  if (!has_steady_difficulty(race)) {
    return none(
        fmt::format("every theory needs a steady difficulty, which averages over {} blocks or more",
                    shortest_period));
  }
  return race.deviants.empty() ? fork_theory(plan, networks) : strategy_theory(plan);
}

std::optional<double> selfish_share(const Plan& plan, MinerId miner) {
  const auto yield = lone_yield(plan);
  if (!yield || plan.race.deviants[0].miner != miner) return std::nullopt;
  return plan.race.deviants[0].strategy->name == "selfish" ? std::optional(yield->share)
                                                           : std::nullopt;
}

}  // namespace hashrace::sim
