#include "sim/analysis/payoff/payoff.hpp"

#include <cmath>

namespace hashrace::sim {
namespace {

/// Pilot races try difficulties on a ladder, so that races which differ little share their draws.
/// From one rung to the next, the logarithm of the time between finds falls by this much.
constexpr double rung_height = 0.06;
constexpr int lowest_rung = 160;

/// Pilots have replications of their own.
constexpr std::uint64_t pilot_replications = std::uint64_t{1} << 61U;

std::uint64_t pilot_blocks(std::uint64_t blocks) {
  return std::max(blocks / 16, std::min<std::uint64_t>(blocks, 500));
}

}  // namespace

/// An easier target makes more blocks go stale, so stepping by the excess never overshoots.
PayoffRace::PayoffRace(const Race& race, const PlayOptions& options)
    : adapts_(race.retarget.has_value()),
      race_(race),
      options_(options),
      interval_(race_.block_interval) {
  race_.retarget.reset();
  race_.real_work.reset();
  race_.watched.reset();
  race_.profiles = 0;
  race_.counts_adopted = false;
  race_.observations.clear();
  const std::uint64_t blocks = std::min<std::uint64_t>(race_.blocks, 2000);
  for (int rung = 0; adapts_ && rung < lowest_rung;) {
    const double excess = excess_at(rung, blocks, 2 * pilot_replications - 1);
    if (excess <= 0) {
      rung_ = std::max(0, rung - 1);
      break;
    }
    rung_ = rung;
    rung += std::max(1, static_cast<int>(excess));
  }
}

std::uint64_t PayoffRace::blocks_for(std::uint64_t blocks, bool adapts) {
  return blocks + (adapts ? 2 * pilot_blocks(blocks) : 0);
}

/// By how many rungs accepted blocks come too slowly.
double PayoffRace::excess_at(int rung, std::uint64_t blocks, std::uint64_t replication) {
  Race pilot = race_;
  pilot.blocks = blocks;
  pilot.patience = std::min(blocks, pilot.settling_limit());
  pilot.batches = 1;
  pilot.warmup = 0;
  pilot.block_interval = interval_ * std::exp(-rung_height * rung);
  const Tally tally = sim::play(pilot, replication, options_);
  std::uint64_t won = 0;
  for (const MinerCount& count : tally.batches.front().miners) won += count.won();
  const auto accepted =
      static_cast<double>(std::max<std::uint64_t>(won, 1)) / static_cast<double>(blocks);
  return -std::log(accepted) / rung_height - rung;
}

/// Each replication has its own pilots, so their error shows in the spread between replications.
Tally PayoffRace::play(std::uint64_t replication) {
  if (adapts_) {
    const std::uint64_t blocks = pilot_blocks(race_.blocks);
    const double above = excess_at(rung_, blocks, replication ^ pilot_replications);
    const double below = excess_at(rung_ + 1, blocks, replication ^ pilot_replications);
    const double rung = rung_ + std::clamp(above / std::max(0.05, above - below), -3.0, 4.0);
    race_.block_interval = interval_ * std::exp(-rung_height * std::max(0.0, rung));
  }
  return sim::play(race_, replication, options_);
}

std::vector<Takings> PayoffRace::takings(const Tally& tally, std::span<const MinerId> miners,
                                         double block_reward, double subsidy) const {
  double share = 0;
  for (const MinerId id : miners) share += race_.hash_shares[id];
  std::vector<Takings> all;
  for (std::size_t batch = 0; batch < tally.batches.size(); ++batch) {
    Takings own;
    Takings others;
    for (const MinerCount& count : tally.batches[batch].miners) {
      Takings& sum = std::ranges::binary_search(miners, count.miner) ? own : others;
      sum.worth += static_cast<double>(count.won());
      sum.finds += static_cast<double>(count.found);
    }
    if (adapts_ && others.finds > 0) {
      own.finds =
          share * own.worth + std::max(0.0, 1 - share) * own.finds * others.worth / others.finds;
    }
    for (const UncleCount& count :
         race_.uncles&& block_reward > 0 ? tally.uncles[batch] : std::span<const UncleCount>()) {
      if (!std::ranges::binary_search(miners, count.miner)) continue;
      own.worth += subsidy / block_reward * count.pay(race_.uncles->citation_pay);
    }
    all.push_back(own);
  }
  return all;
}

}  // namespace hashrace::sim
