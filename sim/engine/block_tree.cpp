#include "sim/engine/block_tree.hpp"

#include <utility>

namespace hashrace::sim {

BlockTree::BlockTree(Block genesis, const std::optional<Retarget>& retarget) {
  if (retarget) ancestry_.emplace(*retarget);
  reset(std::move(genesis));
}

void BlockTree::reset(Block root) {
  if (ancestry_) ancestry_->settle(root);
  top_ = root.tip();
  blocks_at_top_ = 1;
  easiest_bits_ = root.next_bits;
  entries_.clear();
  entries_.push_back({.block = std::move(root), .fate = Fate::won});
  recorded_ = 1;
}

void BlockTree::add(Block block) {
  if (ancestry_) block.next_bits = ancestry_->next_bits(block, block.next_bits, *this);
  if (beats(block.tip(), top_)) {
    top_ = block.tip();
    blocks_at_top_ = 0;
  }
  if (ties(block.tip(), top_)) ++blocks_at_top_;
  easiest_bits_ = std::max(easiest_bits_, block.next_bits);
  entry(block.parent).extended = true;
  entries_.push_back({.block = std::move(block)});
}

Branches BlockTree::branches(BlockId own, BlockId rival) const {
  Branches lengths;
  while (own != rival) {
    ++(own > rival ? lengths.own : lengths.rival);
    BlockId& later = own > rival ? own : rival;
    later = (*this)[later].parent;
  }
  return lengths;
}

void BlockTree::settle(Tip floor, Ledger& ledger) {
  std::size_t marks = 0;
  for (Entry& each : entries_) {
    each.marked = !beats(floor, each.block.tip());
    marks += each.marked ? 1 : 0;
  }
  // From the newest block back, hand each mark to the parent until the marks have merged.
  auto last = entries_.rbegin();
  for (; !last->marked || marks > 1; ++last) {
    if (last->marked && std::exchange(entry(last->block.parent).marked, true)) --marks;
  }
  move_root(last->block.id, ledger);
}

void BlockTree::settle_on_top(Ledger& ledger) { move_root(top_.id, ledger); }

void BlockTree::move_root(BlockId id, Ledger& ledger) {
  for (BlockId link = id; link != root().id; link = entry(link).block.parent) {
    entry(link).fate = Fate::won;
  }
  bool forked = false;
  for (Entry& each : entries_) {
    if (each.fate != Fate::open || each.block.parent == id) continue;
    const Entry& parent = entry(each.block.parent);
    if (parent.fate == Fate::open) continue;
    each.fate = Fate::orphaned;
    each.depth = parent.depth + 1;
    highest_orphan_ = std::max(highest_orphan_, each.block.height);
    each.fork_counts = each.depth == 1 ? ledger.counts(each.block.id) : parent.fork_counts;
    if (each.fork_counts && !each.extended) ++ledger.tally().reorg_depths[each.depth];
    forked |= each.fork_counts;
  }
  if (forked) count_forks(*ledger.tally().fork_depths);
  for (; !all_recorded() && entries_[recorded_].fate != Fate::open; ++recorded_) {
    const Entry& next = entries_[recorded_];
    if (ancestry_ && next.fate == Fate::won) ancestry_->settle(next.block);
    ledger.record(next.block, next.fate == Fate::won);
  }
  for (; root().id != id; --recorded_) entries_.pop_front();
  if (highest_orphan_ >= (*this)[top_.id].height) return;
  easiest_bits_ = 0;
  for (const Entry& each : entries_) {
    if (each.fate == Fate::orphaned) continue;
    easiest_bits_ = std::max(easiest_bits_, each.block.next_bits);
  }
}

/// A fork is a block that leaves the final chain, with all that descends from it. It is orphaned
/// whole, so its greatest depth can be handed down to that first block.
void BlockTree::count_forks(Depths& depths) {
  for (auto each = entries_.rbegin(); each != entries_.rend(); ++each) {
    if (!std::exchange(each->fork_counts, false)) continue;
    Entry& parent = entry(each->block.parent);
    if (parent.fate == Fate::won) {
      ++depths[each->depth];
    } else {
      parent.depth = std::max(parent.depth, each->depth);
    }
  }
}

}  // namespace hashrace::sim
