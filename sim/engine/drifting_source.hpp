// Sampled solutions whose rate can change at any block or time. As in SampledSource, candidates
// come at the rate of the easiest target about, and are thinned to the finder's own. The process
// has no memory, so a change of power just starts it afresh.
#pragma once

#include <numeric>

#include "sim/engine/power.hpp"
#include "sim/engine/sampled_source.hpp"

namespace hashrace::sim {

class DriftingSource : public WithoutHeaders {
 public:
  DriftingSource(const Race& race, std::uint64_t replication, const PlayOptions& /*options*/,
                 const Power* /*power*/)
      : random_(race.seed, core::Purpose::solutions, replication),
        miners_(race.hash_shares.size()),
        unit_(race.block_interval * core::success_chance(race.first_bits())) {}

  /// Schedules the next discovery, if it comes before `limit`. Somebody must be mining.
  void schedule(Timeline& timeline, const auto& rule, const Power& power, double limit) {
    const auto chance_of = [&](MinerId miner) {
      return core::success_chance(rule.parent_for(miner).next_bits);
    };
    for (std::size_t thinned = 0; thinned < 16 + miners_; ++thinned) {
      if (!pending_) {
        chance_ = core::success_chance(rule.easiest_bits());
        time_ += gap(power.total() * chance_);
      }
      pending_ = time_ >= limit;
      if (pending_) return;
      const MinerId finder = power.pick(random_);
      if (random_.fraction() * chance_ < chance_of(finder))
        return timeline.queue.push(time_, Discovery{finder});
    }
    // The easiest target is far from most miners', so each one's own rate is worth summing.
    std::vector<double> rates(miners_);
    for (MinerId miner = 0; miner < miners_; ++miner)
      rates[miner] = power.of(miner) * chance_of(miner);
    time_ = std::min(limit, time_ + gap(std::accumulate(rates.begin(), rates.end(), 0.0)));
    if (time_ < limit)
      timeline.queue.push(time_, Discovery{core::WeightedChoice(rates).pick(random_())});
  }

  void repower(std::span<const MinerRange> /*changed*/, const Power& /*power*/,
               const Timeline& timeline) {
    pending_ = false;
    time_ = timeline.now;
  }

  void rebase(double origin) { time_ -= origin; }

 private:
  /// `rate` is power times the chance of a hash.
  double gap(double rate) { return unit_gap(random_) * unit_ / rate; }

  core::Random random_;
  std::size_t miners_;
  double unit_;

  // The latest candidate.
  bool pending_ = false;
  double time_ = 0;
  double chance_ = 0;  ///< that it was drawn for
};

}  // namespace hashrace::sim
