// Gives a difficulty rule its window of ancestors: those on the new block's own branch, and before
// them the settled ones, which a pruned block tree no longer has.
#pragma once

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim {

class Ancestry {
 public:
  /// At first only the genesis is settled.
  explicit Ancestry(Retarget rule)
      : rule_(std::move(rule)), line_(std::move(rule_.past)), settled_(line_.size() + 1) {
    line_.emplace_back();
    add_up_from(line_, 1);
  }

  /// The block is final, and so are all that the rule reads below it.
  void settle(const Block& block) {
    if (block.height <= settled_height_) return;
    settled_height_ = block.height;
    if (!rule_.reads(block.height)) return;
    if (settled_ == line_.size() || line_[settled_].tag != Ancestor::tag_of(block.id)) {
      line_.resize(settled_);
      append(line_, block);
      add_up_from(line_, settled_);
    }
    ++settled_;
    if (settled_ < 2 * rule_.window + 64 || 2 * settled_ < line_.size()) return;
    line_.erase(line_.begin(),
                line_.begin() + static_cast<std::ptrdiff_t>(settled_ - rule_.window));
    settled_ = rule_.window;
  }

  /// The target for the children of `block`, which met the target `bits`. `blocks[id]` must have
  /// its ancestors down to the last settled one.
  std::uint32_t next_bits(const Block& block, std::uint32_t bits, const auto& blocks) {
    if (!rule_.closes_period(block.height)) return bits;
    const std::span<Ancestor> window = window_to(block, blocks);
    return window.back().next_bits = rule_.next_bits(window, bits);
  }

  /// What the rule reads for that. It lasts until the next call.
  std::span<Ancestor> window_to(const Block& block, const auto& blocks) {
    std::vector<Ancestor>& line = line_to_parent(block, blocks);
    append(line, block).next_bits = 0;
    add_up_from(line, line.size() - 1);
    return std::span(line).last(std::min(line.size(), rule_.window));
  }

 private:
  /// Field by field: the CPU would stall if it were built first and then copied.
  static Ancestor& append(std::vector<Ancestor>& line, const Block& block) {
    Ancestor& next = line.emplace_back();
    next.height = block.height;
    next.timestamp = block.timestamp;
    next.work = block.work;
    next.next_bits = block.next_bits;
    next.tag = Ancestor::tag_of(block.id);
    return next;
  }

  void add_up_from(std::vector<Ancestor>& line, std::size_t first) const {
    if (!rule_.add_up) return;
    for (std::size_t i = first; i < line.size(); ++i) rule_.add_up(line[i - 1], line[i]);
  }

  /// Most blocks extend the line, or leave it near its end. One that left it more than a window ago
  /// gets a line of its own.
  std::vector<Ancestor>& line_to_parent(const Block& block, const auto& blocks) {
    std::size_t kept = line_.size();
    branch_.clear();
    BlockId id = block.parent;
    for (Height height = block.height - 1; height > settled_height_; --height) {
      if (rule_.reads(height))
        kept =
            std::min(kept, settled_ + rule_.read_up_to(height) - rule_.read_up_to(settled_height_));
      if (line_[kept - 1].tag == Ancestor::tag_of(id)) return joined(kept);
      if (branch_.size() == rule_.window) return apart();
      const Block& link = blocks[id];
      if (rule_.reads(height)) append(branch_, link);
      id = link.parent;
    }
    return joined(settled_);
  }

  std::vector<Ancestor>& joined(std::size_t kept) {
    line_.resize(kept);
    if (branch_.empty()) return line_;
    line_.insert(line_.end(), branch_.rbegin(), branch_.rend());
    add_up_from(line_, kept);
    return line_;
  }

  std::vector<Ancestor>& apart() {
    std::ranges::reverse(branch_);
    add_up_from(branch_, 1);
    return branch_;
  }

  Retarget rule_;
  /// The blocks that the rule reads, on the branch that it was last asked about.
  std::vector<Ancestor> line_;
  std::size_t settled_;  ///< of those
  Height settled_height_ = 0;
  std::vector<Ancestor> branch_;  ///< scratch space: what is not on that line, newest first
};

}  // namespace hashrace::sim
