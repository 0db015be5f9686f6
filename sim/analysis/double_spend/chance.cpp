// The chance of a double spend, from weighted attempts.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/engine/archive.hpp"
#include "sim/estimate/hypothesis.hpp"
#include "sim/estimate/summary.hpp"
#include "sim/estimate/validation.hpp"

namespace hashrace::sim {
namespace {

const std::string attempts_counter = "attempts";

double standard_error(const Weights& weights) {
  const double mean = weights.sum / weights.attempts;
  return std::sqrt(std::max(0.0, weights.squares / weights.attempts - mean * mean) /
                   (weights.attempts - 1));
}

bool lacks_upper_bound(const Odds& odds) { return odds.most == 1 && odds.least < 1 - known_within; }

/// What a chance could be wrong by and still pass; empty if that is little.
std::string untested_by(const Odds& odds) {
  if (lacks_upper_bound(odds)) {
    return " The theory gives no upper bound here, so a chance that is too high is not tested: "
           "the honest miners' delays or lags are too long, or only the attacker's node joins "
           "them.";
  }
  if (odds.most <= odds.least * (1 + 2 * known_within)) return "";
  if (std::isinf(odds.most / odds.least))
    return " The theory gives no lower bound here, so a chance that is too low is not tested.";
  return fmt::format(
      " The theory's bounds on the chance are {:.3g} times apart, so an error within them is not "
      "tested.",
      odds.most / odds.least);
}

/// The fewest whose chance is shown to be below the risk. Between probes the logarithm of the upper
/// end is taken as straight.
std::optional<std::uint64_t> needed_by_simulation(const AttackPlan& plan, const Needed& needed,
                                                  const Totals& totals, double risk) {
  std::uint64_t last = 0;
  double last_high = 1;
  for (const std::size_t probe : needed.probes) {
    const std::uint64_t count = plan.attacks[probe].terms.confirmations;
    const double high = plan.success_at(totals, probe).high;
    if (high < risk && last == 0) return count;
    if (high < risk) {
      const double fraction = std::log(last_high / risk) / std::log(last_high / high);
      return last + 1 + static_cast<std::uint64_t>(fraction * static_cast<double>(count - last));
    }
    last = count;
    last_high = high;
  }
  return std::nullopt;
}

Confirmations confirmations_of(const AttackPlan& plan, const Needed& needed, const Totals* totals,
                               double risk) {
  const auto shown =
      totals != nullptr ? needed_by_simulation(plan, needed, *totals, risk) : std::nullopt;
  if (shown && (!needed.most || shown < needed.most)) return {shown, "simulation"};
  if (!needed.most) return {};
  return {needed.most, needed.most == needed.fewest ? "exact" : "bound"};
}

}  // namespace

std::uint64_t AttackPlan::extra_blocks(const Plan& /*plan*/) const {
  std::uint64_t blocks = 0;
  for (const auto* some : {&attacks, &effort.attacks}) {
    for (const Attack& attack : *some) blocks += attack.attempts * attack.blocks_each();
  }
  return blocks;
}

Race AttackPlan::race_on(const Plan& plan) const {
  return attack_race(plan.race, attacker, race.block_interval);
}

void AttackPlan::play(const Plan& plan, std::uint64_t first, std::span<Tally> tallies,
                      const PlayOptions& options) const {
  const auto drawn = race.draws > 1 ? std::optional(race_on(plan)) : std::nullopt;
  const Race& played = drawn ? *drawn : race;
  for (std::size_t offset = 0; offset < tallies.size(); ++offset) {
    std::vector<Weights> weights;
    weights.reserve(attacks.size());
    for (const Attack& attack : attacks)
      weights.push_back(attempt(played, attack, first + offset, options));
    tallies[offset].counters[attempts_counter] = pack(weights);
    effort.play(played, first + offset, tallies[offset], options);
  }
}

bool AttackPlan::could_give(const Tally& tally) const {
  return unpacked<std::vector<Weights>>(tally.counters, attempts_counter).size() ==
             attacks.size() &&
         effort.could_give(tally);
}

void AttackPlan::add(const Tally& tally, core::Bag& sums) const {
  const auto weights = unpacked<std::vector<Weights>>(tally.counters, attempts_counter);
  effort.add(tally, race.draws > 1, sums.get<Effort::Sums>());
  Sums& so_far = sums.get<Sums>();
  so_far.resize(weights.size());
  so_far.by_replication.resize(weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const Weights& more = weights[i];
    so_far.by_replication[i].add(more.sum, more.attempts);
    Weights& all = so_far[i];
    all = {all.attempts + more.attempts, all.sum + more.sum, all.squares + more.squares,
           std::max(all.largest, more.largest), all.cut_off + more.cut_off};
  }
}

core::Estimate AttackPlan::mean_weight(const Totals& totals, std::size_t index) const {
  const Sums& sums = *totals.of_analyses.find<Sums>();
  const Weights& weights = sums[index];
  const double mean = std::clamp(weights.sum / weights.attempts, 0.0, 1.0);
  if (!is_trusted(weights.attempts, weights.sum, weights.largest)) return {mean, 0, 1};
  // Where nearly all succeed, the spread can be 0 by luck.
  double reach = std::max(core::z_95 * standard_error(weights), 3.7 * mean / weights.attempts);
  if (race.draws > 1) {
    const Measured over_draws = estimator_of_events(race, totals).ratio(sums.by_replication[index]);
    reach = std::max(reach, over_draws->high - over_draws->mean);
  }
  return {mean, std::max(0.0, mean - reach),
          std::min(1.0, mean + reach + weights.cut_off / weights.attempts)};
}

core::Estimate AttackPlan::success_at(const Totals& totals, std::size_t index) const {
  if (index < curve.size() && curve[index].least == 1) return {1, 1, 1};
  const models::DoubleSpend& terms = attacks[index].terms;
  // Such an attacker gives up before it begins.
  if (terms.give_up == 1U && terms.head_start == 0) return {};
  return mean_weight(totals, index);
}

void AttackPlan::report(const Plan& plan, const Totals* totals, std::size_t points,
                        PointResult& result) const {
  AttackResult found;
  for (const Odds& odds : curve) found.curve.push_back({odds});
  const DoubleSpendSettings& settings = *plan.scenario->asked.find<DoubleSpendSettings>();
  found.needed = confirmations_of(*this, needed, totals, settings.risk);
  found.needed_if_standing =
      settings.standing ? found.needed
                        : confirmations_of(*this, needed_if_standing, totals, settings.risk);
  if (settings.give_up) {
    found.needed_if_it_persists =
        models::confirmations_for(settings.risk, [&](std::uint64_t count) {
          return contest.least({count, settings.head_start, {}, settings.standing});
        }).value_or(0);
  }
  if (plan.race.retarget) found.held_difficulty = race.block_interval / plan.race.block_interval;
  if (totals == nullptr) return store_attack(found, asked, result);

  effort.add_notes(*totals, result);
  std::vector<std::uint64_t> untrusted;
  for (std::size_t i = 0; i < curve.size(); ++i) {
    const core::Estimate& success = found.curve[i].success.emplace(success_at(*totals, i));
    if (success.high - success.low == 1) untrusted.push_back(curve[i].confirmations);
  }
  if (const auto& count = found.needed.count)
    result.column_to_fill(attack_measure("confirmations_needed")).formula = {
        static_cast<double>(*count)};
  store_attack(found, asked, result);
  if (!always_wins) result.verdicts.push_back(validate(*totals, points));
  if (untrusted.empty()) return;
  result.notes.push_back(fmt::format(
      "At {} confirmations, too few attempts at the double spend carry most of the weight, so the "
      "chance has no interval and may be far too low. More double_spend.attempts may help.",
      fmt::join(untrusted, ", ")));
}

Validation AttackPlan::validate(const Totals& totals, std::size_t points) const {
  const Odds& odds = curve[asked];
  // Even a certain outcome is judged by the attempts, which might have shown otherwise.
  core::Estimate seen = mean_weight(totals, asked);
  if (const core::Estimate given = success_at(totals, asked);
      given.low == given.high && given.mean == seen.mean) {
    seen = given;
  }
  const double allowed = std::clamp(seen.mean, odds.least, odds.most);
  const double reach = allowed > seen.mean ? seen.high - seen.mean : seen.mean - seen.low;
  const bool known = seen.high - seen.low < 1;
  Validation validation{.kind = &double_spend_verdict};
  if (known && allowed != seen.mean) {
    const double tail = core::chance_above(std::abs(allowed - seen.mean), {reach / core::z_95});
    validation.p_value = std::min(1.0, 2 * tail * static_cast<double>(points));
  }
  const std::string theory = odds.exact() ? fmt::format("{:.4g}", odds.least)
                                          : fmt::format("{:.4g} to {:.4g}", odds.least, odds.most);
  validation.summary =
      fmt::format("The simulated chance is {:.4g}, and the theory gives {}.", seen.mean, theory);
  if (validation.p_value < significance) {
    validation.verdict = Verdict::differs;
    validation.summary +=
        " The cause is chance (one seed in a hundred) or a fault; try another seed.";
    return validation;
  }
  validation.leave_untested(untested_by(odds));
  if (!known || (seen.high > 0 && seen.relative_error() > known_within)) {
    validation.summary += " It is not yet known to ±10%; raise double_spend.attempts.";
  } else if (!lacks_upper_bound(odds) && !is_too_wide(odds.least, odds.most)) {
    validation.verdict = Verdict::agrees;
  }
  return validation;
}

}  // namespace hashrace::sim
