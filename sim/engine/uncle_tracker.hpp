// Which recent blocks each block cites as its uncles.
#pragma once

#include <boost/container/small_vector.hpp>

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class UncleTracker {
 public:
  /// Whether this very block has come to the miner in question.
  using HasReached = std::function<bool(Tip block)>;

  explicit UncleTracker(const UncleRules& rules) : rules_(rules) { reset({}); }

  /// Everyone mines on `tip`, and no earlier block can be cited any more.
  void reset(const Block& tip);

  /// Adds the next block, which cites all that the rules allow of what its finder has seen.
  void add(Tip block, BlockId parent, MinerId finder, const HasReached& has_reached);

  /// Adds the next block, which nobody will ever see.
  void add_unsent(Tip block, BlockId parent) {
    members_.emplace_back(block, parent, at(parent).height + 1);
  }

  std::span<const Citation> cited_by(BlockId id) const {
    if (!holds(id)) return {};
    return {at(id).cited.data(), at(id).cited.size()};
  }
  /// Whether a child of `tip` could cite anything, were it to have seen it.
  bool has_citable(BlockId tip) const;

  /// Drops what is too low to be cited by a descendant of a block at this height, and returns the
  /// first block that is left.
  BlockId forget_below(Height height);

 private:
  using Citations = boost::container::small_vector<Citation, 1>;

  struct Member {
    Member(Tip own, BlockId on, Height level, MinerId finder = 0)
        : tip(own), parent(on), height(level), miner(finder) {}

    Tip tip;
    BlockId parent;
    Height height;
    MinerId miner;
    boost::container::small_vector<BlockId, 2> children;
    Citations cited;
  };

  bool holds(BlockId id) const { return id - first_ < members_.size(); }
  const Member& at(BlockId id) const { return members_[id - first_]; }
  Member& at(BlockId id) { return members_[id - first_]; }
  Citations citable(BlockId parent, const auto& is_seen) const;
  bool has_seen(BlockId id, MinerId miner, const HasReached& has_reached) const;

  UncleRules rules_;
  BlockId first_ = 0;
  std::vector<Member> members_;
  mutable std::vector<BlockId> line_;  ///< scratch space: a block's ancestors, newest first
};

}  // namespace hashrace::sim
