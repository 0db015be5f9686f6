#include <algorithm>

#include "sim/analysis/deviations/deviations.hpp"
#include "sim/run/archive.hpp"

namespace hashrace::sim {
namespace {

const std::string deviations_counter = "deviations";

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

Race race_with(const Deviation& deviation, Vary vary, const Plan& plan) {
  const MinerId miner = deviation.miner;
  std::vector<double> shares = plan.presolved.hash_shares;
  if (vary == Vary::demand) {
    shares = plan.presolved.market->demands;
    shares[miner] = deviation.value;
    shares = shares_of(std::move(shares));
  }
  Race race = sampled(race_of(plan, shares));
  race.reach[miner] = deviation.reach;
  if (race.network && vary == Vary::transactions) {
    const auto network = std::make_shared<RelayNetwork>(*race.network);
    network->senders[miner].block =
        block_of(*plan.scenario, *plan.roster.miners[miner].group, deviation.value);
    set_network(race, network);
  }
  return race;
}

}  // namespace

std::uint64_t Deviations::extra_blocks(const Plan& plan) const {
  std::uint64_t races = plan.race.real_work ? 1 : 0;
  for (std::size_t i = 0; i < all.size(); ++i) races += has_own_race(all, i) ? 1 : 0;
  return races * plan.race.last_counted();
}

void Deviations::play(const Plan& plan, std::uint64_t first, std::span<Tally> tallies,
                      const PlayOptions& options) const {
  std::vector<Counts> counts(tallies.size());
  for (std::size_t offset = 0; offset < tallies.size(); ++offset) {
    const Tally base = plan.race.real_work ? sim::play(sampled(plan.race), first + offset, options)
                                           : tallies[offset];
    for (const Deviation& each : all) counts[offset].push_back(counts_of(each.miner, base));
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto race =
        has_own_race(all, i) ? std::optional(race_with(all[i], settings.vary, plan)) : std::nullopt;
    for (std::size_t offset = 0; offset < tallies.size(); ++offset) {
      counts[offset][i] = race ? counts_of(all[i].miner, sim::play(*race, first + offset, options))
                               : counts[offset][source_of(all, i)];
    }
  }
  for (std::size_t offset = 0; offset < tallies.size(); ++offset)
    tallies[offset].counters[deviations_counter] = pack(counts[offset]);
}

bool Deviations::could_give(const Tally& tally) const {
  return unpacked<Counts>(tally.counters, deviations_counter).size() == all.size();
}

void Deviations::add(const Tally& tally, core::Bag& sums) const {
  const auto counts = unpacked<Counts>(tally.counters, deviations_counter);
  Sums& paired = sums.get<Sums>();
  paired.resize(all.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t batch = 0; batch < counts.at(i).size(); ++batch) {
      const MinerCount& own = counts[i][batch];
      const MinerCount& base = counts.at(all[i].base).at(batch);
      paired[i].add(static_cast<double>(own.stale), static_cast<double>(own.found),
                    static_cast<double>(base.stale), static_cast<double>(base.found));
    }
  }
}

}  // namespace hashrace::sim
