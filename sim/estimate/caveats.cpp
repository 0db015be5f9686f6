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
        "results, which differ from the long run's; remove simulation.warmup, or raise "
        "simulation.blocks.",
        led->strategy->name));
  } else if (race.deviants.empty() && totals.forced == 0 &&
             shows(stale->mean * start_up_bias(race, totals), stale)) {
    result.notes.emplace_back(
        "This run is precise enough to show its start-up bias: each replication starts with "
        "nothing in flight, so stale rates are a little low. Remove simulation.warmup, or raise "
        "it.");
  }
}

/// Blocks are far from their target interval beyond this factor.
constexpr double notable_pace = 1.15;

/// As simulated, or else as foreseen.
void note_pace(const Race& race, PointResult& result) {
  if (!race.retarget || race.sound_difficulties) return;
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
            : "did not keep to the target, as it follows too slowly or the difficulty swings "
              "widely"));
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

bool same_outcome(const PointResult& a, const PointResult& b) {
  const auto of_miner = [](const MinerResult& miner) {
    return std::tuple(miner.delay, miner.hash_share, miner.strategy, miner.found, miner.won);
  };
  return a.columns == b.columns &&
         std::ranges::equal(a.findings, b.findings, {}, &Finding::json, &Finding::json) &&
         std::ranges::equal(a.miners, b.miners, {}, of_miner, of_miner);
}

}  // namespace

void note_idle_rules(const Plan& plan, bool races, PointResult& result) {
  const Race& race = plan.race;
  if (!races) note_pace(race, result);
  if (race.uncles && !plan.can_fork()) {
    result.notes.emplace_back(
        "chain.uncles has no effect, since without a delay there is no fork; set "
        "network.base_delay.");
  }
}

void note_idle_axes(const Study& study, StudyResult& result) {
  // Without a run, moving power and false timestamps leave nothing to compare.
  const Scenario& first = study.points.front();
  if (!result.points.front().run && (first.power_moves() || first.deceives_rule())) return;
  for (std::size_t axis = 0; axis < study.axes.size(); ++axis) {
    const std::size_t stride = point_count(std::span(study.axes).subspan(axis + 1));
    bool idle = study.axes[axis].values.size() > 1 && !study.axes[axis].known_idle;
    for (std::size_t point = 0; idle && point < result.points.size(); ++point) {
      idle = value_index(study.axes, axis, point) == 0 ||
             same_outcome(result.points[point], result.points[point - stride]);
    }
    if (!idle) continue;
    for (PointResult& point : result.points)
      point.notes.push_back(
          to_string({{}, study.axes[axis].path, std::string(same_at_all_values)}));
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
  // The default warm-up outlasts the start, or is 0 because the start is the question.
  if (plan.scenario->simulation.warmup) note_start_and_end(race, totals, result);
  note_pace(race, result);
  if (const std::string_view why = why_no_spread(race, totals); !why.empty()) {
    result.notes.push_back(fmt::format(
        "{}, so this run gives no intervals; use 16 or more simulation.replications.", why));
  }
  if (splits_revenue(race) && totals.late_pace.front().x == 0) {
    result.notes.emplace_back("No replication reached a retarget; raise simulation.blocks.");
  }
  if (race.moving) note_moving_power(*race.moving, totals, result);
  note_precision(plan, totals, result);
}

}  // namespace hashrace::sim
