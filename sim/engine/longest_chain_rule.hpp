// What real nodes do: extend the best block seen, as fork_choice.hpp defines it. Stale blocks are
// the blocks off the final chain. `Relay` says how blocks travel.
#pragma once

#include "sim/engine/parts.hpp"
#include "sim/engine/withholders.hpp"

namespace hashrace::sim {

template <BlockRelay Relay>
class LongestChainRule {
 public:
  LongestChainRule(const Race& race, std::uint64_t replication, const Timeline& timeline,
                   Ledger& ledger)
      : race_(race),
        timeline_(timeline),
        ledger_(ledger),
        relay_(race, replication, timeline),
        tree_(race),
        withholders_(race, replication, tree_),
        host_seed_(core::Random(race.seed, core::Purpose::hosts, replication)()) {}
  LongestChainRule(const LongestChainRule&) = delete;
  LongestChainRule& operator=(const LongestChainRule&) = delete;

  Tip tip_of(MinerId miner) {
    if (const Withholder* withholder = withholders_.find(miner))
      return breaks_ties_as_all(*withholder) ? relay_.tip_of(miner) : withholder->tip();
    return withholders_.side_taken(miner, relay_.tip_of(miner));
  }
  Tip floor() { return withholders_.worst_of(relay_.floor()); }
  double next_change() { return relay_.next_change(); }
  std::uint32_t bits_after(BlockId id) const { return tree_.bits_after(id); }
  Block newest() const { return tree_[tree_.newest()]; }
  Block block(BlockId id) const { return tree_[id]; }
  BlockId oldest() const { return tree_.root(); }

  Affected found(BlockId id, const Discovery& discovery) {
    if (discovery.proof != nullptr) relay_.breaker().add(*discovery.proof);
    const Affected affected = is_lagging(id, discovery.miner, discovery.parent)
                                  ? lose(id, discovery)
                                  : extend(id, discovery);
    if (is_time_to_settle()) settle();
    return affected;
  }

  double next_delivery() const { return relay_.next_delivery(); }

  /// A withholder answers a better block as its strategy says, and passes on only what it adopts.
  Affected deliver() {
    Affected affected;
    if (const std::optional<Delivery> news = relay_.deliver()) {
      affected = relay_.receivers(*news);
      for (Withholder& withholder : withholders_) {
        if (!relay_.reaches(*news, withholder.miner())) continue;
        withholder.follow_schedule(timeline_.since_genesis());
        const auto [adopted, published] = withholder.heard(news->block);
        if (adopted) withholder.moved_at = timeline_.now;
        if (adopted || breaks_ties_as_all(withholder)) relay_.pass_on(*news);
        if (published) publish(withholder, race_.answer_pause());
        affected.everyone |= published;  // a tie can move honest miners
      }
    }
    if (is_ending() && next_delivery() == core::never) settle();
    return affected;
  }

  void stop_withholding() {
    for (Withholder& withholder : withholders_) {
      if (withholder.reform().published) publish(withholder);
    }
  }

  void force_settlement() {
    settle();
    ledger_.tally().forced = !ledger_.complete();
    tree_.settle_on_best(ledger_, was_taken());
  }

  void rebase(double origin) {
    relay_.rebase(origin);
    for (Withholder& withholder : withholders_) withholder.moved_at -= origin;
  }

 protected:
  /// Records the blocks whose fate can no longer change, given that nobody mines below `floor`. No
  /// result depends on when this is done.
  void settle(Tip floor) {
    tree_.settle(floor, ledger_, was_taken());
    BlockId first = tree_.root();
    if (ledger_.uncle_tracker) first = ledger_.uncle_tracker->forget_below(tree_.height_of(first));
    relay_.forget(tree_.tip_of(tree_.root()), first);
    relay_.breaker().forget_before(first);
    left_open_ = tree_.size();
  }

  /// One that is honest for the time being, and has no branch of its own, is a node like any other.
  bool breaks_ties_as_all(const Withholder& withholder) const {
    return race_.ties->is_even() && withholder.is_in_step();
  }

  const Race& race_;
  const Timeline& timeline_;
  Ledger& ledger_;
  Relay relay_;
  BlockTree tree_;
  Withholders withholders_;

 private:
  /// Whether the miner's hashers have yet to hear that its node has moved to `tip`.
  bool is_lagging(BlockId id, MinerId miner, const Tip& tip) {
    if (race_.lags.empty()) return false;
    const double lag = race_.lag_of(miner, core::fraction_of(core::split_mix(host_seed_ + id)));
    if (lag == 0) return false;
    const double heard = timeline_.now - lag;
    if (const Withholder* withholder = withholders_.find(miner))
      return withholder->moved_at > heard;
    return !relay_.had_by(miner, tip, heard);
  }

  Affected lose(BlockId id, const Discovery& discovery) {
    const auto& [miner, parent, proof] = discovery;
    const Tip block = tree_.add_lagged(discovery, timeline_.since_genesis());
    if (ledger_.uncle_tracker) ledger_.uncle_tracker->add_unsent(block, parent.id);
    if (ledger_.counts(id)) ledger_.lagged.add(id, miner);
    return {.everyone = true};
  }

  /// An honest miner publishes its block at once. A withholder does as its strategy says.
  Affected extend(BlockId id, const Discovery& discovery) {
    const auto& [miner, parent, proof] = discovery;
    const Tip block = tree_.add(discovery, timeline_.since_genesis());
    if (ledger_.uncle_tracker) {
      ledger_.uncle_tracker->add(block, parent.id, miner,
                                 [&](Tip uncle) { return relay_.has_reached(uncle, miner); });
    }
    if (Withholder* withholder = withholders_.find(miner)) {
      tree_.set_adoption(id, Adoption::no);
      withholder->moved_at = timeline_.now;
      withholder->follow_schedule(timeline_.since_genesis());
      if (withholder->found(block).published) publish(*withholder);
      return {.everyone = true};
    }
    if (ledger_.counts(id)) withholders_.count_ties(parent, ledger_.tally().ties);
    return relay_.publish(miner, block, 0);
  }

  void publish(const Withholder& withholder, double pause = 0) {
    const Tip block = withholder.published();
    relay_.publish(withholder.miner(), block, pause);
    const auto public_tip = [this](MinerId miner) { return relay_.tip_of(miner); };
    if (block.id > tree_.root())
      tree_.set_adoption(block.id, withholders_.adoption_of_last(withholder, public_tip));
  }

  void settle() { settle(floor()); }
  bool is_ending() const { return tree_.newest() >= race_.last_counted(); }

  /// Settling looks at every open block, and on a graph at every miner's node.
  bool is_time_to_settle() const {
    const std::size_t nodes = race_.network ? race_.network->mining_nodes.size() : 0;
    return tree_.size() > left_open_ + left_open_ / 4 + (is_ending() ? 0 : 32 + nodes);
  }

  BlockTree::WasTaken was_taken() {
    if (!ledger_.adopted_forks) return {};
    return [this](Tip block) { return relay_.was_taken(block); };
  }

  std::uint64_t host_seed_;
  std::size_t left_open_ = 0;  ///< blocks, by the last settling
};

}  // namespace hashrace::sim
