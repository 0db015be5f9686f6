// From the series to stale rates, with the margins that the true ones lie within. The margins were
// measured, not proved: `tools/dev band` measures them again.
#pragma once

#include "models/forks/delay_table.hpp"

namespace hashrace::models {

/// The greatest λD at which the theory is used, and at which its first order alone is.
inline constexpr double longest_fork_reach = 1;
inline constexpr double first_order_reach = 0.2;

/// What a difficulty rule does to the pace of the chain.
struct Adaptation {
  double aim = 1;    ///< blocks accepted in a block interval
  double doubt = 0;  ///< the part by which that may be off
  /// Branches of the same length differ in work, which then decides in place of the first seen.
  bool breaks_ties = false;
};

struct ForkPrediction {
  std::vector<double> first_order;  ///< these three for each miner; this one at a fixed difficulty
  std::vector<double> stale_rates;
  std::vector<double> gain_margins;
  std::vector<double> margins;  ///< of each stale rate, and last of their mean by hash share
  std::vector<double> errors;   ///< standard errors of the same, if they are from a sample
  /// Blocks found in a block interval. Infinite if no difficulty makes up for the stale ones, and
  /// then the rates are those at a fixed one.
  double speed = 1;

  void fields(auto& archive) {
    archive(first_order, stale_rates, gain_margins, margins, errors, speed);
  }
};

ForkPrediction predict_forks(const SampledSeries& terms, std::span<const double> hash_shares,
                             const std::optional<Adaptation>& adaptation);

}  // namespace hashrace::models
