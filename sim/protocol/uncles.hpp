// Which stale blocks a block may cite as its uncles, and what that pays. The defaults are
// Ethereum's.
#pragma once

#include <algorithm>

#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// Pay is in units of the reward R, without fees.
struct UncleRules {
  static constexpr Height deepest = 100;  ///< that max_depth can be

  std::uint64_t max_count = 2;
  Height max_depth = 6;
  double pay = 7.0 / 8;
  double pay_step = 1.0 / 8;
  double citation_pay = 1.0 / 32;

  /// For an uncle so many heights below the block that cites it.
  double pay_at(Height depth) const {
    return std::max(0.0, pay - pay_step * static_cast<double>(depth - 1));
  }
};

struct Citation {
  BlockId uncle = 0;
  MinerId miner = 0;  ///< the uncle's
  Height depth = 0;
};

}  // namespace hashrace::sim
