#include "sim/estimate/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/scenario/resolved.hpp"

namespace hashrace::sim {
namespace {

/// A rate is known once its interval is within this much of itself.
constexpr double known_within = 0.1;

/// Bonferroni's correction, with half of the level for the pooled test and half for the rest.
double family_p_value(const Race& race, const Totals& totals, const PointResult& result) {
  const core::Estimator estimator = estimator_for(race, totals);
  const Measure& stale_rate = measure_named("stale_rate", true);
  double smallest = 1;
  for (MinerId id = 0; id < result.miners.size(); ++id) {
    smallest =
        std::min({smallest, estimator.p_value(totals.finds(id), result.miners[id].hash_share),
                  estimator.p_value(totals.orphans(id), *result.of(stale_rate, id).formula)});
  }
  const double tests = 2 * static_cast<double>(result.miners.size());
  return 2 * std::min(smallest * tests,
                      estimator.p_value(totals.all_orphans, *result.of("stale_rate").formula));
}

bool is_known(const Measured& rate) {
  return rate && rate->mean > 0 && rate->relative_error() <= known_within;
}

/// Blocks at which a proportion is known, with a margin for a run that sees fewer events.
double blocks_to_know(double predicted, const core::RatioSums& seen,
                      const core::Estimator& estimator) {
  const double rate = seen.y >= 20 ? std::min(predicted, seen.y / seen.x) : predicted;
  const double events = (1 - rate) * std::pow(core::z_95 / known_within, 2) + 20;
  return 1.4 * std::max(1.0, estimator.design_effect(seen)) * events / rate;
}

/// Rounded up to two digits; nothing if no run could be that long.
std::optional<std::uint64_t> round_blocks(double blocks) {
  if (!(blocks < 1e15)) return std::nullopt;
  const double unit = std::pow(10, std::max(0.0, std::floor(std::log10(blocks)) - 1));
  return static_cast<std::uint64_t>(std::ceil(blocks / unit) * unit);
}

std::string advice_on_blocks(std::uint64_t needed, const Race& race, std::uint64_t replications) {
  const bool too_few = race.orphaning == Orphaning::longest_chain && replications < enough_batches;
  const std::uint64_t pieces = too_few ? enough_batches : replications;
  return fmt::format("About {} blocks in all would do: set simulation.blocks to {}{}.",
                     fmt::group_digits(needed), (needed + pieces - 1) / pieces,
                     too_few ? fmt::format(" and simulation.replications to {}", pieces) : "");
}

std::string percent(double rate) { return fmt::format("{:.3g}%", 100 * rate); }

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
  if (race.orphaning == Orphaning::window) {
    return fmt::format(
        "The formula is rejected: {}. It is exact under the window rule, so the cause is {}.", gap,
        race.real_work ? "discrete hashing at a low difficulty, or chance (one seed in a hundred)"
                       : "chance (one seed in a hundred) or a fault; try another seed");
  }
  return fmt::format(
      "A difference is expected under longest_chain, where the formula {}: {}.",
      race.deviants.empty() ? "is only an approximation" : "knows nothing of selfish mining", gap);
}

}  // namespace

Validation validate(const Race& race, const Totals& totals, const PointResult& result,
                    std::size_t points) {
  Validation validation{
      .p_value = std::min(1.0, family_p_value(race, totals, result) * static_cast<double>(points))};
  if (validation.p_value < significance) {
    validation.verdict = Verdict::differs;
    validation.summary = describe_difference(race, result);
    return validation;
  }
  const Value wins = result.of("win_rate", result.largest_miner);
  const Value stale = result.of("stale_rate");
  const bool wins_known = is_known(wins.simulated);
  const bool orphans_known = *stale.formula == 0 || is_known(stale.simulated);
  if (wins_known && orphans_known) {
    validation.verdict = Verdict::agrees;
    validation.summary =
        "The simulated rates match the formula, and the run is long enough to show a real error.";
    return validation;
  }
  const core::Estimator estimator = estimator_for(race, totals);
  const double least = 1.5 * totals.all_orphans.x;
  const double for_wins =
      wins_known ? 0 : blocks_to_know(*wins.formula, totals.wins(result.largest_miner), estimator);
  const double for_orphans =
      orphans_known ? 0 : blocks_to_know(*stale.formula, totals.all_orphans, estimator);
  const double needed = std::max({least, for_wins, for_orphans});
  std::array figures{"the largest miner's win rate", "the overall stale rate"};
  if (for_orphans > for_wins) std::swap(figures[0], figures[1]);
  const auto for_other = round_blocks(std::max(least, std::min(for_wins, for_orphans)));
  validation.blocks_needed = round_blocks(needed);
  validation.summary = fmt::format(
      "The simulated rates are consistent with the formula, but {} is not yet known to ±10%. "
      "{}{}{}",
      figures[0],
      validation.blocks_needed
          ? advice_on_blocks(*validation.blocks_needed, race, totals.replications)
          : "It is too small for any number of blocks to measure.",
      !wins_known && !orphans_known && for_other
          ? fmt::format(" Nor is {}, which needs about {}.", figures[1],
                        fmt::group_digits(*for_other))
          : "",
      race.real_work && needed * race.real_work->difficulty > 1e10
          ? " That is long with real work; sampled work, or a shorter block interval, gets there "
            "sooner."
          : "");
  return validation;
}

Validation validate_all(const Study& study, std::span<const PointResult> points) {
  const auto of = [](const PointResult& point) -> const Validation& {
    return point.run->validation;
  };
  if (!study.is_sweep()) return of(points.front());
  // The worst verdict; among equals, the point that needs the most blocks or has the smallest p.
  const auto worst = std::ranges::max_element(points, {}, [&](const PointResult& point) {
    return std::tuple(of(point).verdict, of(point).blocks_needed, -of(point).p_value);
  });
  Validation all = of(*worst);
  for (const PointResult& point : points) all.p_value = std::min(all.p_value, of(point).p_value);
  if (all.verdict == Verdict::agrees) {
    all.summary = fmt::format("All {} points agree. {}", points.size(), all.summary);
    return all;
  }
  all.summary =
      fmt::format("This is the verdict at {} of {} points, such as {}. {}",
                  std::ranges::count(points, all.verdict,
                                     [&](const PointResult& point) { return of(point).verdict; }),
                  points.size(), describe_point(study, worst - points.begin()), all.summary);
  return all;
}

}  // namespace hashrace::sim
