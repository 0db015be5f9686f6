// Difficulty rules. A block's target follows from its own ancestors alone.
#pragma once

#include <array>
#include <functional>

#include "core/target.hpp"
#include "sim/protocol/parameter.hpp"
#include "sim/protocol/timestamps.hpp"

namespace hashrace::sim {

/// For sampled work any first target would do that leaves room to move both ways, and whose
/// mantissa is large, so that rounding does not move the pace. This is a work of 2^34.
inline constexpr std::uint32_t first_sampled_bits = 0x1c400000;
/// By so much may hash power grow from there, with room left for the difficulty to overshoot.
inline constexpr double most_growth = 1e16;
/// A chain's work still fits a ChainWork if its blocks times their growth are no more than this.
inline constexpr double most_grown_blocks = 1e26;

struct Ancestor {
  Height height = 0;
  double timestamp = 0;
  core::ChainWork work;         ///< its own and that of all before it
  std::uint32_t next_bits = 0;  ///< as in Block; 0 up to the genesis, and unset for the newest
  std::uint32_t tag = 0;        ///< the low bits of its id, which tell it from others of its height
  /// What the rule's `add_up` keeps. The sums may wrap round, so only their differences mean
  /// anything.
  std::array<core::ChainWork, 2> sums;
  double memo = 0;

  static std::uint32_t tag_of(BlockId id) { return static_cast<std::uint32_t>(id); }
};
static_assert(sizeof(Ancestor) <= 80, "GCC clears a larger one with a slow instruction");

/// A rule with its values filled in.
struct Retarget {
  /// The target changes only at heights that this divides, and the rule is shown only the first
  /// and the last block of each such period. The shortcut may skip the blocks in between.
  Height period = 1;
  /// How many of those blocks it reads. Near the genesis, which is one of them, it gets fewer.
  std::size_t window = 1;
  /// The target that follows `ancestors`, which are oldest first. The newest met the target
  /// `bits`. Each replication has a copy, which may keep what saves it work.
  std::function<std::uint32_t(std::span<const Ancestor> ancestors, std::uint32_t bits)> next_bits;
  /// For a rule that keeps running sums: sets a block's from those of the one before it.
  std::function<void(const Ancestor& before, Ancestor& next)> add_up;
  /// What it is shown of the time before the genesis, oldest first.
  std::vector<Ancestor> past;
  std::optional<WarpLimit> warp_limit;
  /// With steady hash power and no delay: about how many blocks the difficulty averages over, and
  /// to first order their mean interval over the target one. The engine never reads these.
  double memory = 1;
  double pace = 1;
  bool lags = false;  ///< a block's time has no bearing on its child's target

  bool closes_period(Height height) const { return period == 1 || (height + 1) % period == 0; }
  bool reads(Height height) const { return closes_period(height) || height % period == 0; }
  /// How many heights it reads from 0 to this one.
  Height read_up_to(Height height) const {
    return period == 1 ? height + 1 : height / period + 1 + (height + 1) / period;
  }

  /// How many blocks can follow `height` before one that the rule reads.
  Height unread_after(Height height) const {
    const Height next = period == 1 ? 0 : (height + 1) % period;
    return next == 0 ? 0 : period - 1 - next;
  }
};

/// What a rule starts from.
struct Start {
  double block_interval = 0;  ///< its target
  std::uint32_t bits = 0;     ///< of the first block
  std::uint32_t limit = core::easiest_bits;
  bool in_order = true;  ///< no timestamp is before its parent's, so none need be sorted
  double step = timestamp_step(block_interval);

  /// Rules count time in whole ticks. There is a power of two of them in a second, so whole seconds
  /// stay exact, and about a million in a block interval, so short ones are not distorted.
  std::uint64_t ticks(double seconds) const;

  /// So many blocks before the genesis, at the first difficulty and exactly on time.
  std::vector<Ancestor> steady_past(std::size_t blocks) const;

  /// A rule that averages the last `window` blocks before it sets each one's `work`, from such a
  /// past.
  Retarget averaging(std::size_t window, double memory, double pace,
                     std::function<core::ChainWork(std::span<const Ancestor>)> work) const;
};

struct DifficultyRule {
  std::string_view name;
  std::span<const Parameter> parameters;  ///< keys of `chain.retarget`
  Retarget (*set_up)(const ParameterValues& values, const Start& start);
  /// What is wrong with the value of its first parameter at this block interval; or nothing.
  std::string_view (*fault)(const ParameterValues& values, double block_interval) = nullptr;
  /// That parameter's default in block intervals, if it has none of its own.
  double default_intervals = 0;
};

/// The first is the default.
std::span<const DifficultyRule* const> difficulty_rules();

}  // namespace hashrace::sim
