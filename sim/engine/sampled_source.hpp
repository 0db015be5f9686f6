// Solutions as a Poisson process, each with a drawn time and a drawn finder.
//
// Under retargeting, miners on different branches can face different targets. Candidates are then
// drawn at the rate of the easiest target about, and thinned to the finder's own.
#pragma once

#include <boost/random/exponential_distribution.hpp>

#include "core/target.hpp"
#include "sim/engine/parts.hpp"

namespace hashrace::sim {

inline double unit_gap(core::Random& random) {
  return boost::random::exponential_distribution<double>()(random);
}

/// Sampling has no headers, so these of a source's duties are empty.
struct WithoutHeaders {
  void follow(Affected /*affected*/, const auto& /*rule*/, const Timeline& /*timeline*/) {}
  void keep_proof(MinerId /*finder*/) {}
  static std::shared_ptr<const Proof> proof_of(BlockId /*id*/) { return nullptr; }
  void drop_proofs_before(BlockId /*id*/) {}
  static std::uint64_t hashes_until(double /*now*/) { return 0; }
};

class SampledSource : public WithoutHeaders {
 public:
  SampledSource(const Race& race, std::uint64_t replication, const PlayOptions& /*options*/,
                const Power* /*power*/)
      : race_(race),
        random_(race.seed, core::Purpose::solutions, replication),
        thinning_(race.seed, core::Purpose::thinning, replication),
        gap_after_(unit_gap(random_)),
        bits_(race.first_bits()),
        mean_gap_(race.block_interval),
        longest_reach_(race.deviants.empty() ? std::ranges::max(race.reach) : core::never) {}

  /// Schedules the next discovery, if it comes before everything that is scheduled.
  template <class Rule>
  void schedule(Timeline& timeline, Rule& rule) {
    while (true) {
      if (!pending_) draw(rule.easiest_bits());
      if (time_ >= timeline.queue.next_time()) return;
      pending_ = false;
      rule.wait_until(time_);
      if (!race_.retarget || survives_thinning(rule.parent_for(finder_).next_bits)) break;
    }
    timeline.queue.push(time_, Discovery{finder_});
  }

  /// At a fixed difficulty, and in place of schedule(): the next solutions.
  [[gnu::flatten, gnu::noinline]] void take(std::span<Solution> solutions) {
    core::Random random = random_;
    double time = time_;
    double gap_after = gap_after_;
    for (Solution& each : solutions) {
      time += gap_after * mean_gap_;
      each = {time, race_.finders.pick(random())};
      gap_after = unit_gap(random);
    }
    random_ = random;
    time_ = time;
    gap_after_ = gap_after;
  }

  /// Passes to `found(miner, time)` up to `limit` solutions on the target `bits`, for as long as
  /// each reaches everyone before the next. It takes the same draws as schedule() would.
  template <class Found>
  [[gnu::flatten, gnu::noinline]] std::uint64_t skim(std::uint64_t limit, std::uint32_t bits,
                                                     Found found) {
    if (!pending_) draw(bits);
    if (bits != bits_) return 0;
    // Local copies stay in registers.
    core::Random random = random_;
    double time = time_;
    double gap_after = gap_after_;
    MinerId finder = finder_;
    const double mean_gap = mean_gap_;
    const double longest_reach = longest_reach_;
    std::uint64_t count = 0;
    for (; count < limit; ++count) {
      const double next = time + gap_after * mean_gap;
      if (time + longest_reach > next) [[unlikely]] {
        if (time + race_.reach_of(finder) > next) break;
      }
      found(finder, time);
      time = next;
      finder = race_.finders.pick(random());
      gap_after = unit_gap(random);
    }
    random_ = random;
    time_ = time;
    gap_after_ = gap_after;
    finder_ = finder;
    return count;
  }

  void rebase(double origin) { time_ -= origin; }

 private:
  void draw(std::uint32_t bits) {
    if (bits != bits_) {
      bits_ = bits;
      mean_gap_ = race_.block_interval * core::success_chance(race_.first_bits()) /
                  core::success_chance(bits);
    }
    time_ += gap_after_ * mean_gap_;
    finder_ = race_.finders.pick(random_());
    gap_after_ = unit_gap(random_);
    pending_ = true;
  }

  bool survives_thinning(std::uint32_t bits) {
    return bits == bits_ ||
           thinning_.fraction() * core::success_chance(bits_) < core::success_chance(bits);
  }

  const Race& race_;
  core::Random random_;
  core::Random thinning_;

  // The latest candidate.
  bool pending_ = false;  ///< not yet handed out
  double time_ = 0;
  MinerId finder_ = 0;
  double gap_after_;    ///< until the one after it, in units of the mean gap
  std::uint32_t bits_;  ///< the target that it was drawn for
  double mean_gap_;

  double longest_reach_;  ///< spares most blocks the look-up of their own
};

}  // namespace hashrace::sim
