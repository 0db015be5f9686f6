#include "sim/estimate/theory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include "sim/estimate/predictions.hpp"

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

Band around(double value, double margin) {
  return as_rate({value, value - margin, value + margin});
}

Theory none(std::string_view reason) {
  return {{.why_none = fmt::format("No theory applies here: {}.", reason)}};
}

Band win_rate_at(double power, const Band& stale) {
  return Band{1 - stale.value, 1 - stale.high, 1 - stale.low}.scaled(power);
}

/// Win rates and shares follow from stale rates. A share is least when the others lose least.
Theory from_stale_rates(TheoryChoice choice, std::span<const double> power, std::vector<Band> stale,
                        Band overall) {
  Theory theory{std::move(choice), std::move(stale), {}, {}, overall};
  Band all;
  for (std::size_t i = 0; i < power.size(); ++i) {
    const Band& wins = theory.win_rates.emplace_back(win_rate_at(power[i], theory.stale_rates[i]));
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

std::string why_no_forks(const SurveyedForks& forks) {
  const models::ForkRange& range = forks.range;
  if (range.holds()) {
    return fmt::format(
        "so many blocks go stale that the difficulty must fall to under 1/{} of its "
        "start, which is beyond the theory of real forks",
        SurveyedForks::fastest);
  }
  return fmt::format(
      "the longest delay between miners{} is {}, and the theory of real forks "
      "holds up to {}{}",
      range.drawn_hops ? ", with an allowance for slow random latencies," : "",
      intervals_text(range.reach), range.limit(),
      range.covers_miners() ? ""
      : range.drawn_hops    ? " with those"
                            : " with unequal blocks on a graph");
}

/// With no delay, only lag loses blocks.
TheoryChoice honest_theory(const Plan& plan) {
  return theory_named(plan.race.lags.empty() || plan.can_fork() ? "forks" : "lag");
}

/// `noise` gives what sampling adds to the margin of each miner's rate, and last the overall one's.
void split_losses(const Plan& plan, const auto& noise, Theory& theory) {
  const SurveyedForks& forks = *plan.presolved.forks;
  const models::LagPrediction& lag = forks.lag;
  const std::size_t miners = lag.losses.size();
  const auto add = [&](std::size_t index, double stale, double lost) {
    theory.lag_losses.push_back(around(lost, lag.margins[index] + lost * noise(miners)));
    theory.fork_losses.push_back(
        around(std::max(0.0, stale - lost), lag.fork_margins[index] + noise(index)));
  };
  for (std::size_t i = 0; i < miners; ++i) add(i, forks.stale_rates[i], lag.losses[i]);
  if (miners > 0) add(miners, theory.overall_stale_rate.value, *overall_rate(plan, lag.losses));
}

/// Only the first order of the overall rate is certain, and the next lowers it by less than 3λD.
/// A miner's rate is below its chance of a fork or of lagging.
Theory overall_fork_theory(const Plan& plan, double noise) {
  const SurveyedForks& forks = *plan.presolved.forks;
  const std::vector<double>& power = plan.presolved.hash_shares;
  const auto adaptation = adaptation_of(*plan.scenario);
  const double reach = forks.range.reach * forks.speed;
  const double first = *overall_rate(plan, forks.first_order) * forks.speed;
  const double doubt = adaptation ? adaptation->doubt : 0;
  const double lag = forks.longest_lag * forks.speed;
  std::vector<Band> stale;
  stale.reserve(power.size());
  for (std::size_t i = 0; i < power.size(); ++i)
    stale.push_back(as_rate({forks.stale_rates[i], 0, 2 * reach * (1 - power[i]) + lag}));
  const Band forked{*overall_rate(plan, forks.unlagged()),
                    (first - noise) * (1 - 3 * reach - doubt), (first + noise) * (1 + doubt)};
  // With lag, a rate moves by no more than that of the forks does.
  const double overall = *overall_rate(plan, forks.stale_rates);
  const double by_lag = lag > 0 ? forks.margins.back() : 0;
  Theory theory = from_stale_rates(theory_named("forks"), power, std::move(stale),
                                   as_rate({overall, forked.low + (overall - forked.value) - by_lag,
                                            forked.high + (overall - forked.value) + by_lag}));
  const double unsure = std::max(forked.value - forked.low, forked.high - forked.value);
  split_losses(plan, [&](std::size_t) { return unsure; }, theory);
  theory.choice.why_none = fmt::format(
      "The theory gives only the overall stale rate, and no miner's, since {}.",
      forks.range.drawn_hops
          ? "with random latencies the winner of a fork does not follow from the mean delays"
          : "a fast block can overtake a slow one on the graph, and stop it");
  return theory;
}

Theory fork_theory(const Plan& plan, Networks networks) {
  const SurveyedForks& forks = *plan.presolved.forks;
  if (!forks.hold()) return none(why_no_forks(forks));
  const std::vector<double>& power = plan.presolved.hash_shares;
  const auto& draws = plan.presolved.draws;
  const auto noise = [&](std::size_t index) {
    return (forks.errors.empty() ? 0 : sampling_margin * forks.errors[index]) +
           (draws && networks == Networks::all ? draws->margins[index] : 0);
  };
  const double overall_noise = noise(power.size());
  if (!forks.range.covers_miners()) return overall_fork_theory(plan, overall_noise);

  const double overall = *overall_rate(plan, forks.stale_rates);
  Theory theory{.choice = honest_theory(plan),
                .overall_stale_rate = around(overall, forks.margins.back() + overall_noise)};
  for (auto* bands : {&theory.stale_rates, &theory.win_rates, &theory.shares})
    bands->reserve(power.size());
  for (std::size_t i = 0; i < power.size(); ++i) {
    const Band stale = around(forks.stale_rates[i], forks.margins[i] + noise(i));
    const double kept = (1 - stale.value) / (1 - overall);
    const double gain_noise = (noise(i) + kept * overall_noise) / (1 - overall);
    theory.stale_rates.push_back(stale);
    theory.win_rates.push_back(win_rate_at(power[i], stale));
    theory.shares.push_back(
        around(std::min(1.0, power[i] * kept), power[i] * (forks.gain_margins[i] + gain_noise)));
  }
  narrow_to_their_sum(theory.shares, std::vector<double>(power.size(), 1));
  split_losses(plan, noise, theory);
  return theory;
}

/// A table's chain takes that move to end the tie. Under an even rule, nothing takes a block back.
bool concedes_even_tie(const Plan& plan) {
  const Deviant& deviant = plan.race.deviants.front();
  if (!plan.race.ties->is_even() || !deviant.strategy->plays_table || !deviant.theory.policy)
    return false;
  const models::Policy& policy = *deviant.theory.policy;
  bool concedes = false;
  models::walk_states(policy.longest(), 0.5, [&](const models::PolicyState& state) {
    const models::Action action = policy.action(state);
    concedes |= state.after == models::After::match && action == models::Action::adopt;
    return action;
  });
  return concedes;
}

/// Under first_seen, without a graph and with no γ given, the rival's block reaches everyone before
/// the answer: γ is 0.
std::optional<models::Yield> lone_yield(const Plan& plan) {
  const Race& race = plan.race;
  if (race.deviants.size() != 1 || race.drifts() || race.sound_difficulties ||
      std::ranges::max(plan.presolved.delays) > 0)
    return std::nullopt;
  if (!race.lags.empty() || (!race.deviants[0].gamma && race.network)) return std::nullopt;
  return race.deviants[0].theory.yield;
}

Theory strategy_theory(const Plan& plan) {
  const Race& race = plan.race;
  const MinerId pool = race.deviants.front().miner;
  const Strategy& strategy = *race.deviants.front().strategy;
  if (!race.lags.empty()) return none(fmt::format("{} needs miners without lag", strategy.theory));
  if (concedes_even_tie(plan)) {
    return none(
        "the table adopts during a match, which its Markov chain takes to end the tie, and under "
        "this tie rule the tie goes on");
  }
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

Band Theory::lag_loss(std::optional<MinerId> miner) const {
  return lag_losses.empty() ? Band() : miner ? lag_losses[*miner] : lag_losses.back();
}

Band Theory::fork_loss(std::optional<MinerId> miner) const {
  if (fork_losses.empty()) return miner ? stale_rates[*miner] : overall_stale_rate;
  return miner ? fork_losses[*miner] : fork_losses.back();
}

void narrow_to_their_sum(std::span<Band> bands, std::span<const double> weights) {
  double all_below = 0;
  double all_above = 0;
  for (std::size_t i = 0; i < bands.size(); ++i) {
    all_below += weights[i] * (bands[i].value - bands[i].low);
    all_above += weights[i] * (bands[i].high - bands[i].value);
  }
  for (std::size_t i = 0; i < bands.size(); ++i) {
    if (weights[i] == 0) continue;
    auto& [value, low, high] = bands[i];
    const double others_below = std::max(0.0, all_below / weights[i] - (value - low));
    const double others_above = std::max(0.0, all_above / weights[i] - (high - value));
    low = std::max(low, value - others_above);
    high = std::min(high, value + others_below);
  }
}

TheoryChoice theory_named(std::string_view name) {
  if (name == "window") return {"window", "the paper's formula", true};
  if (name == "forks") return {"forks", "the theory of real forks"};
  if (name == "lag") return {"lag", "the theory of lag"};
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
  if (std::ranges::any_of(race.deviants, [](const Deviant& each) { return !each.later.empty(); }))
    return none("every theory needs each miner to keep to one strategy");
  if (race.moving) return none("every theory needs fixed hash shares");
  if (race.sound_difficulties) return none("every theory of retargeting needs true timestamps");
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
