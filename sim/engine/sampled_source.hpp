// Solutions as a Poisson process, each with a drawn time and a drawn finder.
//
// Where targets differ, this is done by thinning. Candidates come as if each miner had the easiest
// target that it could have, and one becomes a block with the chance that makes up for that. So a
// miner's tip, and whether a hopper is mining, matter only when it has a candidate. That bound
// rises with each block that is found, and is brought down after some candidates have been wasted.
// No draw depends on when a block is delivered or settled.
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
    while (time_ < limit) {
      timeline_.now = time_;
      const auto [miner, bound] = draw_candidate();
      const Tip parent = view.tip_of(miner);
      if (!race_.retarget) {
        draw_time();
        return Discovery{miner, parent};
      }
      const double own = chance_of(miner, parent, view);
      if (own == bound || thinning_.fraction() * bound < own) return Discovery{miner, parent};
      if (++wasted_ % patience_ == 0) tighten(view);
      if (++wasted_in_a_row_ % (16 + race_.hash_shares.size()) == 0) bound_each_miner(view);
      draw_time();
    }
    return std::nullopt;
  }

  void found(const Block& block) {
    include(block);
    wasted_in_a_row_ = 0;
    each_miner_.reset();
    sum_rates();
    draw_time();
  }

  /// The process has no memory, so after a change it just starts afresh.
  void follow(Affected affected, const TipView auto& /*view*/) {
    if (each_miner_ && time_ == core::never && affected.any()) repower({});
  }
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

  const Race& race_;
  const Power& power_;
  core::Random random_;  ///< gives a gap, then a finder, and so on
  double time_ = 0;      ///< of the next candidate
  double mean_gap_ = 0;
  std::vector<EasiestTarget> bounds_;  ///< for each of the power's crowds
  std::size_t wasted_in_a_row_ = 0;

 private:
  struct Candidate {
    MinerId miner = 0;
    double bound = 0;  ///< the chance of a hash that it was drawn for
  };

  struct MinerBounds {
    std::vector<double> chances;
    core::WeightedChoice finders;
  };

  void draw_time() {
    time_ = mean_gap_ < core::never ? time_ + unit_gap(random_) * mean_gap_ : core::never;
  }

  Candidate draw_candidate() {
    if (each_miner_) {
      const MinerId miner = each_miner_->finders.pick(random_());
      return {miner, each_miner_->chances[miner]};
    }
    const std::size_t crowd = bounds_.size() > 1 ? draw_crowd() : 0;
    return {power_.pick(crowd, random_()), bounds_[crowd].chance()};
  }

  double chance_of(MinerId miner, const Tip& tip, TipView auto& view) const {
    if (!power_.mines_on(power_.crowd_of(miner), tip.id)) return 0;
    return core::success_chance(view.bits_after(tip.id));
  }

  void tighten(TipView auto& view) {
    if (each_miner_) return;
    const Tip floor = view.floor();
    for (EasiestTarget& bound : bounds_) bound.drop_below(floor);
    sum_rates();
  }

  /// Where the bounds are far from most miners' targets, each gets one of its own until the next
  /// block. If nobody is mining, nothing is drawn until a tip changes.
  [[gnu::noinline]] void bound_each_miner(TipView auto& view) {
    if (progress_ != nullptr && progress_->cancelled) throw Cancelled{};
    std::vector<double> chances(race_.hash_shares.size());
    bool someone_mines = false;
    for (MinerId miner = 0; miner < chances.size(); ++miner) {
      const Tip tip = view.tip_of(miner);
      const auto may_come = [&](const Tip& block) {
        return ties_move_miners_ ? !beats(tip, block) : beats(block, tip);
      };
      chances[miner] = std::max(chance_of(miner, tip, view),
                                bounds_[power_.crowd_of(miner)].chance_among(may_come));
      someone_mines |= power_.of(miner, tip.id) > 0;
    }
    if (!someone_mines) chances.assign(chances.size(), 0);
    use_bounds(std::move(chances));
  }

  std::size_t draw_crowd();
  void use_bounds(std::vector<double> chances);
  void sum_rates() {
    double rate = 0;
    for (std::size_t crowd = 0; crowd < bounds_.size(); ++crowd) rate += rate_of(crowd);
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
  const Progress* progress_;
  core::Random thinning_;
  double first_chance_;
  double rate_ = 0;
  std::optional<MinerBounds> each_miner_;
  std::size_t wasted_ = 0;
  /// So many wasted candidates take about as long as finding out the floor.
  std::size_t patience_;
  bool ties_move_miners_;
};

}  // namespace hashrace::sim
