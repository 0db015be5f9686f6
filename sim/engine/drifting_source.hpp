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
      : race_(race),
        now_{core::Random(race.seed, core::Purpose::solutions, replication)},
        miners_(race.hash_shares.size()),
        unit_(race.block_interval * core::success_chance(race.first_bits())) {}

  /// Schedules the next discovery, if it comes before `limit` and all that is scheduled. Somebody
  /// must be mining.
  template <class Rule>
  void schedule(Timeline& timeline, Rule& rule, const Power& power, double limit) {
    const auto chance_of = [&](MinerId miner) {
      return core::success_chance(rule.parent_for(miner).next_bits);
    };
    // Each event starts this count afresh, so it needs them all once it could have run out.
    const std::size_t most_thinned = 16 + miners_;
    for (std::size_t thinned = 0; thinned < most_thinned; ++thinned) {
      if (!now_.pending) draw(now_, power, core::success_chance(rule.easiest_bits()));
      now_.pending = now_.time >= std::min(limit, timeline.queue.next_time());
      if (now_.pending) return;
      rule.wait_until(now_.time);
      const MinerId finder = power.pick(now_.random);
      if (now_.random.fraction() * now_.chance < chance_of(finder)) {
        thinned_in_a_row_ = 0;
        return timeline.queue.push(now_.time, Discovery{finder});
      }
      if (Rule::lazy && ++thinned_in_a_row_ == most_thinned) throw NeedsEveryEvent{};
    }
    // The easiest target is far from most miners', so each one's own rate is worth summing.
    std::vector<double> rates(miners_);
    for (MinerId miner = 0; miner < miners_; ++miner)
      rates[miner] = power.of(miner) * chance_of(miner);
    limit = std::min(limit, timeline.queue.next_time());
    const double rate = std::accumulate(rates.begin(), rates.end(), 0.0);
    now_.time = std::min(limit, now_.time + gap(now_, rate));
    if (now_.time < limit)
      timeline.queue.push(now_.time, Discovery{core::WeightedChoice(rates).pick(now_.random())});
  }

  /// Takes up to `limit` solutions, starting on the target `bits`, for as long as each reaches
  /// everyone before the next candidate and before `until`. `next_bits(miner, time)` gives the
  /// target that a solution would set, and `found()` then says that it counts. It takes the same
  /// draws as schedule() would.
  [[gnu::noinline]] std::uint64_t skim(std::uint64_t limit, std::uint32_t bits, const Power& power,
                                       double until, const auto& next_bits, const auto& found) {
    Candidate next = now_;
    double own = core::success_chance(bits);
    std::uint64_t count = 0;
    for (; count < limit; ++count) {
      MinerId finder = 0;
      do {
        if (!std::exchange(next.pending, false)) draw(next, power, own);
        finder = power.pick(next.random);
      } while (next.random.fraction() * next.chance >= own);
      const double arrival = next.time + race_.reach_of(finder);
      if (arrival >= until) break;
      // Until it has arrived, both targets are about.
      const double before = std::exchange(own, core::success_chance(next_bits(finder, next.time)));
      draw(next, power, std::max(before, own));
      if (arrival > next.time) break;
      next.pending = true;
      now_ = next;
      found();
    }
    return count;
  }

  void repower(std::span<const MinerRange> /*changed*/, const Power& /*power*/,
               const Timeline& timeline) {
    now_.pending = false;
    now_.time = timeline.now;
  }

  void rebase(double origin) { now_.time -= origin; }

 private:
  struct Candidate {
    core::Random random;  ///< as it is after the time was drawn
    bool pending = false;
    double time = 0;
    double chance = 0;  ///< that it was drawn for
  };

  /// `rate` is power times the chance of a hash.
  double gap(Candidate& last, double rate) const { return unit_gap(last.random) * unit_ / rate; }

  void draw(Candidate& last, const Power& power, double easiest) const {
    last.chance = easiest;
    last.time += gap(last, power.total() * easiest);
  }

  const Race& race_;
  Candidate now_;
  std::size_t miners_;
  double unit_;

  std::size_t thinned_in_a_row_ = 0;
};

}  // namespace hashrace::sim
