// The verdict on each of the user's formulas, and on all together.
#include <fmt/format.h>

#include "sim/analysis/hypothesis/hypothesis.hpp"
#include "sim/estimate/hypothesis.hpp"
#include "sim/estimate/json_values.hpp"

namespace hashrace::sim::hypothesis {
namespace {

/// Of the miners for which a formula fails.
constexpr std::size_t most_named = 100;

Hypothesis claims_of(const Predicted& predicted, Rate rate, const Race& race, const Totals& totals,
                     const PointResult& result) {
  const auto allowed = [&predicted, rate](MinerId id) {
    const double tolerance = predicted.settings.tolerance;
    return Band{1, 1 - tolerance, 1 + tolerance}.scaled(predicted.values[rate][id]);
  };
  // As a part of all blocks found.
  const auto lost = [=, &race](MinerId id) {
    const double power = race.hash_shares[id];
    const auto [value, low, high] = allowed(id);
    return rate == stale_rate ? allowed(id).scaled(power)
                              : Band{power - value, power - high, power - low};
  };
  const auto is_by_stale_rate = [=, &race](MinerId id) {
    return rate == stale_rate || (rate == win_rate && follows_from_stale_rate(race, id));
  };
  Hypothesis claims{.subject = verdict.subject, .tests_finds = !race.retarget};
  claims.claim_on = [=, &predicted, &race, &totals](MinerId id) -> std::optional<Claim> {
    if (!predicted.tested[id]) return std::nullopt;
    if (!is_by_stale_rate(id))
      return Claim{rate == share ? totals.share(id) : totals.wins(id), allowed(id)};
    return Claim{totals.stale_blocks(id),
                 rate == stale_rate ? allowed(id) : lost(id).scaled(1 / race.hash_shares[id])};
  };
  Band all;
  std::optional<MinerId> largest;
  for (MinerId id = 0; id < predicted.tested.size(); ++id) {
    if (!predicted.tested[id]) continue;
    if (!largest || race.hash_shares[id] > race.hash_shares[*largest]) largest = id;
    all = {all.value + lost(id).value, all.low + lost(id).low, all.high + lost(id).high};
  }
  claims.largest = *largest;
  claims.largest_win_rate = *result.of("win_rate", *largest).formula;
  if (rate != share && predicted.tests_all()) {
    claims.pooled = {totals.all_stale, all};
  } else if (is_by_stale_rate(*largest)) {
    claims.pooled = claims.claim_on(*largest);
    claims.pooled_title = "its stale rate";
  }
  return claims;
}

std::string describe_failure(Rate rate, const Judgement& judgement, const PointResult& result) {
  if (!judgement.worst) {
    return fmt::format("hypothesis.{} is rejected by the stale blocks of its miners together.",
                       rate_names[rate]);
  }
  const Value value = result.of(measure_of(rate), *judgement.worst);
  return fmt::format(
      "hypothesis.{} is rejected: for {} it predicts {}{}.", rate_names[rate],
      quote(result.miners[*judgement.worst].name), percent(*value.formula),
      value.simulated ? ", against the simulated " + percent(value.simulated->mean) : "");
}

}  // namespace

void Predicted::report(const Plan& plan, const Totals* totals, std::size_t points,
                       PointResult& result) const {
  Json findings = Json::object();
  const auto given = static_cast<std::size_t>(
      std::ranges::count_if(values, [](const auto& each) { return !each.empty(); }));
  std::vector<Validation> outcomes;
  for (const Rate rate : rates) {
    if (totals == nullptr || values[rate].empty()) continue;
    const Judgement judgement = judge(claims_of(*this, rate, plan.race, *totals, result), plan.race,
                                      *totals, points * given);
    Validation& own = outcomes.emplace_back(judgement.validation);
    own.kind = &verdict;
    if (own.verdict == Verdict::differs) {
      own.summary = judgement.by_finds ? describe_finds(*totals, result, *judgement.worst)
                                       : describe_failure(rate, judgement, result);
    }
    if (own.verdict == Verdict::agrees) {
      const bool loose = is_too_wide(1 - settings.tolerance, 1 + settings.tolerance);
      if (loose) own.verdict = Verdict::inconclusive;
      own.summary = loose ? "The simulated rates are within hypothesis.tolerance, but so would a "
                            "large error be; lower it."
                          : "The simulated rates match the hypothesis, and the run is long enough "
                            "to show a real error.";
    }
    Json names = Json::array();
    for (std::size_t i = 0; i < std::min(judgement.rejected.size(), most_named); ++i)
      names.push_back(result.miners[judgement.rejected[i]].name);
    findings["tests"][std::string(rate_names[rate])] = {
        {"verdict", own.word()},
        {"p_value", own.p_value},
        {"tested", std::ranges::count(tested, true)},
        {"failed", judgement.rejected.size()},
        {"fails_for", std::move(names)}};
  }
  result.findings.push_back({paths[0], findings.dump()});
  if (outcomes.empty()) return;
  if (plan.is_honest_without_delay()) {
    result.notes.emplace_back(
        "Without a delay no block goes stale, so this says little about the hypothesis; set "
        "network.base_delay.");
  }
  result.verdicts.push_back(std::ranges::max(outcomes, {}, severity));
  result.verdicts.back().p_value = std::ranges::min(outcomes, {}, &Validation::p_value).p_value;
}

}  // namespace hashrace::sim::hypothesis
