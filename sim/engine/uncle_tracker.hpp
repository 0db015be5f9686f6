// Who has seen which recent blocks, and which of them each block cites as its uncles. A place is a
// node of the graph; without one, there is one place, and a miner also knows its own blocks.
#pragma once

#include <boost/container/small_vector.hpp>

#include "sim/engine/race.hpp"

namespace hashrace::sim {

class UncleTracker {
 public:
  explicit UncleTracker(const Race& race);

  /// Everyone mines on `tip`, and no earlier block can be cited any more.
  void reset(const Block& tip);

  /// Adds the next block, which cites all that the rules allow of what its finder has seen.
  void add(BlockId parent, MinerId finder);

  /// A block brings its ancestors. Returns whether it is news there.
  bool see(BlockId id, models::NodeId place);
  bool has_seen(BlockId id, models::NodeId place) const {
    return !holds(id) || (seen_[word_of(id, place)] >> place % 64 & 1U) != 0;
  }
  /// For a flood that is played again from its start.
  void forget_sightings();
  void publish(BlockId id, MinerId miner) {
    if (race_.network) see(id, place_of(miner));
  }

  std::span<const Citation> cited_by(BlockId id) const {
    if (!holds(id)) return {};
    return {at(id).cited.data(), at(id).cited.size()};
  }
  /// Whether a child of `tip` could cite anything, were it to have seen it.
  bool has_citable(BlockId tip) const { return !citable(tip, std::nullopt).empty(); }

  /// Drops what is too low to be cited by a descendant of a block at this height.
  void forget_below(Height height);
  BlockId oldest() const { return first_; }

 private:
  using Citations = boost::container::small_vector<Citation, 1>;

  struct Member {
    Member(BlockId on, Height level, MinerId finder = 0)
        : parent(on), height(level), miner(finder) {}

    BlockId parent;
    Height height;
    MinerId miner;
    boost::container::small_vector<BlockId, 2> children;
    Citations cited;
  };

  bool holds(BlockId id) const { return id - first_ < members_.size(); }
  const Member& at(BlockId id) const { return members_[id - first_]; }
  Member& at(BlockId id) { return members_[id - first_]; }
  std::size_t word_of(BlockId id, models::NodeId place) const {
    return (id - first_) * words_ + place / 64;
  }
  models::NodeId place_of(MinerId miner) const {
    return race_.network ? race_.network->senders[miner].node : 0;
  }
  Citations citable(BlockId parent, std::optional<MinerId> finder) const;

  const Race& race_;
  UncleRules rules_;
  BlockId first_ = 0;
  std::vector<Member> members_;
  std::size_t words_;
  std::vector<std::uint64_t> seen_;    ///< so many words for each member, with a bit for each place
  mutable std::vector<BlockId> line_;  ///< scratch space: a block's ancestors, newest first
};

}  // namespace hashrace::sim
