// The hash power that each miner has at work, as its schedule and its hopping change it. Times are
// from the genesis, and units are those of MovingPower.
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
  /// Hoppers are idle until they first decide. `series` follows the total, if it is not null.
  Power(const Race& race, Series* series);

  double of(MinerId miner) const { return idle_[miner] ? 0 : rated_[miner]; }
  double total() const { return steady_ + hopping_; }
  /// By power; the total must be positive.
  MinerId pick(core::Random& random) const;

  double next_shift() const;
  /// Makes the changes that are due next. These two return the miners whose power has changed.
  std::span<const MinerRange> shift();

  /// Each affected hopper looks at the difficulty of the block that it would mine. Hoppers that are
  /// alike look together if the rule has `list_on_other_tips`, as LongestChainRule describes it.
  std::span<const MinerRange> hop(Affected affected, const auto& rule, double time) {
    changed_.clear();
    const auto difficulty_of = [&](MinerId miner) {
      return first_chance_ / core::success_chance(rule.parent_for(miner).next_bits);
    };
    if (!affected.everyone) {
      for (const MinerId miner : affected.miners) {
        if (Crowd* const crowd = crowd_of(miner)) decide(*crowd, miner, difficulty_of(miner), time);
      }
    } else if (find_on_other_tips(rule)) {
      for (Crowd& crowd : crowds_) decide_together(crowd, difficulty_of, time);
    } else {
      for (Crowd& crowd : crowds_) {
        for (MinerId miner = crowd.first; miner < crowd.end; ++miner)
          decide(crowd, miner, difficulty_of(miner), time);
      }
    }
    if (!changed_.empty()) {
      follow_total(time);
      sum_hoppers();
    }
    return changed_;
  }

  /// Counts work from here on.
  void start_counting(double time);
  /// Returns each miner's, in blocks at the first difficulty, and ends the series.
  std::vector<double> stop_counting(double time);

 private:
  /// Hoppers with the same thresholds, and always the same rated power. Those that are not `apart`
  /// are in step: they share `idle` and `counted_until`, which stands in for their own.
  struct Crowd : MinerRange {
    double join_below = 0;
    double leave_above = 0;
    MinerId mining = 0;  ///< how many of all
    bool idle = true;
    double counted_until = 0;
    std::vector<MinerId> apart;  ///< in order

    MinerId size() const { return end - first; }
    bool moves(bool is_idle, double difficulty) const {
      return is_idle ? difficulty < join_below : difficulty > leave_above;
    }
    bool moves_any(double difficulty) const {
      return (mining < size() && moves(true, difficulty)) ||
             (mining > 0 && moves(false, difficulty));
    }
    /// Visits the ranges between those that are apart.
    void for_each_in_step(const auto& visit) const {
      MinerId from = first;
      for (const MinerId miner : apart) {
        if (from < miner) visit(MinerRange{from, miner});
        from = miner + 1;
      }
      if (from < end) visit(MinerRange{from, end});
    }
  };

  /// Returns whether `on_other_tips_` now has them.
  bool find_on_other_tips(const auto& rule) {
    if constexpr (requires { rule.list_on_other_tips(on_other_tips_, followers_); }) {
      on_other_tips_.clear();
      if (followers_ == 0 || !rule.list_on_other_tips(on_other_tips_, followers_)) return false;
      std::ranges::sort(on_other_tips_);
      on_other_tips_.erase(std::unique(on_other_tips_.begin(), on_other_tips_.end()),
                           on_other_tips_.end());
      return true;
    } else {
      return false;
    }
  }

  void decide(Crowd& crowd, MinerId miner, double difficulty, double time) {
    if (crowd.moves(idle_[miner], difficulty)) toggle(crowd, miner, time);
  }

  void decide_together(Crowd& crowd, const auto& difficulty_of, double time) {
    const std::span on_other_tips(std::ranges::lower_bound(on_other_tips_, crowd.first),
                                  std::ranges::lower_bound(on_other_tips_, crowd.end));
    MinerId typical = crowd.first;  // on the common tip, unless none is
    for (const MinerId miner : on_other_tips) typical += miner == typical && miner + 1 < crowd.end;
    const double difficulty = difficulty_of(typical);
    if (!crowd.moves_any(difficulty)) {
      for (const MinerId miner : on_other_tips) decide(crowd, miner, difficulty_of(miner), time);
      return;
    }
    for (const MinerId miner : on_other_tips) set_apart(crowd, miner);
    if (crowd.moves(crowd.idle, difficulty)) toggle_in_step(crowd, time);
    for (const MinerId miner : crowd.apart) decide(crowd, miner, difficulty_of(miner), time);
    std::erase_if(crowd.apart, [&](MinerId miner) {
      return idle_[miner] == crowd.idle && counted_until_[miner] == crowd.counted_until;
    });
  }

  void form_crowds(const MovingPower& moving);
  /// Null for a miner that does not hop.
  Crowd* crowd_of(MinerId miner);
  /// Counts from 0, among its members that are mining.
  MinerId nth_mining(const Crowd& crowd, MinerId n) const;
  void set_apart(Crowd& crowd, MinerId miner);
  void toggle(Crowd& crowd, MinerId miner, double time);
  void toggle_in_step(Crowd& crowd, double time);
  double work_since(double& counted_until, double power, double time) const;
  /// For a miner that does not hop, or is apart.
  void account(MinerId miner, double time);
  void account_in_step(Crowd& crowd, double time);
  /// For a range that splits no crowd.
  void account(MinerRange miners, double time);
  void follow_total(double time);
  void sum_steady();
  void sum_hoppers();

  double block_interval_;
  double first_chance_;
  std::span<const MovingPower::Change> changes_;  ///< those still to come
  std::vector<Crowd> crowds_;                     ///< in order of miner
  std::size_t followers_ = 0;                     ///< hoppers that are not the first of their crowd
  std::vector<MinerId> on_other_tips_;
  Series* series_;
  std::vector<double> rated_;
  std::vector<bool> idle_;
  std::vector<double> work_;
  std::vector<double> counted_until_;
  std::vector<MinerRange> changed_;
  core::WeightedChoice steady_finders_;
  double steady_ = 0;  ///< the power of those that do not hop
  double hopping_ = 0;
};

}  // namespace hashrace::sim
