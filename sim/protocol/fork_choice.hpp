// Which chain a node takes: the one with the most work. Transport and the block tree order tips
// through these functions alone, and ties.hpp says what a node does where they tie.
#pragma once

#include <algorithm>
#include <type_traits>

#include "core/target.hpp"
#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// Whether blocks are accepted by the paper's window, which has no branches, or by this choice.
enum class StaleRule { window, longest_chain };

/// Whether a node that has `held` switches to `challenger`. These four take any kind of tip.
template <class AnyTip>
bool beats(const AnyTip& challenger, const AnyTip& held) {
  return held.work < challenger.work;
}

template <class AnyTip>
bool ties(const AnyTip& a, const AnyTip& b) {
  return a.work == b.work;
}

/// Word by word and without a branch: which one wins can seldom be predicted.
template <class AnyTip>
AnyTip better(const AnyTip& held, const AnyTip& challenger) {
  const std::uint64_t mask = -static_cast<std::uint64_t>(beats(challenger, held));
  const auto pick = [mask](std::uint64_t a, std::uint64_t b) { return a ^ ((a ^ b) & mask); };
  if constexpr (std::is_integral_v<decltype(held.work)>) {
    return {pick(held.id, challenger.id), pick(held.work, challenger.work)};
  } else {
    return {pick(held.id, challenger.id),
            {pick(held.work.high, challenger.work.high), pick(held.work.low, challenger.work.low)}};
  }
}

template <class AnyTip>
const AnyTip& worse(const AnyTip& a, const AnyTip& b) {
  return beats(a, b) ? b : a;
}

/// The total work once `count` more blocks have met the target that `parent` sets.
inline core::ChainWork work_after(const Block& parent, std::uint64_t count = 1) {
  return parent.work + core::work_of(parent.next_bits).times(count);
}

/// At the target that its parent sets, which it passes on, and with the true time as its timestamp.
inline Block child_of(const Block& parent, BlockId id, MinerId miner, double time) {
  return {.id = id,
          .parent = parent.id,
          .height = parent.height + 1,
          .time = time,
          .miner = miner,
          .next_bits = parent.next_bits,
          .work = work_after(parent),
          .timestamp = time};
}

/// How far `own` is ahead of `rival` in work, counted in blocks: in the one that took its miner
/// from `before` to `own`, or in the rival's next if that is heavier. So a lead of 1 or less either
/// rests on the last block, or may end with the next.
inline double lead_over(const Tip& own, const Tip& before, const Block& rival) {
  return own.work.beyond(rival.work) /
         std::max(own.work.beyond(before.work), core::work_of(rival.next_bits).beyond({}));
}

}  // namespace hashrace::sim
