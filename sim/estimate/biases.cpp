#include "sim/estimate/biases.hpp"

#include <algorithm>
#include <cmath>

namespace hashrace::sim {
namespace {

/// What is left after the warm-up, for each counted block, of one that the start shifts. The race
/// remembers its start for `memory` blocks.
double remembered(const Race& race, double memory) {
  return std::exp(-static_cast<double>(race.warmup) / (4 * memory)) /
         static_cast<double>(race.blocks);
}

}  // namespace

double start_up_bias(const Race& race, const Totals& totals) {
  if (race.stale_rule == StaleRule::window) return 0;  // a block's fate lies in its future alone
  const double found_per_height = totals.all_stale.x / std::max(1.0, totals.all_wins.y);
  const double memory = totals.branch_length() * found_per_height;
  return std::min(1.0, memory * remembered(race, memory));
}

double adapting_bias(const Race& race, const Totals& totals) {
  if (!race.retarget) return 0;
  const double stale = totals.all_stale.y / totals.all_stale.x;
  const double found_per_height = totals.all_stale.x / std::max(1.0, totals.all_wins.y);
  const double memory = race.retarget->memory * found_per_height;
  const double warmup = static_cast<double>(race.warmup) / memory;
  // Each period leaves the stale rate's part of the gap. Other rules close it smoothly.
  const double left = race.has_periods() ? std::pow(stale, std::floor(warmup))
                                         : std::exp(-2 * warmup / found_per_height);
  return stale * left * std::min(1.0, memory * found_per_height / static_cast<double>(race.blocks));
}

double lead_bias(const Race& race, const Deviant& deviant) {
  const StrategyTheory& theory = deviant.theory;
  if (theory.shift == 0) return 0;
  return theory.shift * remembered(race, theory.memory);
}

/// A delay holds a whole number of each miner's hashes. The finder's number is rounded down. Each
/// other miner's is rounded by the phase of its clock, which is drawn once for a replication.
double hashing_bias(const Race& race, double stale_rate, std::uint64_t replications) {
  if (!race.real_work) return 0;
  const double difficulty = race.real_work->difficulty;
  const double variance =
      std::min(static_cast<double>(race.hash_shares.size()) / 4, difficulty * stale_rate);
  return (1 + 3 * std::sqrt(variance / static_cast<double>(replications))) / difficulty +
         stale_rate / 32768;
}

}  // namespace hashrace::sim
