// What one node of a graph makes of the blocks that come to it.
#pragma once

#include "sim/engine/tie_breaker.hpp"

namespace hashrace::sim {

class NodeView {
 public:
  const Tip& tip() const { return tip_; }
  /// When its tip last gained work.
  double gained_at() const { return gained_at_; }

  /// Whether the node would take the block in, and so pass it on.
  bool is_news(const Tip& block, const TieBreaker& breaker) const {
    if (!breaker.is_even() || !ties(block, tip_)) return beats(block, tip_);
    return block.id != tip_.id && std::ranges::count(passed_over_, block.id) == 0;
  }

  /// Returns is_news().
  bool receive(const Tip& block, models::NodeId node, double now, const TieBreaker& breaker) {
    if (!is_news(block, breaker)) return false;
    if (beats(block, tip_)) {
      jump_to(block);
      gained_at_ = now;
    } else {
      passed_over_.push_back(breaker.prefers(block, tip_, node) ? std::exchange(tip_, block).id
                                                                : block.id);
    }
    return true;
  }

  /// It has long had this block.
  void jump_to(const Tip& tip) {
    tip_ = tip;
    gained_at_ = -core::never;
    passed_over_.clear();
  }
  void rebase(double origin) { gained_at_ -= origin; }

 private:
  Tip tip_;
  double gained_at_ = -core::never;
  std::vector<BlockId> passed_over_;  ///< under an even rule: the others that tie with its tip
};

}  // namespace hashrace::sim
