// The theory of real forks: honest miners' stale rates under the longest-chain rule, to second
// order in the delays. The engine is tested against it, so it never includes this folder.
#pragma once

#include "models/forks/delay_table.hpp"
#include "models/forks/direct.hpp"

namespace hashrace::models {

/// For one network, at any hash shares.
class ForkTheory {
 public:
  /// Without a graph: miner i's block reaches all others after `delays[i]`.
  ForkTheory(std::span<const double> delays, double block_interval);
  ForkTheory(DelayTable table, double block_interval);

  /// These two give each miner's, at hash shares that sum to 1. The rates are at a fixed
  /// difficulty.
  std::vector<StaleSeries> series(std::span<const double> hash_shares) const;
  std::vector<double> stale_rates(std::span<const double> hash_shares) const;

  /// Each miner's s₁ if it alone had no hash power. With a share α its s₁ is this times (1 − α)²,
  /// as long as its rivals keep their proportions. `powers` need not sum to 1. A miner without
  /// rivals has no exposure.
  std::vector<double> exposures(std::span<const double> powers) const;

  /// About how many terms one call adds up, for searches that ration their work.
  double terms() const;

 private:
  DirectDelays direct_;  ///< without a graph
  DelayTable table_;     ///< with one
  double block_interval_;
};

}  // namespace hashrace::models
