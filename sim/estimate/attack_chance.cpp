#include "sim/estimate/attack_chance.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "sim/estimate/hypothesis.hpp"
#include "sim/estimate/validation.hpp"

namespace hashrace::sim {
namespace {

/// A few large weights hint at larger ones not yet drawn, so that the mean and its error would both
/// be too small. Below 1e-140 the squares underflow.
bool is_trusted(const Weights& weights) {
  return weights.sum > 1e-140 * weights.attempts && weights.largest <= 0.01 * weights.sum;
}

double standard_error(const Weights& weights) {
  const double mean = weights.sum / weights.attempts;
  return std::sqrt(std::max(0.0, weights.squares / weights.attempts - mean * mean) /
                   (weights.attempts - 1));
}

core::Estimate mean_weight(const Weights& weights) {
  const double mean = std::min(1.0, weights.sum / weights.attempts);
  if (!is_trusted(weights)) return {mean, 0, 1};
  // Where nearly all succeed, the spread can be 0 by luck.
  const double reach =
      std::max(core::z_95 * standard_error(weights), 3.7 * mean / weights.attempts);
  return {mean, std::max(0.0, mean - reach),
          std::min(1.0, mean + reach + weights.cut_off / weights.attempts)};
}

bool lacks_upper_bound(const Odds& odds) { return odds.most == 1 && odds.least < 1 - known_within; }

/// What a chance could be wrong by and still pass; empty if that is little.
std::string untested_by(const Odds& odds) {
  if (lacks_upper_bound(odds)) {
    return " The theory gives no upper bound here, so a chance that is too high is left untested: "
           "the honest miners' delays are too long, or only the attacker's node joins them.";
  }
  if (odds.most <= odds.least * (1 + 2 * known_within)) return "";
  return fmt::format(
      " The theory's bounds are {:.3g} times apart, so an error within them is left "
      "untested.",
      odds.most / odds.least);
}

/// The fewest whose chance is shown to be below the risk. Between probes the logarithm of the upper
/// end is taken as straight.
std::optional<std::uint64_t> needed_by_simulation(const AttackPlan& plan,
                                                  const AttackResult& result, double risk) {
  const AttackStep* before = nullptr;
  for (const AttackStep& step : result.curve) {
    const std::uint64_t count = step.odds.confirmations;
    if (std::ranges::count(plan.probes, count) == 0) continue;
    const double high = step.success->high;
    if (high < risk && before == nullptr) return count;
    if (high < risk) {
      const double fraction =
          std::log(before->success->high / risk) / std::log(before->success->high / high);
      const std::uint64_t last = before->odds.confirmations;
      return last + 1 + static_cast<std::uint64_t>(fraction * static_cast<double>(count - last));
    }
    before = &step;
  }
  return std::nullopt;
}

}  // namespace

core::Estimate success_at(const AttackPlan& plan, const Totals& totals, std::size_t index) {
  const Odds& odds = plan.curve[index];
  if (odds.least == 1) return {1, 1, 1};
  const models::DoubleSpend& terms = plan.attacks[index].terms;
  // Such an attacker gives up before it begins.
  if (terms.give_up == 1U && terms.head_start == 0) return {};
  return mean_weight(totals.attempts[index]);
}

AttackResult predict_attack(const Plan& plan) {
  const AttackPlan& attack = *plan.attack;
  AttackResult result{.asked = attack.asked};
  for (const Odds& odds : attack.curve) result.curve.push_back({odds});
  if (attack.most_needed)
    result.needed_from = attack.most_needed == attack.fewest_needed ? "exact" : "bound";
  return result;
}

void measure_attack(const Plan& plan, const Totals& totals, PointResult& result) {
  const AttackPlan& attack = *plan.attack;
  AttackResult& found = *result.attack;
  std::vector<std::uint64_t> untrusted;
  for (std::size_t i = 0; i < found.curve.size(); ++i) {
    const core::Estimate& success = found.curve[i].success.emplace(success_at(attack, totals, i));
    if (success.high - success.low == 1) untrusted.push_back(found.curve[i].odds.confirmations);
  }
  const auto needed = needed_by_simulation(attack, found, plan.scenario->double_spend->risk);
  if (needed && (!attack.most_needed || needed < attack.most_needed)) {
    result.column(*find_measure("confirmations_needed", false)).formula = {
        static_cast<double>(*needed)};
    found.needed_from = "simulation";
  }
  if (untrusted.empty()) return;
  result.notes.push_back(fmt::format(
      "At {} confirmations, too few attempts at the double spend carry most of the weight, so the "
      "chance has no interval and may be far too low. More double_spend.attempts may help.",
      fmt::join(untrusted, ", ")));
}

std::optional<Validation> validate_attack(const Plan& plan, const Totals& totals,
                                          std::size_t points) {
  if (!plan.attack || plan.attack->always_wins) return std::nullopt;
  const Odds& odds = plan.attack->curve[plan.attack->asked];
  // Even a certain outcome is judged by the attempts, which might have shown otherwise.
  core::Estimate seen = mean_weight(totals.attempts[plan.attack->asked]);
  if (const core::Estimate given = success_at(*plan.attack, totals, plan.attack->asked);
      given.low == given.high && given.mean == seen.mean) {
    seen = given;
  }
  const double allowed = std::clamp(seen.mean, odds.least, odds.most);
  const double reach = allowed > seen.mean ? seen.high - seen.mean : seen.mean - seen.low;
  const bool known = seen.high - seen.low < 1;
  Validation validation;
  if (known && allowed != seen.mean) {
    const double tail = core::chance_above(std::abs(allowed - seen.mean), {reach / core::z_95});
    validation.p_value = std::min(1.0, 2 * tail * static_cast<double>(points));
  }
  const std::string theory = odds.exact() ? fmt::format("{:.4g}", odds.least)
                                          : fmt::format("{:.4g} to {:.4g}", odds.least, odds.most);
  validation.summary =
      fmt::format("The simulated chance is {:.4g}, against {}.", seen.mean, theory);
  if (validation.p_value < significance) {
    validation.verdict = Verdict::differs;
    validation.summary +=
        " The cause is chance (one seed in a hundred) or a fault; try another seed.";
    return validation;
  }
  validation.summary += untested_by(odds);
  if (!known || (seen.high > 0 && seen.relative_error() > known_within)) {
    validation.summary += " It is not yet known to ±10%; raise double_spend.attempts.";
  } else if (!lacks_upper_bound(odds) && !is_too_wide(odds.least, odds.most)) {
    validation.verdict = Verdict::agrees;
  }
  return validation;
}

}  // namespace hashrace::sim
