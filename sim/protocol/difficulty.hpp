// Difficulty rules. A block's target follows from its own ancestors alone.
#pragma once

#include <functional>

#include "sim/protocol/block.hpp"
#include "sim/protocol/parameter.hpp"

namespace hashrace::sim {

struct Ancestor {
  Height height = 0;
  double time = 0;
  core::ChainWork work;  ///< its own and that of all before it
};

/// A rule with its values filled in.
struct Retarget {
  /// The target changes only at heights that this divides, and the rule is shown only the first
  /// and the last block of each such period. The shortcut may skip the blocks in between.
  Height period = 1;
  /// How many of those blocks it reads. Near the genesis, which is one of them, it gets fewer.
  std::size_t window = 1;
  /// The target that follows `ancestors`, which are oldest first. The newest met the target `bits`.
  std::function<std::uint32_t(std::span<const Ancestor> ancestors, std::uint32_t bits)> next_bits;

  bool closes_period(Height height) const { return (height + 1) % period == 0; }
  bool reads(Height height) const { return height % period == 0 || closes_period(height); }

  /// How many blocks can follow `height` before one that the rule reads.
  Height unread_after(Height height) const {
    const Height next = (height + 1) % period;
    return next == 0 ? 0 : period - 1 - next;
  }
};

struct DifficultyRule {
  std::string_view name;
  std::span<const Parameter> parameters;  ///< keys of `chain.retarget`
  Retarget (*set_up)(const ParameterValues& values, double block_interval);
};

/// The first is the default.
std::span<const DifficultyRule* const> difficulty_rules();

}  // namespace hashrace::sim
