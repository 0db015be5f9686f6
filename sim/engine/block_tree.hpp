// The blocks since the last settled one, in order of discovery.
//
// Invariant: the first block, the root, is accepted for good, and every block whose fate is open
// descends from it.
#pragma once

#include "sim/engine/epochs.hpp"
#include "sim/engine/ledger.hpp"
#include "sim/engine/short_tip.hpp"
#include "sim/protocol/succession.hpp"

namespace hashrace::sim {

/// Whether an honest miner has had a block as its tip.
enum class Adoption : std::uint8_t { yes, no, if_taken };

class BlockTree final : public History {
 public:
  /// Decides Adoption::if_taken. It is asked only about stale blocks, and if empty says no.
  using WasTaken = std::function<bool(Tip block)>;

  explicit BlockTree(const Race& race);

  /// Drops everything; `root` has been recorded.
  void reset(const Block& root);

  /// Adds a block with the next id. The difficulty rule, if there is one, sets its `next_bits`.
  Tip add(const Discovery& discovery, double time) {
    const Tip tip = append(discovery, time);
    blocks_at_top_ = (beats(tip, top_) ? 0 : blocks_at_top_) + (beats(top_, tip) ? 0 : 1);
    top_ = better(top_, tip);
    return tip;
  }

  /// The same for one that is lost to lag. It is stale at once, and no fork.
  Tip add_lagged(const Discovery& discovery, double time);

  /// At a fixed difficulty, blocks can also be added many at a time: make_room() returns their
  /// places, and each must be filled before the tree is asked about it. That does not keep top() up
  /// to date.
  class Room;
  Room make_room(std::size_t blocks);

  /// A new block counts as adopted, by its finder, until this says otherwise.
  void set_adoption(BlockId id, Adoption adoption) {
    entries_[index_of(id)].state.adoption = adoption;
  }
  Adoption adoption_of(BlockId id) const { return entries_[index_of(id)].state.adoption; }

  Block operator[](BlockId id) const;
  std::int32_t height_over(BlockId id, BlockId other) const {
    return static_cast<std::int32_t>(entries_[index_of(id)].height -
                                     entries_[index_of(other)].height);
  }
  Height height_of(BlockId id) const { return root_height_ + height_over(id, root_id_); }
  template <class AnyTip = Tip>
  AnyTip tip_of(BlockId id) const {
    if constexpr (std::same_as<AnyTip, ShortTip>) {
      return {id, height_of(id)};
    } else {
      return {id, epoch_of(id).work_at(height_of(id))};
    }
  }
  std::uint32_t bits_after(BlockId id) const { return epoch_of(id).bits; }
  /// The first that `miner` found after block `id`, and did not lose to lag; there must be one.
  BlockId next_by(MinerId miner, BlockId id) const {
    const auto is_next = [&](const Entry& each) {
      return each.miner() == miner && !each.state.lagged;
    };
    for (++id; !is_next(entries_[index_of(id)]);) ++id;
    return id;
  }
  Branches branches(BlockId own, BlockId rival) const override;

  BlockId root() const { return root_id_; }
  BlockId newest() const { return root_id_ + size() - 1; }
  std::size_t size() const { return entries_.size(); }
  bool all_recorded() const { return recorded_ == size(); }
  bool retargets() const { return epochs_.change(); }

  /// The best block, the first found in a tie.
  Tip top() const { return top_; }
  bool has_one_top() const { return blocks_at_top_ == 1; }

  /// These two follow a chain of blocks that are accepted as they come, and never join the tree.
  /// The last of them must then be its root.
  void complete(Block& block, const Block& parent) {
    if (stamping_ != nullptr) block.timestamp = stamping_->stamp(block.miner, parent, block.time);
    if (succession_) succession_->complete(block, *this);
  }
  void pass(const Block& block) {
    if (succession_) succession_->settle(block);
  }

  /// Settles what it can, given that nobody mines on a block that `floor` beats: the root moves up
  /// to the last common ancestor of all the others.
  void settle(Tip floor, Ledger& ledger, const WasTaken& was_taken);

  /// Settles everything in favour of the best block, the first found in a tie.
  void settle_on_best(Ledger& ledger, const WasTaken& was_taken);

 private:
  /// A block that is not stale has won if it is no later than the root, and is open otherwise.
  struct State {
    Adoption adoption : 2 = Adoption::yes;
    bool stale : 1 = false;
    bool extended : 1 = false;  ///< it has a stale child
    bool marked : 1 = false;    ///< scratch space of one settling
    bool lagged : 1 = false;
    std::uint8_t unused : 2 = 0;  ///< named, so that a new state is written without being read
  };

#pragma pack(push, 4)
  struct Entry {
    double time;
    std::uint32_t parent;  ///< how many entries back
    std::uint32_t height;  ///< its low bits
    std::uint16_t miner_low;
    std::uint8_t miner_high;
    State state;

    MinerId miner() const { return MinerId{miner_high} << 16U | miner_low; }
  };
#pragma pack(pop)
  static_assert(sizeof(Entry) == 20);

  struct Stamp {
    double timestamp;
    double median;
  };

  /// A block that leaves the final chain, with all that descends from it. It goes stale whole.
  struct Fork {
    std::uint32_t first;  ///< an index
    std::uint32_t base;   ///< the height at which it leaves
    std::uint32_t depth;
    std::uint32_t adopted_depth;
  };

  std::size_t index_of(BlockId id) const { return id - root_id_; }
  const Epoch& epoch_of(BlockId id) const { return epochs_.of(index_of(id)); }
  Entry& parent_of(std::size_t index) { return entries_[index - entries_[index].parent]; }
  static Entry entry(BlockId to_parent, Height height, MinerId miner, double time,
                     Adoption adoption) {
    State state;
    state.adoption = adoption;
    return {.time = time,
            .parent = static_cast<std::uint32_t>(to_parent),
            .height = static_cast<std::uint32_t>(height),
            .miner_low = static_cast<std::uint16_t>(miner),
            .miner_high = static_cast<std::uint8_t>(miner >> 16U),
            .state = state};
  }
  Tip append(const Discovery& discovery, double time) {
    const Tip& parent = discovery.parent;
    const std::size_t at = index_of(parent.id);
    const Tip tip{root_id_ + size(), parent.work + epochs_.of(at).step};
    entries_.push_back(
        entry(tip.id - parent.id, entries_[at].height + 1, discovery.miner, time, Adoption::yes));
    if (succession_) complete_newest(tip, discovery);
    return tip;
  }
  template <class AnyTip>
  std::size_t last_shared_above(AnyTip floor, std::size_t first);
  void complete_newest(const Tip& tip, const Discovery& discovery);
  void move_root(std::size_t to, Ledger& ledger, const WasTaken& was_taken);
  std::span<const std::uint32_t> find_stale(std::size_t to);
  void measure_forks(std::span<const std::uint32_t> stale_blocks, const WasTaken& was_taken);
  void count_forks(std::span<const std::uint32_t> stale_blocks, Ledger& ledger);
  void cite_late(std::span<const Entry> run, Ledger& ledger) const;
  void record_until(std::size_t end, Ledger& ledger);

  const Stamping* stamping_;
  std::optional<Succession> succession_;  ///< with that, or with retargeting
  core::GrowingArray<Entry> entries_;
  core::GrowingArray<Stamp> stamps_;  ///< of each, with stamping
  Epochs epochs_;
  core::GrowingArray<std::uint32_t> stale_blocks_;  ///< the indices of those that are being settled
  core::GrowingArray<Fork> forks_;                  ///< that they make up
  BlockId root_id_ = 0;
  Height root_height_ = 0;
  std::size_t recorded_ = 0;  ///< entries that the ledger has had
  Tip top_;
  std::size_t blocks_at_top_ = 0;
};

class BlockTree::Room {
 public:
  Room(Entry* first, BlockId id) : next_(first), id_(id) {}

  /// Fills the next place.
  ShortTip add(ShortTip parent, MinerId miner, double time, Adoption adoption = Adoption::yes) {
    const ShortTip block{id_++, parent.work + 1};
    *next_++ = entry(block.id - parent.id, block.work, miner, time, adoption);
    return block;
  }

 private:
  Entry* next_;
  BlockId id_;
};

inline BlockTree::Room BlockTree::make_room(std::size_t blocks) {
  const std::size_t first = size();
  entries_.resize(first + blocks);
  return {entries_.begin() + first, root_id_ + first};
}

}  // namespace hashrace::sim
