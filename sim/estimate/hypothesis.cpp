#include "sim/estimate/hypothesis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/estimate/validation.hpp"

namespace hashrace::sim {
namespace {

double p_value(const core::Estimator& estimator, const core::RatioSums& sums, const Band& band) {
  const double seen = sums.x > 0 ? sums.y / sums.x : band.value;
  if (band.low < seen && seen < band.high) return 1;
  return estimator.p_value(sums, std::clamp(seen, band.low, band.high));
}

/// Bonferroni's correction, with half of the level for the pooled test and half for the rest.
Judgement test_family(const Hypothesis& hypothesis, const core::Estimator& estimator,
                      const Totals& totals, const PointResult& result) {
  double smallest = 1;
  MinerId worst = 0;
  for (MinerId id = 0; id < result.miners.size(); ++id) {
    const double p =
        std::min(estimator.p_value(totals.finds(id), result.miners[id].hash_share),
                 p_value(estimator, totals.stale_blocks(id), hypothesis.stale_rate_of(id)));
    if (p < smallest) worst = id;
    smallest = std::min(smallest, p);
  }
  const double each = smallest * (2 * static_cast<double>(result.miners.size()));
  const double pooled = p_value(estimator, totals.all_stale, hypothesis.overall_stale_rate);
  return {{.p_value = 2 * std::min(each, pooled)},
          each < pooled ? std::optional(worst) : std::nullopt};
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

}  // namespace

Judgement judge(const Hypothesis& hypothesis, const Race& race, const Totals& totals,
                const PointResult& result, std::size_t points) {
  const core::Estimator estimator = estimator_for(race, totals);
  Judgement judgement = test_family(hypothesis, estimator, totals, result);
  Validation& validation = judgement.validation;
  validation.p_value = std::min(1.0, validation.p_value * static_cast<double>(points));
  const double stale_rate = hypothesis.overall_stale_rate.value;
  const bool wins_known = is_known(result.of("win_rate", result.largest_miner).simulated);
  const bool stale_known = stale_rate == 0 || is_known(result.of("stale_rate").simulated);
  if (validation.p_value < significance || (wins_known && stale_known)) {
    validation.verdict = validation.p_value < significance ? Verdict::differs : Verdict::agrees;
    return judgement;
  }
  const double least = 1.5 * totals.all_stale.x;
  const double for_wins = wins_known ? 0
                                     : blocks_to_know(hypothesis.largest_win_rate,
                                                      totals.wins(result.largest_miner), estimator);
  const double for_stale =
      stale_known ? 0 : blocks_to_know(stale_rate, totals.all_stale, estimator);
  const double needed = std::max({least, for_wins, for_stale});
  std::array figures{"the largest miner's win rate", "the overall stale rate"};
  if (for_stale > for_wins) std::swap(figures[0], figures[1]);
  const auto for_other = round_blocks(std::max(least, std::min(for_wins, for_stale)));
  validation.blocks_needed = round_blocks(needed);
  validation.summary =
      fmt::format("The simulated rates are consistent with {}, but {} is not yet known to ±10%. {}",
                  hypothesis.subject, figures[0],
                  advice_on_blocks(validation.blocks_needed, race, totals.replications));
  if (!wins_known && !stale_known && for_other) {
    validation.summary +=
        fmt::format(" Nor is {}, which needs about {}.", figures[1], fmt::group_digits(*for_other));
  }
  return judgement;
}

std::optional<std::uint64_t> round_blocks(double blocks) {
  if (!(blocks < 1e15)) return std::nullopt;
  const double unit = std::pow(10, std::max(0.0, std::floor(std::log10(blocks)) - 1));
  return static_cast<std::uint64_t>(std::ceil(blocks / unit) * unit);
}

std::string advice_on_blocks(std::optional<std::uint64_t> needed, const Race& race,
                             std::uint64_t replications) {
  if (!needed) return "It is too small for any number of blocks to measure.";
  const bool too_few = race.stale_rule == StaleRule::longest_chain && replications < enough_batches;
  const std::uint64_t pieces = too_few ? enough_batches : replications;
  return fmt::format(
      "About {} blocks in all would do: set simulation.blocks to {}{}.{}",
      fmt::group_digits(*needed), (*needed + pieces - 1) / pieces,
      too_few ? fmt::format(" and simulation.replications to {}", pieces) : "",
      race.real_work && static_cast<double>(*needed) * race.real_work->difficulty > 1e10
          ? " That is long with real work; sampled work, or a shorter block interval, gets there "
            "sooner."
          : "");
}

std::string percent(double rate) { return fmt::format("{:.3g}%", 100 * rate); }

}  // namespace hashrace::sim
