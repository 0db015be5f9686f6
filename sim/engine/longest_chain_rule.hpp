// What real nodes do: extend the best block seen, as fork_choice.hpp defines it. Orphans are the
// blocks off the final chain. `Relay` says how blocks travel.
#pragma once

#include "sim/engine/block_tree.hpp"
#include "sim/engine/withholder.hpp"

namespace hashrace::sim {

template <class Relay>
class LongestChainRule {
 public:
  LongestChainRule(const Race& race, std::uint64_t replication, Block genesis, Timeline& timeline,
                   Ledger& ledger)
      : timeline_(timeline),
        ledger_(ledger),
        relay_(race, timeline),
        tree_(std::move(genesis), race.retarget),
        tie_seed_(core::Random(race.seed, core::Purpose::ties, replication)()) {
    for (const Deviant& deviant : race.deviants) withholders_.emplace_back(deviant, tree_);
  }
  LongestChainRule(const LongestChainRule&) = delete;
  LongestChainRule& operator=(const LongestChainRule&) = delete;

  const Block& parent_for(MinerId miner) const {
    for (const Withholder& withholder : withholders_) {
      if (withholder.miner() == miner) return tree_[withholder.tip().id];
    }
    return tree_[honest_parent(miner)];
  }

  std::uint32_t easiest_bits() const { return tree_.easiest_bits(); }

  Affected found(Block block) {
    const Tip tip = block.tip();
    const MinerId finder = block.miner;
    const auto withholder = std::ranges::find(withholders_, finder, &Withholder::miner);
    if (withholder == withholders_.end()) count_tie(block);
    tree_.add(std::move(block));
    Affected affected{.everyone = true};
    if (withholder == withholders_.end()) {
      affected = relay_.publish(finder, tip);
    } else {
      publish(*withholder, withholder->found(tip));
    }
    // A network with long delays is almost never agreed, so prune whenever the tree has doubled.
    if (agreed() || tree_.size() >= prune_at_) timeline_.queue.push(timeline_.now, Acceptance{});
    return affected;
  }

  Affected handle(const Delivery& delivery) {
    if (!relay_.receive(delivery)) return {};
    Affected affected = relay_.receivers(delivery);
    bool adopted = true;
    for (Withholder& withholder : withholders_) {
      if (!relay_.reaches(delivery, withholder.miner())) continue;
      const auto reaction = withholder.heard(delivery.block);
      adopted = reaction.adopted;
      affected.everyone |= reaction.published.has_value();  // a tie can move honest miners
      publish(withholder, reaction);
    }
    if (adopted) relay_.pass_on(delivery);
    if (agreed()) timeline_.queue.push(timeline_.now, Acceptance{});
    return affected;
  }

  Affected handle(Acceptance /*acceptance*/) {
    tree_.settle(floor(), ledger_);
    prune_at_ = agreed() ? smallest_pruned : std::max(smallest_pruned, 2 * tree_.size());
    if (agreed()) timeline_.queue.clear();  // whatever is in flight is news to nobody
    return {};
  }

  /// The block that everyone mines on, if nothing is in doubt.
  const Block* consensus() const {
    return agreed() && tree_.all_recorded() ? &tree_.root() : nullptr;
  }

  void jump_to(const Block& tip) {
    relay_.jump_to(tip.tip());
    for (Withholder& withholder : withholders_) withholder.jump_to(tip.tip());
    tree_.reset(tip);
  }

  void stop_withholding() {
    for (Withholder& withholder : withholders_) publish(withholder, withholder.reform());
    if (agreed()) timeline_.queue.push(timeline_.now, Acceptance{});
  }

  void force_settlement() {
    tree_.settle(floor(), ledger_);
    ledger_.tally().forced = !ledger_.complete();
    tree_.settle_on_top(ledger_);
  }

  void rebase(double origin) { relay_.rebase(origin); }

 private:
  static constexpr std::size_t smallest_pruned = 32;

  /// Nobody mines on a worse block than this any more.
  Tip floor() const {
    Tip worst = relay_.floor();
    for (const Withholder& each : withholders_) worst = worse(worst, each.tip());
    return worst;
  }

  bool agreed() const {
    const Tip top = tree_.top();
    return tree_.has_one_top() && relay_.everyone_at(top) && ties(floor(), top);
  }

  void publish(const Withholder& withholder, const Withholder::Reaction& reaction) {
    if (reaction.published) relay_.publish(withholder.miner(), *reaction.published);
  }

  /// With a given γ, each honest miner takes a side for the length of a tie. The side is a pure
  /// function of the tie and the miner, because real work needs it before any hashing.
  BlockId honest_parent(MinerId miner) const {
    const Tip tip = relay_.tip_of(miner);
    for (const Withholder& withholder : withholders_) {
      const auto& tie = withholder.tie();
      if (!withholder.gamma() || !tie || !ties(tie->rival, tip)) continue;
      const double side = core::Random(tie_seed_ + tie->own, core::Purpose::ties, miner).fraction();
      if (side < *withholder.gamma()) return tie->own;
      if (tip.id == tie->own) return tie->rival.id;
    }
    return tip.id;
  }

  void count_tie(const Block& block) {
    for (std::size_t i = 0; i < withholders_.size() && ledger_.counts(block.id); ++i) {
      const auto& tie = withholders_[i].tie();
      if (!tie || !ties(tie->rival, tree_[block.parent].tip())) continue;
      TieCount& count = ledger_.tally().ties[i];
      ++count.found;
      if (block.parent == tie->own) ++count.followed;
    }
  }

  Timeline& timeline_;
  Ledger& ledger_;
  Relay relay_;
  BlockTree tree_;
  std::vector<Withholder> withholders_;
  std::uint64_t tie_seed_;
  std::size_t prune_at_ = smallest_pruned;
};

}  // namespace hashrace::sim
