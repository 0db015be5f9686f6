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
  ForkTheory(std::span<const double> delays, double block_interval, ForkRules rules = {});
  ForkTheory(DelayTable table, double block_interval, ForkRules rules = {});

  /// Leaves the second terms out of the curves.
  void cut_to_first_order() { is_cut_ = true; }

  /// Each miner's, at hash shares that sum to 1. They leave out lag.
  std::vector<StaleSeries> series(std::span<const double> hash_shares) const;

  /// Each miner's. `powers` need not sum to 1. Where the second terms are from a sample, these are
  /// estimated_curves().
  std::vector<StaleCurve> curves(std::span<const double> powers) const;
  /// On a graph, for far less work: the `earlier` curves, with only their first terms renewed.
  std::vector<StaleCurve> curves(std::span<const double> powers,
                                 std::span<const StaleCurve> earlier) const;

  const ForkRules& rules() const { return rules_; }
  /// 0 without a graph.
  std::size_t sites() const { return table_.sites; }
  /// About how many steps the first terms take, for searches that ration their work.
  double first_order_work() const;

 private:
  std::vector<Growth> table_growth(std::span<const double> hash_shares) const;

  DirectDelays direct_;  ///< without a graph
  DelayTable table_;     ///< with one
  double block_interval_;
  ForkRules rules_;
  bool is_cut_ = false;
};

/// Curves through each miner's series at these shares. The second terms vary with a miner's share
/// as they would with one delay for all.
std::vector<StaleCurve> estimated_curves(std::span<const StaleSeries> series,
                                         std::span<const double> hash_shares,
                                         const ForkRules& rules);

}  // namespace hashrace::models
