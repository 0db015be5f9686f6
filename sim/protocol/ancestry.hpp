// Gives a difficulty rule its window of ancestors: those on the new block's own branch, and before
// them the settled ones, which a pruned block tree no longer has.
#pragma once

#include "sim/protocol/difficulty.hpp"

namespace hashrace::sim {

class Ancestry {
 public:
  /// The rule must outlive this object. At first only the genesis is settled.
  explicit Ancestry(const Retarget& rule) : rule_(rule) {
    for (const Ancestor& each : rule.past) append(line_, each);
    append(line_, {});
    settled_ = line_.size();
  }

  /// The block is final, and so are all that the rule reads below it.
  void settle(const Block& block) {
    if (block.height <= settled_height_) return;
    settled_height_ = block.height;
    if (!rule_.reads(block.height)) return;
    if (settled_ == line_.size() || line_[settled_].id != block.id) {
      line_.resize(settled_);
      append(line_, ancestor_of(block));
    }
    if (++settled_ < 2 * rule_.window + 64 || 2 * settled_ < line_.size()) return;
    line_.erase(line_.begin(),
                line_.begin() + static_cast<std::ptrdiff_t>(settled_ - rule_.window));
    settled_ = rule_.window;
  }

  /// The target for the children of `block`, which met the target `bits`. `blocks[id]` must have
  /// its ancestors down to the last settled one.
  std::uint32_t next_bits(const Block& block, std::uint32_t bits, const auto& blocks) {
    if (!rule_.closes_period(block.height)) return bits;
    std::vector<Ancestor>& line = line_to_parent(block, blocks);
    append(line, ancestor_of(block));
    line.back().next_bits = 0;
    const auto window = std::span(line).last(std::min(line.size(), rule_.window));
    return line.back().next_bits = rule_.next_bits(window, bits);
  }

 private:
  static Ancestor ancestor_of(const Block& block) {
    return {block.height, block.timestamp, block.work, block.next_bits, block.id};
  }

  void append(std::vector<Ancestor>& line, const Ancestor& next) const {
    line.push_back(next);
    if (rule_.add_up && line.size() > 1) rule_.add_up(line[line.size() - 2], line.back());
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
      if (line_[kept - 1].id == id) return joined(kept);
      if (branch_.size() == rule_.window) return apart();
      const Block& link = blocks[id];
      if (rule_.reads(height)) branch_.push_back(ancestor_of(link));
      id = link.parent;
    }
    return joined(settled_);
  }

  std::vector<Ancestor>& joined(std::size_t kept) {
    line_.resize(kept);
    for (auto each = branch_.rbegin(); each != branch_.rend(); ++each) append(line_, *each);
    return line_;
  }

  std::vector<Ancestor>& apart() {
    std::ranges::reverse(branch_);
    for (std::size_t i = 1; rule_.add_up && i < branch_.size(); ++i)
      rule_.add_up(branch_[i - 1], branch_[i]);
    return branch_;
  }

  const Retarget& rule_;
  /// The blocks that the rule reads, on the branch that it was last asked about.
  std::vector<Ancestor> line_;
  std::size_t settled_ = 0;  ///< of those
  Height settled_height_ = 0;
  std::vector<Ancestor> branch_;  ///< scratch space: what is not on that line, newest first
};

}  // namespace hashrace::sim
