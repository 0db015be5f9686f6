// Bitcoin's difficulty rule. A block's target follows from its own ancestors' times alone.
#pragma once

#include <limits>
#include <optional>

#include "core/target.hpp"
#include "sim/engine/block.hpp"

namespace hashrace::sim {

struct DifficultyRule {
  std::optional<Height> every;
  double block_interval = 0;

  /// Sets a new block's `next_bits` and `period_start`.
  ///
  /// As in Bitcoin, a period's N blocks span N − 1 intervals but are compared with N.
  void apply(Block& block, const Block& parent) const {
    block.next_bits = parent.next_bits;
    block.period_start = every && block.height % *every == 0 ? block.time : parent.period_start;
    if (every && (block.height + 1) % *every == 0) {
      block.next_bits = core::retarget_seconds(parent.next_bits, block.time - block.period_start,
                                               static_cast<double>(*every) * block_interval);
    }
  }

  /// How many blocks can follow `height` before one opens or closes a period.
  std::uint64_t uneventful_after(Height height) const {
    if (!every) return std::numeric_limits<std::uint64_t>::max();
    const Height next = (height + 1) % *every;
    return next == 0 ? 0 : *every - 1 - next;
  }
};

}  // namespace hashrace::sim
