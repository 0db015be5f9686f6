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

/// How stale rates divide. As in ForkPrediction, each list of margins ends with that of the mean.
struct LagPrediction {
  std::vector<double> losses;   ///< each miner's, to lag; the rest of its rate is lost in forks
  std::vector<double> margins;  ///< of those
  std::vector<double> fork_margins;  ///< of the rest
  std::vector<double> unlagged;      ///< each miner's stale rate at this speed, if nobody lagged

  void fields(auto& archive) { archive(losses, margins, fork_margins, unlagged); }
};

struct ForkPrediction {
  /// These three are for each miner. This one is at a fixed difficulty, and leaves out lag.
  std::vector<double> first_order;
  std::vector<double> stale_rates;
  std::vector<double> gain_margins;
  std::vector<double> margins;  ///< of each stale rate, and last of their mean by hash share
  std::vector<double> errors;   ///< standard errors of the same, if they are from a sample
  /// Blocks found in a block interval. Infinite if no difficulty makes up for the stale ones, and
  /// then the rates are those at a fixed one.
  double speed = 1;
  LagPrediction lag;  ///< empty if nobody lags

  std::span<const double> unlagged() const {
    return lag.losses.empty() ? stale_rates : lag.unlagged;
  }

  void fields(auto& archive) {
    archive(first_order, stale_rates, gain_margins, margins, errors, speed, lag);
  }
};

ForkPrediction predict_forks(const SampledSeries& terms, std::span<const double> hash_shares,
                             const std::optional<Adaptation>& adaptation,
                             const ForkRules& rules = {});

}  // namespace hashrace::models
