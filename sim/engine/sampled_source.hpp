// Solutions as a Poisson process, each with a drawn time and a drawn finder.
//
// Where targets differ, this is done by thinning. Candidates come as if each miner had the easiest
// target that it could have, and one becomes a block with the chance that makes up for that. So a
// miner's tip, and whether a hopper is mining, matter only when it has a candidate. That bound
// rises with each block that is found, and is brought down after some candidates have been wasted.
// So no draw depends on when a block is delivered or settled, unless the bound is so far from most
// miners' targets that their own rates are summed instead.
#pragma once

#include <boost/random/exponential_distribution.hpp>

#include "sim/engine/easiest_target.hpp"
#include "sim/engine/parts.hpp"

namespace hashrace::sim {

inline double unit_gap(core::Random& random) {
  return boost::random::exponential_distribution<double>()(random);
}

class SampledSource {
 public:
  SampledSource(const Race& race, std::uint64_t replication, const PlayOptions& options,
                Timeline& timeline, const Power& power);

  std::optional<Discovery> next(TipView auto& view, double limit) {
    while (!sums_own_rates() && time_ < limit) {
      timeline_.now = time_;
      const std::size_t crowd = bounds_.size() > 1 ? draw_crowd() : 0;
      const MinerId miner = power_.pick(crowd, random_());
      const Tip parent = view.tip_of(miner);
      if (!race_.retarget) {
        draw_time();
        return Discovery{miner, parent};
      }
      const double bound = bounds_[crowd].chance();
      const double own = power_.mines_on(crowd, parent.id) ? chance_on(parent, view) : 0;
      if ((race_.has_periods() && own == bound) || thinning_.fraction() * bound < own)
        return Discovery{miner, parent};
      ++wasted_in_a_row_;
      if (++wasted_ % patience_ == 0) tighten(view.floor());
      draw_time();
    }
    return sums_own_rates() ? next_by_own_rates(view, limit) : std::nullopt;
  }

  void found(const Block& block) {
    include(block);
    wasted_in_a_row_ = 0;
    own_rates_.clear();
    sum_bounds();
    draw_time();
  }

  void follow(Affected /*affected*/, const TipView auto& /*view*/) {}
  void repower(std::span<const MinerRange> changed);

  static std::shared_ptr<const Proof> proof_of(BlockId /*id*/) { return nullptr; }
  static std::uint64_t hashes_so_far() { return 0; }
  void rebase(double origin) { time_ -= origin; }

 protected:
  void include(const Block& block) {
    for (std::size_t crowd = 0; crowd < bounds_.size(); ++crowd) {
      if (power_.mines_on(crowd, block.id))
        bounds_[crowd].add(block.tip(), core::success_chance(block.next_bits));
    }
  }

  /// Until the next block.
  bool sums_own_rates() const { return wasted_in_a_row_ >= most_in_a_row_; }

  const Race& race_;
  const Power& power_;
  core::Random random_;  ///< gives a gap, then a finder, and so on
  double time_ = 0;      ///< of the next candidate
  double mean_gap_ = 0;
  std::vector<EasiestTarget> bounds_;  ///< for each of the power's crowds
  std::size_t wasted_in_a_row_ = 0;

 private:
  void draw_time() {
    time_ = mean_gap_ < core::never ? time_ + unit_gap(random_) * mean_gap_ : core::never;
  }

  static double chance_on(const Tip& tip, TipView auto& view) {
    return core::success_chance(view.bits_after(tip.id));
  }

  /// No candidate is wasted, but the rates must be summed again whenever a tip changes.
  [[gnu::noinline]] std::optional<Discovery> next_by_own_rates(TipView auto& view, double limit) {
    while (timeline_.now < limit) {
      std::vector<double> rates(race_.hash_shares.size());
      for (MinerId miner = 0; miner < rates.size(); ++miner) {
        const Tip tip = view.tip_of(miner);
        rates[miner] = power_.of(miner, tip.id) * chance_on(tip, view);
      }
      if (rates != own_rates_) use_own_rates(std::move(rates));
      const double until = std::min(limit, view.next_change());
      if (time_ < until) {
        timeline_.now = time_;
        const MinerId miner = core::WeightedChoice(own_rates_).pick(random_());
        return Discovery{miner, view.tip_of(miner)};
      }
      if (until == limit) break;
      timeline_.now = until;
    }
    return std::nullopt;
  }

  void use_own_rates(std::vector<double> rates);
  void restart();
  void tighten(const Tip& floor);
  std::size_t draw_crowd();
  void sum_bounds() {
    double rate = rate_of(0);
    for (std::size_t crowd = 1; crowd < bounds_.size(); ++crowd) rate += rate_of(crowd);
    set_rate(rate);
  }
  /// A rate is power times the chance of a hash.
  double rate_of(std::size_t crowd) const {
    return power_.crowds()[crowd].power * bounds_[crowd].chance();
  }
  void set_rate(double rate) {
    rate_ = rate;
    mean_gap_ = rate > 0 ? race_.block_interval * (first_chance_ / rate) : core::never;
  }

  Timeline& timeline_;
  core::Random thinning_;
  double first_chance_;
  double rate_ = 0;
  std::vector<double> own_rates_;  ///< that `time_` was drawn for, if it was
  std::size_t wasted_ = 0;
  /// So many wasted candidates take about as long as finding out the floor.
  std::size_t patience_;
  std::size_t most_in_a_row_;
};

}  // namespace hashrace::sim
