// What the race pays a miner in one block interval, for deviations and for the game.
//
// That is its stake, which is its hash share times what its block pays, times a yield that is
// measured on its own blocks. So the luck of who finds a block drops out.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// Of a batch. Summed over batches, worth ÷ finds is the yield.
struct Takings {
  double worth = 0;  ///< all pay, uncles included, in units of the miner's own block
  /// Its own. Where the difficulty adapts they count as the fraction of all blocks that is
  /// accepted, since so many more are then found in an interval.
  double finds = 0;

  void fields(auto& archive) { archive(worth, finds); }
};

/// Races that are compared share their draws. Real work has none to share, so it is sampled. A rule
/// for the difficulty would scramble them, so a fixed difficulty at which accepted blocks come once
/// in an interval takes its place, and pays the same in the long run.
class PayoffRace {
 public:
  /// `options` must outlive this object.
  PayoffRace(const Race& race, const PlayOptions& options);

  /// The blocks that a replication of so many takes, with those that find its difficulty.
  static std::uint64_t blocks_for(std::uint64_t blocks, bool adapts);

  Tally play(std::uint64_t replication);

  /// For each batch. `miners` are in order, and their blocks pay `block_reward` each.
  std::vector<Takings> takings(const Tally& tally, std::span<const MinerId> miners,
                               double block_reward, double subsidy) const;

 private:
  double excess_at(int rung, std::uint64_t blocks, std::uint64_t replication);

  bool adapts_;
  Race race_;
  const PlayOptions& options_;
  double interval_;  ///< between accepted blocks
  int rung_ = 0;     ///< the difficulty lies between this one and the next
};

}  // namespace hashrace::sim
