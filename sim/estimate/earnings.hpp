// With uncles or unequal fees, pay is not in step with accepted blocks. These are each miner's sums
// over batches, in reward units.
#pragma once

#include "core/statistics.hpp"
#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

class Earnings {
 public:
  explicit Earnings(const Plan& plan);

  void add(const Batch& batch, std::span<const UncleCount> counts);

  /// Pay in units of unit(), which makes it about a count of blocks.
  enum class Per { block_found, second, all_pay };
  core::RatioSums pay(MinerId miner, Per per) const;
  core::RatioSums all_pay(Per per) const { return totals_[static_cast<std::size_t>(per)]; }
  double unit() const { return unit_; }
  /// For its uncles and its citations, in reward units.
  double pay_for(const UncleCount& count) const {
    return unit_ * reward_ * count.pay(citation_pay_);
  }
  /// Its uncles, of its finds.
  core::RatioSums cited(MinerId miner) const;

  core::RatioSums per_accepted;  ///< uncles, of accepted blocks
  core::RatioSums per_stale;     ///< uncles, of stale blocks
  core::RatioSums pay_per_uncle;

 private:
  struct MinerSums {
    double pay = 0;
    double squares = 0;
    std::array<double, 3> products{};  ///< with each Per
    core::RatioSums cited;             ///< over the batches in which it has either
  };

  std::vector<double> block_pay_;
  double unit_;
  double reward_;  ///< R
  double citation_pay_;
  std::vector<MinerSums> miners_;
  std::array<core::RatioSums, 3> totals_;  ///< all pay, for each Per
};

}  // namespace hashrace::sim
