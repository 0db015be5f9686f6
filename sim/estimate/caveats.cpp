#include "sim/estimate/caveats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/estimate/biases.hpp"
#include "sim/estimate/precision.hpp"

namespace hashrace::sim {
namespace {

/// Hashes come one at a time, which shifts each rate by up to about 1 / difficulty.
bool shows_discrete_hashing(double difficulty, double stale_rate, double blocks) {
  const double stale_error = std::sqrt(stale_rate * (1 - stale_rate) / blocks);
  const double largest_error = 0.5 / std::sqrt(blocks);
  return std::min(1 / difficulty, stale_rate) > stale_error / 2 ||
         1 / difficulty > largest_error / 2;
}

/// Whether a shift is about half a standard error or more.
bool shows(double shift, const Measured& estimate) {
  return estimate && shift > (estimate->high - estimate->low) / 8;
}

void note_start_and_end(const Race& race, const Totals& totals, PointResult& result) {
  const auto shows_lead = [&](const Deviant& deviant) {
    return shows(lead_bias(race, deviant), result.of("share", deviant.miner).simulated);
  };
  const Measured stale = result.of("stale_rate").simulated;
  if (const auto led = std::ranges::find_if(race.deviants, shows_lead);
      led != race.deviants.end()) {
    result.notes.push_back(fmt::format(
        "The replications are short enough that their start and end show in the {} miner's "
        "results, which differ from the long run's; raise simulation.blocks.",
        led->strategy->name));
  } else if (race.deviants.empty() && totals.forced == 0 &&
             shows(stale->mean * start_up_bias(race, totals), stale)) {
    result.notes.push_back(fmt::format(
        "This run is precise enough to show its start-up bias: each replication starts with "
        "nothing "
        "in flight, so stale rates are a little low. Set simulation.warmup to {}, or raise "
        "simulation.blocks.",
        advised_warmup(totals)));
  }
}

/// Blocks are far from their target interval beyond this factor.
constexpr double notable_pace = 1.15;

void note_spread(const Race& race, const Totals& totals, PointResult& result) {
  if (lacks_spread(race, totals)) {
    result.notes.emplace_back(
        "Where hash power moves, no two stretches of a race are alike, so one replication gives no "
        "intervals however long it is; use 16 or more simulation.replications.");
    return;
  }
  if (race.batches > 1 && 10 * deepest(totals.reorg_depths) > race.blocks / race.batches) {
    result.notes.emplace_back(
        "Forks last a good part of a batch, so the intervals may be too narrow; use 16 or more "
        "simulation.replications.");
  }
  if (race.stale_rule == StaleRule::longest_chain && totals.all_wins.batches == 1) {
    result.notes.emplace_back(
        "One short replication shows no spread, so the intervals treat blocks as independent; use "
        "more simulation.replications.");
  }
  if (race.retarget && totals.replications == 1) {
    result.notes.emplace_back(
        "With retargeting, one replication cannot give sound intervals for revenue and the block "
        "interval, or for steadiness; use 16 or more simulation.replications.");
  }
}

/// As simulated, or else as foreseen.
void note_pace(const Race& race, PointResult& result) {
  if (!race.retarget) return;
  const bool foreseen = race.retarget->pace > notable_pace;
  const bool unsettled =
      !race.has_periods() && static_cast<double>(race.last_counted()) < race.retarget->memory;
  const Measured pace = result.of("relative_interval").simulated;
  const bool seen = pace && (pace->low > 1 || pace->high < 1 || pace->high == core::never) &&
                    (unsettled || pace->mean > notable_pace || pace->mean < 1 / notable_pace);
  if (seen) {
    result.notes.push_back(fmt::format(
        "Accepted blocks came at {:.3g} times the target interval: chain.retarget {}.", pace->mean,
        foreseen ? "averages too few blocks; let it average more"
        : unsettled
            ? "takes longer to settle than a replication lasts; let it follow faster, or raise "
              "simulation.warmup"
            : "did not hold the pace, as it follows too slowly or the difficulty swings widely"));
  } else if (foreseen) {
    result.notes.emplace_back(
        "chain.retarget averages so few blocks that they come far more slowly than the target "
        "interval; let it average more.");
  }
}

void note_moving_power(const MovingPower& moving, const Totals& totals, PointResult& result) {
  const auto idle = std::ranges::find_if(moving.hoppers, [&](const auto& hopper) {
    return totals.wins_for_work[hopper.miner].first.x == 0;
  });
  if (idle == moving.hoppers.end()) return;
  result.notes.push_back(fmt::format("The hopper {} never mined; raise its hop.join_below.",
                                     quote(result.miners[idle->miner].name)));
}

}  // namespace

std::string resumed_without(std::string_view figures, std::uint64_t known, std::uint64_t all) {
  return fmt::format(
      "The resume file is from a release that did not count {}, which only {} of {} replications "
      "give; run again without it to have all.",
      figures, known, all);
}

void note_idle_rules(const Plan& plan, bool races, PointResult& result) {
  const Race& race = plan.race;
  if (!races) note_pace(race, result);
  if (race.uncles && plan.is_honest_without_delay()) {
    result.notes.emplace_back(
        "chain.uncles has no effect, since without a delay no block goes stale; set "
        "network.base_delay.");
  }
}

void note_caveats(const Plan& plan, const Totals& totals, PointResult& result) {
  const Race& race = plan.race;
  if (totals.forced > 0) {
    result.notes.push_back(fmt::format(
        "In {} of {} replications the chain had not settled after the limit of {} uncounted "
        "blocks, so the chain with the most work was taken as final.",
        totals.forced, totals.replications, race.settling_limit()));
  }
  if (race.real_work &&
      shows_discrete_hashing(
          race.real_work->difficulty,
          result.of("stale_rate").formula.value_or(totals.all_stale.y / totals.all_stale.x),
          totals.all_stale.x)) {
    result.notes.push_back(fmt::format(
        "This run is long enough to see the bias of discrete hashing, about 1/{:g} in each rate; "
        "raise simulation.difficulty.",
        race.real_work->difficulty));
  }
  note_start_and_end(race, totals, result);
  note_pace(race, result);
  note_spread(race, totals, result);
  if (splits_revenue(race) && totals.late_pace.front().x == 0) {
    result.notes.emplace_back("No replication reached a retarget; raise simulation.blocks.");
  }
  if (splits_revenue(race) && totals.early_pace.front().x == 0) {
    result.notes.emplace_back(
        "The first retarget fell within simulation.warmup, so nothing is counted before it.");
  }
  if (race.moving) note_moving_power(*race.moving, totals, result);
  note_precision(plan, totals, result);
}

}  // namespace hashrace::sim
