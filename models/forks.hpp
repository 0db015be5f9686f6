// The theory of real forks: honest miners' stale rates under the longest-chain rule, to first order
// in the delays. The engine is tested against it, so it never includes this file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace hashrace::models {

/// Delays between miners on a graph. Miners with the same node and the same blocks share a site.
struct DelayTable {
  std::vector<std::uint32_t> site_of;  ///< each miner
  std::size_t sites = 0;
  std::vector<double> seconds;  ///< entry a·sites + b: for a's block to reach b; 0 if a = b
  bool equal_blocks = true;     ///< all blocks cost the same on every link
};

class ForkTheory {
 public:
  /// Without a graph: miner i's block reaches all others after `delays[i]`.
  ForkTheory(std::vector<double> delays, double block_interval);
  ForkTheory(DelayTable table, double block_interval);

  /// Each miner's stale rate, from 0 to 1, at hash shares that sum to 1.
  std::vector<double> stale_rates(std::span<const double> hash_shares) const;

  /// Each miner's stale rate if it alone had no hash power, not limited to 1. With a share α its
  /// rate is this times (1 − α)², as long as its rivals keep their proportions. `powers` need not
  /// sum to 1. A miner without rivals has no exposure.
  std::vector<double> exposures(std::span<const double> powers) const;

  /// About how many terms one call adds up, for searches that ration their work.
  double terms() const;

 private:
  std::vector<double> unlimited_rates(std::span<const double> hash_shares) const;

  std::vector<double> delays_;  ///< without a graph
  DelayTable table_;            ///< with one
  double block_interval_;
};

}  // namespace hashrace::models
