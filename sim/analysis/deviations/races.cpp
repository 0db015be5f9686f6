#include <algorithm>

#include "sim/analysis/deviations/deviations.hpp"
#include "sim/analysis/payoff/resizing.hpp"
#include "sim/engine/archive.hpp"

namespace hashrace::sim {
namespace {

const std::string deviations_counter = "deviations";
const std::string takings_counter = "deviation_takings";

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

/// Whether blocks of the deviation's size travel just as the miner's own do.
bool changes_no_delay(const Deviation& each, const Plan& plan) {
  const Miner& miner = plan.roster.miners[each.miner];
  const auto cost_of = [&](double transactions) {
    const models::Payload block = block_of(*plan.scenario, *miner.group, transactions);
    return plan.roster.network ? plan.roster.network->graph.cost_of(block)
                               : models::Payload{.hop_delay = block.hop_delay};
  };
  return cost_of(each.value) == cost_of(static_cast<double>(miner.transactions));
}

bool has_own_race(const Deviations& tried, std::size_t index, const Plan& plan) {
  if (index == tried.all[index].base || source_of(tried.all, index) != index) return false;
  return tried.settings.vary == Vary::demand || !changes_no_delay(tried.all[index], plan);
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

Race race_with(const Deviation& deviation, Vary vary, const Plan& plan) {
  const MinerId miner = deviation.miner;
  std::vector<double> shares = plan.presolved.hash_shares;
  if (vary == Vary::demand) {
    shares = plan.presolved.market->demands;
    shares[miner] = deviation.value;
    shares = shares_of(std::move(shares));
  }
  Race race = race_of(plan, shares);
  if (vary == Vary::demand) return race;
  race.reach[miner] =
      race.draws > 1 ? Resizer(plan).reach(miner, deviation.value) : deviation.reach;
  if (race.network) {
    std::vector<double> sizes = sizes_of(plan.roster);
    sizes[miner] = deviation.value;
    set_network(race, resized_network(*plan.scenario, plan.roster, sizes));
  }
  return race;
}

/// Whether the race at factor 1 is another than the replication's own.
bool replays_base(const Plan& plan) { return plan.race.real_work || plan.race.retarget; }

/// Leaves under `counter` what `read(race, tally, deviation)` finds for each deviation.
template <class Read>
void play_each(const Deviations& tried, const Plan& plan, std::uint64_t first,
               std::span<Tally> tallies, const PlayOptions& options, const std::string& counter,
               Read read) {
  using Reading = std::invoke_result_t<Read, PayoffRace, Tally, Deviation>;
  const std::vector<Deviation>& all = tried.all;
  std::vector<std::vector<Reading>> readings(tallies.size());
  PayoffRace base(plan.race, options);
  for (std::size_t offset = 0; offset < tallies.size(); ++offset) {
    const Tally tally = replays_base(plan) ? base.play(first + offset) : tallies[offset];
    for (const Deviation& each : all) readings[offset].push_back(read(base, tally, each));
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    std::optional<PayoffRace> race;
    if (has_own_race(tried, i, plan))
      race.emplace(race_with(all[i], tried.settings.vary, plan), options);
    for (std::size_t offset = 0; offset < tallies.size(); ++offset) {
      readings[offset][i] = race ? read(*race, race->play(first + offset), all[i])
                                 : readings[offset][source_of(all, i)];
    }
  }
  for (std::size_t offset = 0; offset < tallies.size(); ++offset)
    tallies[offset].counters[counter] = pack(readings[offset]);
}

/// `losses` gives a batch's stale blocks and finds.
void add_each(std::span<const Deviation> all, const auto& readings, Deviations::Sums& paired,
              const auto& losses) {
  paired.resize(all.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t batch = 0; batch < readings.at(i).size(); ++batch) {
      const auto [stale, found] = losses(readings[i][batch]);
      const auto [base_stale, base_found] = losses(readings.at(all[i].base).at(batch));
      paired[i].add(stale, found, base_stale, base_found);
    }
  }
}

}  // namespace

std::uint64_t Deviations::extra_blocks(const Plan& plan) const {
  std::uint64_t races = replays_base(plan) ? 1 : 0;
  for (std::size_t i = 0; i < all.size(); ++i) races += has_own_race(*this, i, plan) ? 1 : 0;
  return races * PayoffRace::blocks_for(plan.race.last_counted(), plan.race.retarget.has_value());
}

void Deviations::play(const Plan& plan, std::uint64_t first, std::span<Tally> tallies,
                      const PlayOptions& options) const {
  if (by_takings) {
    play_each(*this, plan, first, tallies, options, takings_counter,
              [&](const PayoffRace& race, const Tally& tally, const Deviation& each) {
                return race.takings(tally, {&each.miner, 1}, each.block_reward,
                                    block_pay(*plan.scenario, 0));
              });
  } else {
    play_each(*this, plan, first, tallies, options, deviations_counter,
              [](const PayoffRace&, const Tally& tally, const Deviation& each) {
                return counts_of(each.miner, tally);
              });
  }
}

bool Deviations::could_give(const Tally& tally) const {
  return all.size() == (by_takings ? unpacked<AllTakings>(tally.counters, takings_counter).size()
                                   : unpacked<Counts>(tally.counters, deviations_counter).size());
}

void Deviations::add(const Tally& tally, core::Bag& sums) const {
  if (by_takings) {
    add_each(all, unpacked<AllTakings>(tally.counters, takings_counter), sums.get<Sums>(),
             [](const Takings& each) { return std::pair(each.finds - each.worth, each.finds); });
  } else {
    add_each(all, unpacked<Counts>(tally.counters, deviations_counter), sums.get<Sums>(),
             [](const MinerCount& count) {
               return std::pair(static_cast<double>(count.stale), static_cast<double>(count.found));
             });
  }
}

}  // namespace hashrace::sim
