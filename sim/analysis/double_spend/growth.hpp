// How fast the honest chain grows while the attacker keeps silent, by a trial of its miners alone.
#pragma once

#include "sim/analysis/double_spend/double_spend.hpp"

namespace hashrace::sim {

/// The delay at which very many small miners would lose as many blocks, in block intervals, less
/// the attacker's lag. Its bounds hold for all draws of a network.
struct Growth {
  double least_delay = 0;
  double delay = 0;
  double most_delay = 0;
  models::Contest contest;   ///< which needs no trial
  std::uint64_t blocks = 0;  ///< in the trial

  /// Whether a hash share is too near that from which it always wins. Within this margin the mean
  /// time of an attack rests on rare, vast ones.
  bool is_nearly_even(double share) const {
    constexpr double margin = 0.004;
    return share > models::even_share(most_delay) - margin &&
           share < models::even_share(least_delay) + margin;
  }
};

/// The blocks of a trial that is not cut short.
std::uint64_t full_trial(const Race& race);

/// `race` is the plan's attack_race(). On a graph, where blocks are dear, the trial is short unless
/// a longer one could change what is attempted.
Growth measure_growth(const Plan& plan, const Race& race, MinerId attacker);

}  // namespace hashrace::sim
