#include "sim/run/deviation_races.hpp"

#include <algorithm>

namespace hashrace::sim {
namespace {

/// The point whose race also serves for point `index`: the same, unless a bound or rounding has
/// left it equal to its base or its neighbour.
std::size_t source_of(std::span<const Deviation> all, std::size_t index) {
  const Deviation& each = all[index];
  if (each.value == all[each.base].value) return each.base;
  while (index > 0 && all[index - 1].base == each.base && all[index - 1].value == each.value) {
    --index;
  }
  return index;
}

bool has_own_race(std::span<const Deviation> all, std::size_t index) {
  return index != all[index].base && source_of(all, index) == index;
}

std::vector<MinerCount> counts_of(MinerId miner, const Tally& tally) {
  std::vector<MinerCount> counts;
  for (const Batch& batch : tally.batches) {
    const auto found = std::ranges::lower_bound(batch.miners, miner, {}, &MinerCount::miner);
    counts.push_back(found != batch.miners.end() && found->miner == miner ? *found
                                                                          : MinerCount{miner});
  }
  return counts;
}

/// Real work has no draws to share, so a deviation and its base are always sampled.
Race sampled(Race race) {
  race.real_work.reset();
  race.watched.reset();
  return race;
}

Race race_with(const Deviation& deviation, const Plan& plan) {
  const MinerId miner = deviation.miner;
  std::vector<double> shares = plan.presolved.hash_shares;
  if (plan.scenario->deviations->vary == Vary::demand) {
    shares = plan.presolved.market->demands;
    shares[miner] = deviation.value;
    shares = shares_of(std::move(shares));
  }
  Race race = sampled(race_of(plan, shares));
  race.reach[miner] = deviation.reach;
  if (race.network && plan.scenario->deviations->vary == Vary::transactions) {
    const auto network = std::make_shared<RelayNetwork>(*race.network);
    network->senders[miner].block =
        block_of(*plan.scenario, *plan.roster.miners[miner].group, deviation.value);
    set_network(race, network);
  }
  return race;
}

}  // namespace

std::size_t deviation_races(const Plan& plan) {
  std::size_t races = plan.race.real_work && !plan.deviations.empty() ? 1 : 0;
  for (std::size_t i = 0; i < plan.deviations.size(); ++i) {
    races += has_own_race(plan.deviations, i) ? 1 : 0;
  }
  return races;
}

void play_deviations(const Plan& plan, std::uint64_t first, std::span<Tally> tallies,
                     const PlayOptions& options) {
  const std::vector<Deviation>& all = plan.deviations;
  if (all.empty()) return;
  for (std::size_t offset = 0; offset < tallies.size(); ++offset) {
    Tally& tally = tallies[offset];
    const Tally base =
        plan.race.real_work ? play(sampled(plan.race), first + offset, options) : tally;
    for (const Deviation& each : all) tally.deviations.push_back(counts_of(each.miner, base));
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto race = has_own_race(all, i) ? std::optional(race_with(all[i], plan)) : std::nullopt;
    for (std::size_t offset = 0; offset < tallies.size(); ++offset) {
      auto& counts = tallies[offset].deviations;
      counts[i] = race ? counts_of(all[i].miner, play(*race, first + offset, options))
                       : counts[source_of(all, i)];
    }
  }
}

}  // namespace hashrace::sim
