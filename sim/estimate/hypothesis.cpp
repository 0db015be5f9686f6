#include "sim/estimate/hypothesis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/estimate/validation.hpp"

namespace hashrace::sim {
namespace {

double p_value(const core::Estimator& estimator, const Claim& claim) {
  const auto& [sums, band] = claim;
  if (band.high < -1e-12) return 0;  // such as a win rate above the hash share
  const double seen = sums.x > 0 ? sums.y / sums.x : band.value;
  if (band.low < seen && seen < band.high) return 1;
  return estimator.p_value(sums, std::clamp(seen, band.low, band.high));
}

/// Bonferroni's correction, with half of the level for the pooled test and half for the rest.
Judgement test_family(const Hypothesis& hypothesis, const core::Estimator& estimator,
                      const Race& race, const Totals& totals, double points) {
  std::vector<std::pair<double, MinerId>> suspects;
  double tests = 0;
  std::tuple<double, MinerId, bool> least{1, 0, false};
  for (MinerId id = 0; id < race.hash_shares.size(); ++id) {
    const std::optional<Claim> claim = hypothesis.claim_on(id);
    if (!claim) continue;
    tests += 2;
    const double of_claim = p_value(estimator, *claim);
    const double of_finds =
        hypothesis.tests_finds ? estimator.p_value(totals.finds(id), race.hash_shares[id]) : 1;
    const double p = std::min(of_claim, of_finds);
    least = std::min(least, {p, id, of_finds < of_claim});
    if (p * tests < significance) suspects.emplace_back(p, id);
  }
  const auto [least_p, worst, by_finds] = least;
  const double each = least_p * std::max(1.0, tests);
  const double pooled = hypothesis.pooled ? p_value(estimator, *hypothesis.pooled) : 1;
  Judgement judgement{{.p_value = std::min(1.0, 2 * std::min(each, pooled) * points)},
                      each < pooled ? std::optional(worst) : std::nullopt};
  judgement.by_finds = by_finds && each < pooled;
  for (const auto& [p, id] : suspects) {
    if (2 * (p * tests) * points < significance) judgement.rejected.push_back(id);
  }
  return judgement;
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
                std::size_t points) {
  core::Estimator estimator = estimator_for(race, totals);
  Judgement judgement =
      test_family(hypothesis, estimator, race, totals, static_cast<double>(points));
  Validation& validation = judgement.validation;
  const core::RatioSums wins = totals.wins(hypothesis.largest);
  const Claim stale = hypothesis.pooled.value_or(Claim{});
  const bool wins_known = is_known(estimator.proportion(wins));
  const bool stale_known = stale.allowed.value <= 0 || is_known(estimator.proportion(stale.seen));
  if (validation.p_value < significance || (wins_known && stale_known)) {
    validation.verdict = validation.p_value < significance ? Verdict::differs : Verdict::agrees;
    return judgement;
  }
  if (!estimator.has_spread()) {
    validation.summary = "This run gives no intervals; use 16 or more simulation.replications.";
    return judgement;
  }
  const double least = 1.5 * totals.all_stale.x;
  const double for_wins =
      wins_known ? 0 : blocks_to_know(hypothesis.largest_win_rate, wins, estimator);
  const double for_stale = stale_known
                               ? 0
                               : blocks_to_know(stale.allowed.value, stale.seen, estimator) *
                                     (totals.all_stale.x / stale.seen.x);
  const double needed = std::max({least, for_wins, for_stale});
  std::array figures{std::string_view("the largest miner's win rate"), hypothesis.pooled_title};
  if (for_stale > for_wins) std::swap(figures[0], figures[1]);
  const auto for_other = round_blocks(std::max(least, std::min(for_wins, for_stale)));
  validation.blocks_needed = round_blocks(needed);
  validation.summary = fmt::format(
      "The run is too short to judge {}: {} is not yet known to ±10%. {}", hypothesis.subject,
      figures[0], advice_on_blocks(validation.blocks_needed, race, totals.replications));
  if (!wins_known && !stale_known && for_other) {
    validation.summary +=
        fmt::format(" Nor is {}, which needs about {}.", figures[1], fmt::group_digits(*for_other));
  }
  return judgement;
}

std::string describe_finds(const Totals& totals, const PointResult& result, MinerId miner) {
  const core::RatioSums finds = totals.finds(miner);
  return fmt::format(
      "The count of finds is off: {} found {:.4g}% of all blocks, with {:.4g}% of the hash power. "
      "The cause is chance (one seed in a hundred) or a fault; try another seed.",
      quote(result.miners[miner].name), 100 * finds.y / finds.x,
      100 * result.miners[miner].hash_share);
}

std::optional<std::uint64_t> round_blocks(double blocks) {
  if (!(blocks < 1e15)) return std::nullopt;
  const double unit = std::pow(10, std::max(0.0, std::floor(std::log10(blocks)) - 1));
  return static_cast<std::uint64_t>(std::ceil(blocks / unit) * unit);
}

std::string advice_on_blocks(std::optional<std::uint64_t> needed, const Race& race,
                             std::uint64_t replications) {
  if (!needed) return "It is too small for any number of blocks to measure.";
  if (race.draws > 1) {
    return fmt::format(
        "About {} blocks in all would do, on as many more graphs: set simulation.replications{} to "
        "{}.",
        fmt::group_digits(*needed), race.draws == every_draw ? "" : " and network.topology.draws",
        (*needed + race.blocks - 1) / race.blocks);
  }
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
