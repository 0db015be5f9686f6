// SampledSource, with a loop for the shortcut that passes over uncontested blocks.
#pragma once

#include "sim/engine/sampled_source.hpp"

namespace hashrace::sim {

/// A block that has been drawn, and that the rule has yet to be told of.
struct Solution {
  double time = 0;
  MinerId miner = 0;
};

class SkimmingSource : public SampledSource {
 public:
  using SampledSource::SampledSource;

  /// Of the next candidate; never if that is not known yet.
  double next_time() const { return sums_own_rates() ? core::never : time_; }

  /// When all hashers surely work on it, if nothing else is found.
  double heard_by(const Solution& solution) const {
    return solution.time + (race_.reach_of(solution.miner) + longest_lag_);
  }

  /// Whether every candidate on this block, and on others with its target, is a solution.
  bool wastes_nothing_on(const Block& tip) const {
    return bounds_.size() == 1 && wasted_in_a_row_ == 0 &&
           bounds_.front().chance() == core::success_chance(tip.next_bits);
  }

  /// Where nothing is wasted, and with the same draws as next(): passes up to `limit` solutions to
  /// `accept(miner, time)`, for as long as each reaches everyone before the next and before
  /// `until`. It returns how many, and the one that does not, if it has drawn that. Solutions
  /// also pass if each is heard in time by the next one's finder, up to one that reaches everyone.
  /// `is_heard(number, solution, next)` tells that.
  template <class Accept>
  [[gnu::flatten, gnu::noinline]] std::pair<std::uint64_t, std::optional<Solution>> skim(
      std::uint64_t limit, double until, const auto& is_heard, Accept accept) {
    // Local copies stay in registers.
    core::Random random = random_;
    double time = time_;
    const double mean_gap = mean_gap_;
    const double longest_reach = longest_reach_;
    const core::WeightedChoice& finders = power_.steady_finders();
    std::uint64_t count = 0;
    for (; count < limit; ++count) {
      const Solution solution{time, finders.pick(random())};
      time += unit_gap(random) * mean_gap;
      if (solution.time + longest_reach > time || time >= until) [[unlikely]] {
        if (heard_by(solution) > time || time >= until) {
          random_ = random;
          time_ = time;
          if (!race_.network || !look_ahead(count, solution, limit, until, is_heard))
            return {count, solution};
          for (const Solution& each : run_) accept(each.miner, each.time);
          count += run_.size() - 1;
          random = random_;
          time = time_;
          continue;
        }
      }
      accept(solution.miner, solution.time);
    }
    random_ = random;
    time_ = time;
    return {count, std::nullopt};
  }

  /// After skim(), for the last block that it drew.
  void skimmed(const Block& block) { include(block); }

 private:
  /// Draws on from a solution to the next one that reaches everyone. If all on the way are heard,
  /// it leaves them in `run_`. If not, it takes the draws back.
  [[gnu::flatten, gnu::noinline]] bool look_ahead(std::uint64_t number, Solution solution,
                                                  std::uint64_t limit, double until,
                                                  const auto& is_heard) {
    core::Random random = random_;
    run_.clear();
    for (double time = time_; number < limit && time < until; ++number) {
      run_.push_back(solution);
      if (heard_by(solution) <= time) {
        random_ = random;
        time_ = time;
        return true;
      }
      const Solution next{time, power_.steady_finders().pick(random())};
      time += unit_gap(random) * mean_gap_;
      if (!is_heard(number, std::exchange(solution, next), next)) break;
    }
    return false;
  }

  std::vector<Solution> run_;
  double longest_lag_ = race_.longest_lag();
  /// Spares most blocks the look-up of their own.
  double longest_reach_ =
      race_.deviants.empty() ? std::ranges::max(race_.reach) + longest_lag_ : core::never;
};

}  // namespace hashrace::sim
