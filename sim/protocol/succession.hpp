// What a block and its ancestors ask of its children: a target, and a median for their timestamps.
#pragma once

#include "sim/protocol/ancestry.hpp"
#include "sim/protocol/sorted_times.hpp"

namespace hashrace::sim {

class Succession {
 public:
  /// Without a rule the target stays as it is, and without bounds no median is worked out.
  Succession(const std::optional<Retarget>& rule, const TimestampBounds* bounds) {
    if (rule) for_target_.emplace(*rule);
    if (bounds != nullptr) for_median_.emplace(Retarget{.window = bounds->median_of});
  }

  /// Sets those two for a block whose `next_bits` are still the target that it met. `blocks[id]`
  /// must have its ancestors down to the last settled one.
  void complete(Block& block, const auto& blocks) {
    if (for_target_) block.next_bits = for_target_->next_bits(block, block.next_bits, blocks);
    if (for_median_) block.median = times_.median_of(for_median_->window_to(block, blocks));
  }

  /// The block is final, and so are its ancestors.
  void settle(const Block& block) {
    if (for_target_) for_target_->settle(block);
    if (for_median_) for_median_->settle(block);
  }

 private:
  std::optional<Ancestry> for_target_;
  std::optional<Ancestry> for_median_;
  SortedTimes times_;
};

}  // namespace hashrace::sim
