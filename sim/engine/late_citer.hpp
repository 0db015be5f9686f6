// A fast path of UncleTracker, for honest miners without a graph. Only accepted blocks are paid for
// what they cite, so it works out theirs alone, once they are settled.
#pragma once

#include <array>

#include "core/growing_array.hpp"
#include "sim/engine/race.hpp"

namespace hashrace::sim {

class LateCiter {
 public:
  explicit LateCiter(const Race& race) : rules_(*race.uncles), reach_(race.reach) {}

  /// The next blocks were found at these times, by the event loop's clock.
  void found(std::span<const double> times);
  void rebase(double origin);

  /// Each block must be passed to one of these two, in order. The first returns what it cites.
  std::span<const Citation> accept(BlockId id, MinerId miner) {
    const double time = times_[settled_++];
    chain_[++height_ % chain_.size()] = id;
    return relatives_.empty() ? std::span<const Citation>() : cite(miner, time);
  }
  void reject(BlockId id, BlockId parent, Height height, MinerId miner);

 private:
  /// A stale block that could still be cited, or a descendant, which makes it known too.
  struct Relative {
    BlockId id;
    MinerId miner;
    double arrival;
    BlockId uncle;
    Height uncle_height;
  };

  std::span<const Citation> cite(MinerId miner, double time);

  UncleRules rules_;
  std::span<const double> reach_;
  core::GrowingArray<double> times_;
  std::size_t settled_ = 0;  ///< of those
  Height height_ = 0;        ///< of the last accepted block
  /// The last accepted blocks, at the remainders of their heights.
  std::array<BlockId, std::bit_ceil(UncleRules::deepest + 2)> chain_{};
  /// Uncles are in the order in which they are to be cited, each followed by its descendants.
  std::vector<Relative> relatives_;
  std::vector<Citation> cited_;
};

}  // namespace hashrace::sim
