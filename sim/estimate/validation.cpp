#include "sim/estimate/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/estimate/hypothesis.hpp"
#include "sim/scenario/resolved.hpp"

namespace hashrace::sim {
namespace {

std::string describe_difference(const Race& race, const PointResult& result) {
  const Value stale = result.of("stale_rate");
  const double simulated = stale.simulated->mean;
  std::string gap = fmt::format("it predicts a stale rate of {}", percent(*stale.formula));
  if (simulated > 0 && *stale.formula > 0) {
    const double error = *stale.formula / simulated - 1;
    gap +=
        fmt::format(", which is {:.1f}% too {}", 100 * std::abs(error), error > 0 ? "high" : "low");
  }
  gap += fmt::format(" against the simulated {}", percent(simulated));
  const Value wins = result.of("win_rate", result.largest_miner);
  gap += fmt::format(", and for the largest miner a win rate of {:.4g}% against {:.4g}%",
                     100 * *wins.formula, 100 * wins.simulated->mean);
  if (race.stale_rule == StaleRule::window) {
    return fmt::format(
        "The formula is rejected: {}. It is exact under the window rule, so the cause is {}.", gap,
        race.real_work ? "discrete hashing at a low difficulty, or chance (one seed in a hundred)"
                       : "chance (one seed in a hundred) or a fault; try another seed");
  }
  return fmt::format(
      "A difference is expected under longest_chain, where the formula {}: {}.",
      race.deviants.empty() ? "is only an approximation" : "knows nothing of withheld blocks", gap);
}

/// The worst of the points' verdicts of one kind. Nothing if no point has one.
std::optional<Validation> over_points(const Study& study, std::span<const PointResult> points,
                                      const VerdictKind& kind) {
  std::vector<std::pair<std::size_t, Validation>> judged;
  for (std::size_t index = 0; index < points.size(); ++index) {
    if (const Validation* own = verdict_on(points[index].verdicts, kind))
      judged.emplace_back(index, *own);
  }
  if (judged.empty()) return std::nullopt;
  auto [worst, all] = std::ranges::max(judged, {}, [](const auto& each) {
    const Validation& own = each.second;
    return std::tuple(own.verdict, own.verdict == Verdict::agrees && own.partial, severity(own));
  });
  if (!study.is_sweep()) return all;
  std::size_t alike = 0;
  std::size_t partial = 0;
  for (const auto& [index, each] : judged) {
    all.p_value = std::min(all.p_value, each.p_value);
    partial += each.partial ? 1 : 0;
    alike += each.verdict == all.verdict ? 1 : 0;
  }
  const std::string place = describe_point(study, worst);
  all.partial = partial > 0;
  if (!all.untested.empty()) {
    all.untested = fmt::format(
        "At {}{}: {}", place,
        partial > 1 ? fmt::format(", one of {} points that are tested in part", partial) : "",
        all.untested);
  }
  if (all.verdict != Verdict::agrees) {
    all.summary = fmt::format("This is the verdict at {} of {} points, such as {}. {}", alike,
                              points.size(), place, all.summary);
  } else {
    if (&kind != &formula_verdict) all.summary = fmt::format("At {}: {}", place, all.summary);
    if (alike > 1) {
      all.summary =
          fmt::format("{} {}points {}. {}", alike == 2 ? "Both" : fmt::format("All {}", alike),
                      alike < points.size() ? "tested " : "", kind.all_pass, all.summary);
    }
  }
  if (judged.size() < points.size()) {
    all.summary += fmt::format(" There was no such test at {} of the {} points.",
                               points.size() - judged.size(), points.size());
  }
  return all;
}

}  // namespace

Validation validate(const Race& race, const Totals& totals, const PointResult& result,
                    std::size_t points) {
  if (race.moving)
    return {.summary = "The formula needs fixed hash shares, so it is not tested here."};
  const Measure& stale_rate = measure_named("stale_rate", true);
  const Hypothesis formula{
      .subject = "the formula",
      .claim_on =
          [&](MinerId id) {
            return Claim{totals.stale_blocks(id), exactly(*result.of(stale_rate, id).formula)};
          },
      .pooled = Claim{totals.all_stale, exactly(*result.of("stale_rate").formula)},
      .largest = result.largest_miner,
      .largest_win_rate = *result.of("win_rate", result.largest_miner).formula};
  auto [validation, worst, rejected, by_finds] = judge(formula, race, totals, points);
  if (validation.verdict == Verdict::differs)
    validation.summary =
        by_finds ? describe_finds(totals, result, *worst) : describe_difference(race, result);
  if (validation.verdict == Verdict::agrees) {
    validation.summary =
        "The simulated rates match the formula, and the run is long enough to show a real error.";
  }
  return validation;
}

void add_verdicts(const Plan& plan, const Totals& totals, std::size_t points, PointResult& result) {
  result.verdicts.push_back(validate(plan.race, totals, result, points));
  result.verdicts.back().kind = &formula_verdict;
  if (const auto theory = validate_theory(plan, totals, result, points))
    result.verdicts.emplace_back(*theory).kind = &theory_verdict;
}

void add_overall_verdicts(const Study& study, std::span<const VerdictKind* const> kinds,
                          StudyResult& result) {
  for (const VerdictKind* kind : kinds) {
    if (const auto overall = over_points(study, result.points, *kind))
      result.verdicts.push_back(*overall);
  }
}

}  // namespace hashrace::sim
