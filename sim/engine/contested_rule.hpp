// What LongestChainRule<DirectRelay> does in a plain race, with short tips, and for a whole run of
// blocks at a time.
#pragma once

#include "sim/engine/arrivals.hpp"
#include "sim/engine/parts.hpp"
#include "sim/engine/withholders.hpp"

namespace hashrace::sim {

/// Blocks that have been drawn, and have no parents yet.
struct DrawnRun {
  /// So many stay in the cache until they are settled.
  static constexpr std::size_t longest = 512;

  std::size_t size = 0;
  std::array<double, longest + 1> times;  ///< and last that of the block after them
  std::array<MinerId, longest> miners;
};

class ContestedRule {
 public:
  ContestedRule(const Race& race, std::uint64_t replication, const Timeline& timeline,
                Ledger& ledger);
  ContestedRule(const ContestedRule&) = delete;
  ContestedRule& operator=(const ContestedRule&) = delete;

  /// Plays these discoveries, and the deliveries among them. It may make those that come before
  /// the next discovery too.
  void found(const DrawnRun& run);

  // The rest makes it a ChainRule, so that the event loop can play the blocks between runs.
  Tip tip_of(MinerId miner);
  Tip floor() const { return tree_.tip_of(withholders_.worst_of(delivered_).id); }
  std::uint32_t bits_after(BlockId id) const { return tree_.bits_after(id); }
  Block newest() const { return tree_[tree_.newest()]; }
  Block block(BlockId id) const { return tree_[id]; }
  BlockId oldest() const { return tree_.root(); }
  Affected found(BlockId id, const Discovery& discovery);
  static double next_change() { return core::never; }
  double next_delivery() const { return arrivals_.next_time(); }
  Affected deliver();
  void stop_withholding();
  void force_settlement();
  void rebase(double origin);

 private:
  using Withholder = BasicWithholder<ShortTip>;

  using Room = BlockTree::Room;

  /// Nothing is in flight, and all honest miners have the same tip but for the sides of a tie.
  bool is_calm() const {
    return arrivals_.next_time() == core::never && beats(delivered_, passed_over_);
  }
  void play_honest(const DrawnRun& run, Room room);
  void play_with_withholders(const DrawnRun& run, Room room);
  std::size_t play_duel(const DrawnRun& run, std::size_t first, Room& room);
  void find(Room& room, MinerId miner, double now, double next);
  ShortTip extend(Room& room, MinerId miner, ShortTip tip, double now);
  ShortTip public_tip(MinerId miner) const { return better(own_[miner], delivered_); }
  void publish(const Withholder& withholder, double now);
  void receive(const Arrival& arrival);
  bool has_honest_taker(ShortTip block) const;
  void settle_now_and_then();
  void settle();
  bool is_ending() const { return tree_.newest() >= race_.last_counted(); }

  const Race& race_;
  const Timeline& timeline_;
  Ledger& ledger_;
  BlockTree tree_;
  BasicWithholders<ShortTip> withholders_;
  Arrivals arrivals_;
  ShortTip delivered_;
  ShortTip passed_over_;  ///< the best block that has arrived without beating `delivered_`
  /// Each honest miner's latest block, unless it was delivered at once. A withholder has one that
  /// nothing beats.
  std::vector<ShortTip> own_;
  double longest_reach_;
  std::size_t left_open_ = 0;  ///< blocks, by the last settling
};

}  // namespace hashrace::sim
