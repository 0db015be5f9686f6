// The hash power that each miner has, as its schedule changes it, and the blocks that hoppers mine
// on. Times are from the genesis, and units are those of MovingPower.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim {

/// Miners in a row.
struct MinerRange {
  MinerId first = 0;
  MinerId end = 0;
};

class Power {
 public:
  /// Miners that start and stop at the same difficulties. The first crowd never stops.
  struct Crowd {
    double join_below = core::never;
    double leave_above = core::never;
    std::vector<MinerId> members;
    double power = 0;  ///< of all, while they mine
    core::WeightedChoice finders;
  };

  /// It keeps the power of the tally's profile, if that has one.
  Power(const Race& race, Tally& tally);

  std::span<const Crowd> crowds() const { return crowds_; }
  std::size_t crowd_of(MinerId miner) const { return crowd_of_.empty() ? 0 : crowd_of_[miner]; }
  /// By power, of which the crowd must have some.
  MinerId pick(std::size_t crowd, std::uint64_t draw) const {
    if (!race_.moving) return race_.finders.pick(draw);
    return crowds_[crowd].members[crowds_[crowd].finders.pick(draw)];
  }
  /// The same where there are no hoppers.
  const core::WeightedChoice& steady_finders() const {
    return race_.moving ? crowds_.front().finders : race_.finders;
  }

  /// Hoppers decide anew at each block of a chain, so this follows from the block and its
  /// ancestors.
  bool mines_on(std::size_t crowd, BlockId id) const {
    return crowd == 0 || mining_[(id - first_) * hopping_crowds() + crowd - 1] != 0;
  }
  /// While it mines.
  double rated(MinerId miner) const {
    return race_.moving ? rated_[miner] : race_.hash_shares[miner];
  }
  /// While it has that tip.
  double of(MinerId miner, BlockId tip) const {
    return mines_on(crowd_of(miner), tip) ? rated(miner) : 0;
  }

  /// For each block in turn. Nobody will mine on one before `oldest` any more.
  void found(const Block& block, BlockId oldest) {
    if (hopping_crowds() > 0) follow_hoppers(block, oldest);
  }

  double next_shift() const { return changes_.empty() ? core::never : changes_.front().time; }
  /// Makes the changes that are due next, and returns whose they are.
  std::span<const MinerRange> shift();

  /// Counts work from here on.
  void start_counting(double time);
  /// Returns Tally::work, and ends the profile.
  std::vector<double> stop_counting(double time);

 private:
  std::size_t hopping_crowds() const { return crowds_.size() - 1; }
  void form_crowds(const MovingPower& moving);
  void sum_crowds();
  void follow_hoppers(const Block& block, BlockId oldest);
  void account(MinerRange miners, double time);
  void follow_total(double time);

  const Race& race_;
  Series* series_;
  std::span<const MovingPower::Change> changes_;  ///< those still to come
  std::vector<Crowd> crowds_ = std::vector<Crowd>(1);
  std::vector<std::uint32_t> crowd_of_;  ///< each miner, if power moves
  std::vector<double> rated_;
  std::vector<double> work_;
  std::vector<double> counted_until_;
  std::vector<MinerRange> changed_;

  // With hoppers, for each block from `first_` on.
  BlockId first_ = 0;
  std::vector<double> difficulties_;  ///< of its children
  std::vector<std::uint8_t> mining_;  ///< whether each of their crowds mines on it
};

}  // namespace hashrace::sim
