#include "sim/estimate/caveats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace hashrace::sim {
namespace {

/// Hashes come one at a time, which shifts each rate by up to about 1 / difficulty.
bool shows_discrete_hashing(double difficulty, double stale_rate, double blocks) {
  const double stale_error = std::sqrt(stale_rate * (1 - stale_rate) / blocks);
  const double largest_error = 0.5 / std::sqrt(blocks);
  return std::min(1 / difficulty, stale_rate) > stale_error / 2 ||
         1 / difficulty > largest_error / 2;
}

/// A replication starts without a lead and gives its lead up at the end. Against the closed form,
/// that shifts a selfish share by about 0.06 / (1 − 2α)² of a block.
bool shows_selfish_ends(const PointResult& result, MinerId id, std::uint64_t blocks) {
  const MinerResult& miner = result.miners[id];
  const Measured share = result.of("share", id).simulated;
  if (miner.hash_share >= 0.5 || !share) return false;
  const double shift = 0.06 / std::pow(1 - 2 * miner.hash_share, 2) / static_cast<double>(blocks);
  return shift > (share->high - share->low) / 8;
}

}  // namespace

void note_caveats(const Plan& plan, const Totals& totals, PointResult& result) {
  const Race& race = plan.race;
  if (totals.forced > 0) {
    result.notes.push_back(fmt::format(
        "In {} of {} replications the chain had not settled after the limit of {} uncounted "
        "blocks, so the chain with the most work was taken as final.",
        totals.forced, totals.replications, race.settling_limit()));
  }
  if (race.real_work &&
      shows_discrete_hashing(race.real_work->difficulty, *result.of("stale_rate").formula,
                             totals.all_orphans.x)) {
    result.notes.push_back(fmt::format(
        "This run is long enough to see the bias of discrete hashing, about 1/{:g} in each rate; "
        "raise simulation.difficulty.",
        race.real_work->difficulty));
  }
  if (std::ranges::any_of(race.deviants, [&](const Deviant& deviant) {
        return shows_selfish_ends(result, deviant.miner, race.blocks);
      })) {
    result.notes.emplace_back(
        "The replications are short enough that their start and end show in a selfish miner's "
        "results, which differ from the long run's; raise simulation.blocks.");
  }
  const std::uint64_t deepest =
      totals.reorg_depths.empty() ? 0 : totals.reorg_depths.rbegin()->first;
  if (race.batches > 1 && 10 * deepest > race.blocks / race.batches) {
    result.notes.emplace_back(
        "Forks last a good part of a batch, so the intervals may be too narrow; use 16 or more "
        "simulation.replications.");
  }
  if (race.orphaning == Orphaning::longest_chain && totals.all_wins.batches == 1) {
    result.notes.emplace_back(
        "One short replication shows no spread, so the intervals treat blocks as independent; use "
        "more simulation.replications.");
  }
  if (race.retarget && totals.replications == 1) {
    result.notes.emplace_back(
        "With retargeting, one replication cannot give sound intervals for revenue and the block "
        "interval; use 16 or more simulation.replications.");
  }
  if (race.retarget && totals.late_pace.front().x == 0) {
    result.notes.emplace_back("No replication reached a retarget; raise simulation.blocks.");
  }
  if (result.run->stopped_by == Stop::max_replications) {
    result.notes.push_back(fmt::format(
        "simulation.precision was not reached: the run ended at simulation.max_replications ({}).",
        totals.replications));
  }
}

}  // namespace hashrace::sim
