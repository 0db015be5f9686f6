// The blocks since the last settled one, in order of discovery.
//
// Invariant: the first block, the root, is accepted for good, and every block whose fate is open
// descends from it.
#pragma once

#include <deque>

#include "sim/engine/ledger.hpp"
#include "sim/protocol/ancestry.hpp"

namespace hashrace::sim {

class BlockTree {
 public:
  BlockTree(Block genesis, const std::optional<Retarget>& retarget);

  /// Drops everything; `root` has been recorded.
  void reset(Block root);

  /// The block has the next id, and its parent is in the tree. The difficulty rule, if there is
  /// one, sets its `next_bits`.
  void add(Block block);

  const Block& operator[](BlockId id) const { return entries_[id - root().id].block; }
  const Block& root() const { return entries_.front().block; }
  std::size_t size() const { return entries_.size(); }
  bool all_recorded() const { return recorded_ == entries_.size(); }

  /// The best block, the first found in a tie.
  Tip top() const { return top_; }
  bool has_one_top() const { return blocks_at_top_ == 1; }
  /// No miner faces an easier target. Any such bound gives the same law, but it decides the draws,
  /// so published seeds pin this one: it tightens on settling, once the top is higher than any
  /// orphan.
  std::uint32_t easiest_bits() const { return easiest_bits_; }
  Branches branches(BlockId own, BlockId rival) const;

  /// Settles what it can, given that nobody mines on a block that `floor` beats: the root moves up
  /// to the last common ancestor of all the others.
  void settle(Tip floor, Ledger& ledger);

  /// Settles everything in favour of top().
  void settle_on_top(Ledger& ledger);

 private:
  enum class Fate : std::uint8_t { open, won, orphaned };

  struct Entry {
    Block block;
    Fate fate = Fate::open;
    bool marked = false;    ///< scratch space of the search for the common ancestor
    bool extended = false;  ///< has a child
    // Of an orphan, while it is being counted:
    bool fork_counts = false;  ///< its fork began with a counted block
    std::uint64_t depth = 0;   ///< its distance from the final chain
  };

  Entry& entry(BlockId id) { return entries_[id - root().id]; }
  void move_root(BlockId id, Ledger& ledger);
  void count_forks(Depths& depths);

  std::optional<Ancestry> ancestry_;
  std::deque<Entry> entries_;
  std::size_t recorded_ = 0;  ///< entries that the ledger has had
  Tip top_;
  std::size_t blocks_at_top_ = 0;
  Height highest_orphan_ = 0;
  std::uint32_t easiest_bits_ = 0;  ///< normalised compact targets order as integers
};

}  // namespace hashrace::sim
