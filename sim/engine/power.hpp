// The hash power that each miner has at work, as its schedule and its hopping change it. Times are
// from the genesis, and units are those of MovingPower.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class Power {
 public:
  /// Hoppers are idle until they first decide. `series` follows the total, if it is not null.
  Power(const Race& race, Series* series);

  double of(MinerId miner) const { return idle_[miner] ? 0 : rated_[miner]; }
  double total() const { return steady_ + hopping_; }
  /// By power; the total must be positive.
  MinerId pick(core::Random& random) const;

  double next_shift() const;
  /// Makes the changes that are due next. These two return the miners whose power has changed.
  std::span<const MinerId> shift();

  /// Each affected hopper looks at the difficulty of the block that it would mine.
  std::span<const MinerId> hop(Affected affected, const auto& rule, double time) {
    changed_.clear();
    const auto decide = [&](const MovingPower::Hopper& hopper) {
      const double difficulty =
          first_chance_ / core::success_chance(rule.parent_for(hopper.miner).next_bits);
      if (idle_[hopper.miner] ? difficulty < hopper.join_below : difficulty > hopper.leave_above)
        changed_.push_back(hopper.miner);
    };
    if (affected.everyone) {
      std::ranges::for_each(hoppers_, decide);
    } else {
      for (const MinerId miner : affected.miners) {
        const auto hopper =
            std::ranges::lower_bound(hoppers_, miner, {}, &MovingPower::Hopper::miner);
        if (hopper != hoppers_.end() && hopper->miner == miner) decide(*hopper);
      }
    }
    if (!changed_.empty()) toggle_changed(time);
    return changed_;
  }

  /// Counts work from here on.
  void start_counting(double time);
  /// Returns each miner's, in blocks at the first difficulty, and ends the series.
  std::vector<double> stop_counting(double time);

 private:
  void toggle_changed(double time);
  void account(MinerId miner, double time);
  void follow_total(double time);
  void sum_steady();
  void sum_hoppers();

  double block_interval_;
  double first_chance_;
  std::span<const MovingPower::Change> changes_;  ///< those still to come
  std::span<const MovingPower::Hopper> hoppers_;
  Series* series_;
  std::vector<double> rated_;
  std::vector<bool> idle_;
  std::vector<double> work_;
  std::vector<double> counted_until_;
  std::vector<MinerId> changed_;
  core::WeightedChoice steady_finders_;
  double steady_ = 0;  ///< the power of those that do not hop
  double hopping_ = 0;
};

}  // namespace hashrace::sim
