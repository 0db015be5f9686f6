// How often forks of each depth or more occur.
#pragma once

#include "sim/analysis/analysis.hpp"

namespace hashrace::sim {

struct ForkRisk {
  std::uint64_t depth = 0;
  std::uint64_t count = 0;   ///< of forks at least that deep
  core::Estimate per_block;  ///< found
  core::Estimate seconds;    ///< between them; with none, only the low end is finite
};

/// Sums over independent pieces of a run, for each depth up to 32 and then for powers of 2.
class ForkSums {
 public:
  /// One piece, which is made of these batches.
  void add(const Depths& depths, std::span<const Batch> batches);

  /// The last is of the first depth that was not seen.
  std::vector<ForkRisk> risks(core::Estimator estimator) const;

 private:
  struct Rates {
    core::RatioSums per_block;
    core::RatioSums per_second;

    void add(double forks, double blocks, double seconds) {
      per_block.add(forks, blocks);
      per_second.add(forks, seconds);
    }
  };

  std::map<std::uint64_t, Rates> at_least_;
  Rates unseen_;
  std::uint64_t deepest_ = 0;
};

/// The number of forks at least so deep, from `chain.fork_depths`.
std::uint64_t forks_at_least(const Json& depths, std::uint64_t depth);

Topic show_deep_forks(const Shown& shown);
std::span<const NamedChart> deep_fork_charts();

}  // namespace hashrace::sim
