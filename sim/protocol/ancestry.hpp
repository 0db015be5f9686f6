// Gives a difficulty rule its window of ancestors: those on the new block's own branch, and before
// them the settled ones, which a pruned block tree no longer has.
#pragma once

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim {

class Ancestry {
 public:
  /// The rule must outlive this object. At first only the genesis is settled.
  explicit Ancestry(const Retarget& rule) : rule_(rule), window_(rule.past) {
    window_.emplace_back();
  }

  /// The block is final, and so are all that the rule reads below it.
  void settle(const Block& block) {
    if (block.height <= settled_) return;
    settled_ = block.height;
    if (!rule_.reads(block.height)) return;
    if (window_.size() >= 2 * rule_.window) {
      window_.erase(window_.begin(), window_.end() - static_cast<std::ptrdiff_t>(rule_.window));
    }
    show(block);
  }

  /// The target for the children of `block`, which met the target `bits`. `blocks[id]` must have
  /// its ancestors down to the last settled one.
  std::uint32_t next_bits(const Block& block, std::uint32_t bits, const auto& blocks) {
    if (!rule_.closes_period(block.height)) return bits;
    const std::size_t settled = window_.size();
    for (Block link = block; link.height > settled_ && window_.size() - settled < rule_.window;
         link = blocks[link.parent]) {
      if (rule_.reads(link.height)) show(link);
    }
    std::ranges::reverse(std::span(window_).subspan(settled));
    return ask_rule(bits, settled);
  }

  /// The same for a child of the last settled block.
  std::uint32_t next_bits_on_settled(const Block& block, std::uint32_t bits) {
    if (!rule_.closes_period(block.height)) return bits;
    show(block);
    return ask_rule(bits, window_.size() - 1);
  }

 private:
  void show(const Block& block) {
    window_.push_back({block.height, block.time, block.work, block.next_bits});
  }

  /// Afterwards it keeps only the `settled` ancestors.
  std::uint32_t ask_rule(std::uint32_t bits, std::size_t settled) {
    const std::uint32_t next =
        rule_.next_bits(std::span(window_).last(std::min(window_.size(), rule_.window)), bits);
    window_.resize(settled);
    return next;
  }

  const Retarget& rule_;
  Height settled_ = 0;
  std::vector<Ancestor> window_;
};

}  // namespace hashrace::sim
