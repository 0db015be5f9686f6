// Miners that are alike share a row, and so do the parts of a crowd, in which each finds too few
// blocks to measure. A row is measured as one miner, so its intervals allow for its members' forks.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

inline constexpr std::size_t most_rows_of_miners = 16;

struct Grouping {
  struct Row {
    std::string name;
    std::vector<MinerId> members;  ///< in order
    bool one_pay = true;           ///< their blocks all pay and cost the same
    bool alike = true;             ///< or it is a part of a crowd
  };

  std::vector<Row> rows;
  std::vector<std::uint32_t> row_of;  ///< each miner
  Plan merged;                        ///< as far as measures read it, with a miner for each row

  /// The counts of the merged plan's miners.
  Tally merge(const Tally& tally) const;
};

/// Null if each miner has a row of its own.
std::shared_ptr<const Grouping> group_miners(const Plan& plan);

}  // namespace hashrace::sim
