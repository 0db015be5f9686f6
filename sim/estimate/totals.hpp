// The tallies of one point, summed. They must be added in order of replication: floating-point
// sums depend on their order, and results must not depend on the threads.
#pragma once

#include "core/bag.hpp"
#include "core/contrast.hpp"
#include "sim/estimate/earnings.hpp"

namespace hashrace::sim {

/// Whether revenue is known before and after the first retarget. Pay for uncles is not counted by
/// period, and moving power would blur the comparison.
inline bool splits_revenue(const Race& race) {
  return race.has_periods() && !race.uncles && !race.moving;
}

class Totals {
 public:
  explicit Totals(const Plan& plan) : Totals(plan, plan.can_fork()) {}
  /// For a merged plan, which lacks the delays and the strategies.
  Totals(const Plan& plan, bool forks);

  void add(const Tally& tally);

  // Each is a numerator and a denominator over the batches.
  core::RatioSums finds(MinerId miner) const;         ///< its finds, of all finds
  core::RatioSums wins(MinerId miner) const;          ///< its wins, of all finds
  core::RatioSums stale_blocks(MinerId miner) const;  ///< its stale blocks, of its finds
  core::RatioSums share(MinerId miner) const;         ///< its wins, of all wins
  core::RatioSums win_pace(MinerId miner) const;      ///< its wins, in seconds

  /// The stale blocks of its finds, or of all, that were lost to lag; and the rest of them.
  struct Losses {
    core::RatioSums to_lag;
    core::RatioSums in_forks;
  };
  Losses losses(MinerId miner) const;
  Losses all_losses() const;

  /// Its stale blocks, and all, of finds that are weighted by Tally::exposures. That leaves out how
  /// the draws of a network differ in theory, so a theory is tested on each draw's own terms.
  core::RatioSums stale_for_exposure(MinerId miner) const;
  core::RatioSums all_stale_for_exposure() const;

  /// Its stale blocks of its finds, paired with all stale blocks of all finds.
  core::PairedSums stale_beside_all(MinerId miner) const;

  /// A fork decides a branch's blocks together. This is the length of an average stale block's
  /// branch.
  double branch_length() const;

  bool can_fork;  ///< as the plan says
  std::uint64_t replications = 0;
  std::uint64_t forced = 0;           ///< replications that reached the settling limit
  std::vector<Breakdown> breakdowns;  ///< if there is one, the other sums mean nothing
  std::uint64_t hashes = 0;
  core::RatioSums all_stale;  ///< of all finds
  core::RatioSums all_wins;   ///< in seconds
  Depths reorg_depths;
  std::vector<core::RatioSums> ties;  ///< for each deviant
  /// With splits_revenue(): each miner's wins in seconds, before and after the first change.
  std::vector<core::RatioSums> early_pace;
  std::vector<core::RatioSums> late_pace;
  std::vector<Checkpoint> checkpoints;
  std::vector<SampledBlock> fork;
  std::vector<Citing> fork_citations;
  /// With moving power: each miner's wins of its work, paired with all wins of all work.
  std::vector<core::PairedSums> wins_for_work;
  std::vector<core::RatioSums> profits;  ///< with that and costs: each miner's, in seconds
  std::optional<Earnings> earnings;      ///< with uncles, or blocks that pay unequally
  std::vector<Totals> grouped;           ///< one, of the merged plan, if miners share rows
  core::Bag of_analyses;

 private:
  /// Sums over batches. Counts are exact, since the reader keeps them below 2^53.
  struct MinerSums {
    double found = 0;
    double stale = 0;
    double found_found = 0;
    double stale_found = 0;
    double stale_stale = 0;
    double won_won = 0;
    double won_all_found = 0;
    double won_all_won = 0;
    double won_seconds = 0;
    double found_all_found = 0;
    double found_all_won = 0;

    double won() const { return found - stale; }
  };

  struct LagSums {
    double lost = 0;
    double lost_lost = 0;
    double lost_stale = 0;
    double lost_found = 0;

    void add(std::uint64_t lagged, const MinerCount& of);
    Losses split(const core::RatioSums& stale) const;
  };

  void add_batch(const Batch& batch);
  void add_lagged(const Batch& batch, std::span<const LaggedCount> lagged);
  void add_exposures(const Tally& tally);
  void add_periods(const Tally& tally);
  void add_work(const Tally& tally);
  void add_profits(const Tally& tally);
  void add_checkpoint();

  std::optional<MinerId> watched_;
  std::vector<MinerSums> miners_;
  std::vector<LagSums> lagged_;  ///< with lags, for each miner
  LagSums all_lagged_;
  std::vector<core::RatioSums> exposed_;                      ///< for each miner, and last for all
  std::vector<std::pair<double, double>> rewards_and_costs_;  ///< for `profits`
  std::vector<std::shared_ptr<const Inquiry>> inquiries_;
  std::shared_ptr<const Grouping> grouping_;
};

/// Why the run shows no spread that intervals could rest on, and how to mend that; or nothing.
std::string_view why_no_spread(const Race& race, const Totals& totals);

}  // namespace hashrace::sim
