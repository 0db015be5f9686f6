// What real nodes do: extend the best block seen, as fork_choice.hpp defines it. Stale blocks are
// the blocks off the final chain. `Relay` says how blocks travel.
#pragma once

#include "sim/engine/block_tree.hpp"
#include "sim/engine/direct_relay.hpp"
#include "sim/engine/parts.hpp"
#include "sim/engine/withholder.hpp"

namespace hashrace::sim {

template <BlockRelay Relay>
  requires QueuedRelay<Relay> || PollingRelay<Relay>
class LongestChainRule {
 public:
  /// Whether the engine asks for deliveries and settling, in place of events.
  static constexpr bool polled = PollingRelay<Relay>;
  static constexpr bool lazy = LazyRelay<Relay>;

  LongestChainRule(const Race& race, std::uint64_t replication, const PlayOptions& options,
                   const Block& genesis, Timeline& timeline, Ledger& ledger)
      : race_(race),
        timeline_(timeline),
        ledger_(ledger),
        relay_(race, replication, timeline, options),
        tree_(genesis, race.retarget),
        tie_seed_(core::Random(race.seed, core::Purpose::ties, replication)()) {
    for (const Deviant& deviant : race.deviants) withholders_.emplace_back(deviant, tree_);
    if constexpr (lazy) relay_.report_to(uncle_tracker());
  }
  LongestChainRule(const LongestChainRule&) = delete;
  LongestChainRule& operator=(const LongestChainRule&) = delete;

  Block parent_for(MinerId miner) const {
    const auto withholder = std::ranges::find(withholders_, miner, &Withholder::miner);
    return tree_[(withholder != withholders_.end() ? withholder->tip() : honest_parent(miner)).id];
  }

  /// Appends miners, in any order and maybe twice, so that all the others mine on one block. It
  /// returns false instead if that would take more than about `most`.
  bool list_on_other_tips(std::vector<MinerId>& miners, std::size_t most) const
    requires std::same_as<Relay, DirectRelay>
  {
    if (tree_.size() > most) return false;
    for (const Withholder& each : withholders_) {
      if (each.gamma() && each.tie() && ties(each.tie()->rival, relay_.floor())) return false;
      miners.push_back(each.miner());
    }
    for (std::size_t i = 1; i < tree_.size(); ++i) miners.push_back(tree_[tree_.root() + i].miner);
    return true;
  }

  std::uint32_t easiest_bits() const { return tree_.easiest_bits(); }

  Affected found(BlockId id, MinerId finder) {
    Withholder* const withholder = withholder_of(finder);
    Affected affected{.everyone = true};
    if (withholder == nullptr) {
      const Tip parent = honest_parent(finder);
      count_tie(id, parent);
      affected = send(finder, add(parent, finder));
    } else {
      const Tip tip = add(withholder->tip(), finder);
      tree_.set_adopted(tip.id, false);
      publish(*withholder, withholder->found(tip));
    }
    // A network with long delays is almost never agreed, so prune whenever the tree has doubled.
    if (tree_.size() >= prune_at_ || agreed()) accept();
    return affected;
  }

  Affected handle(const Delivery& delivery) {
    const bool unseen =
        uncle_tracker() != nullptr && uncle_tracker()->see(delivery.block.id, delivery.node);
    if (!relay_.receive(delivery)) {
      const auto is_here = [&](const Withholder& each) {
        return relay_.reaches(delivery, each.miner());
      };
      if (unseen && std::ranges::none_of(withholders_, is_here)) relay_.pass_on(delivery);
      return {};
    }
    Affected affected = relay_.receivers(delivery);
    if (!withholders_.empty()) note_adoptions(delivery.block, affected, tip_now());
    bool adopted = true;
    double lag = 0;
    for (Withholder& withholder : withholders_) {
      lag += race_.answer_lag;  // so that of two answers, the one of the miner listed first leads
      if (!relay_.reaches(delivery, withholder.miner())) continue;
      const auto reaction = withholder.heard(delivery.block);
      adopted = reaction.adopted;
      affected.everyone |= reaction.published;  // a tie can move honest miners
      publish(withholder, reaction, lag);
    }
    if (adopted) relay_.pass_on(delivery);
    if (agreed()) accept();
    return affected;
  }

  Affected handle(const Forecast& forecast)
    requires lazy
  {
    if (const std::optional<Delivery> delivery = relay_.confirm(forecast)) return handle(*delivery);
    if (agreed()) accept();
    return {};
  }

  /// Before an event at `time`.
  void pass_time(double time) {
    if constexpr (lazy) {
      relay_.pass_time(
          time, [this](const Tip& block) { return may_bring_adoption(block); },
          [this](const Delivery& delivery) {
            note_adoptions(delivery.block, relay_.receivers(delivery),
                           [&](MinerId /*miner*/) { return delivery.block; });
          });
    }
  }

  /// Before a draw at `time`, which no event precedes: settles what would be settled by then.
  void wait_until(double time) {
    if constexpr (lazy) {
      const bool open = race_.settling_shows() && !agreed();
      pass_time(time);
      if (!open || !tree_.has_one_top()) return;
      const auto is_behind = [this](const Withholder& each) {
        return beats(tree_.top(), each.tip());
      };
      if (std::ranges::any_of(withholders_, is_behind)) return;
      relay_.update_floor_if_at(tree_.top());
      if (agreed()) handle(Acceptance{});
    }
  }

  /// Moves the clock on to `time`, through the deliveries that are due by then.
  void deliver_until(double time)
    requires polled
  {
    while (relay_.next_arrival() <= time) {
      timeline_.now = relay_.next_arrival();
      handle(relay_.land());
    }
    timeline_.now = time;
  }

  /// Delivers and finds in turn. The first solution becomes block `id`.
  [[gnu::flatten, gnu::noinline]] void find_all(BlockId id, std::span<const Solution> solutions)
    requires polled
  {
    relay_.forget_landed();
    if (withholders_.empty()) return find_all_honestly(solutions);
    for (std::size_t i = 0; i < solutions.size(); ++i) {
      const auto [time, finder] = solutions[i];
      deliver_until(time);
      const bool uncontested = is_common_tip(finder) && i + 1 < solutions.size() &&
                               relay_.is_clear_until(finder, solutions[i + 1].time);
      if (!uncontested) {
        found(id + i, finder);
        continue;
      }
      const Tip tip = add(relay_.floor(), finder);
      relay_.jump_to(tip);
      withholders_.front().jump_to(tip);
    }
    if (tree_.size() >= prune_at_) accept();
  }

  Affected handle(Acceptance /*acceptance*/) {
    if constexpr (lazy) {
      if (race_.settling_shows() && !agreed()) relay_.update_floor();
    }
    tree_.settle(floor(), ledger_);
    // A large tree grows by less, to save memory, unless the moment of settling decides later
    // draws.
    const std::size_t size = tree_.size();
    const std::size_t growth = size < 65536 || tree_.retargets() ? size : size / 4;
    prune_at_ = agreed() ? smallest_pruned_ : std::max(smallest_pruned_, size + growth);
    if (uncle_tracker() != nullptr) uncle_tracker()->forget_below(tree_.height_of(tree_.root()));
    // What is in flight is then news to nobody, but for uncles, which a lazy relay finds without
    // events.
    if (agreed() && (lazy || uncle_tracker() == nullptr)) timeline_.queue.clear();
    if constexpr (lazy) {
      if (agreed()) relay_.agree_on(tree_.top());
      if (uncle_tracker() != nullptr) relay_.forget_before(uncle_tracker()->oldest());
    }
    return {};
  }

  /// The block that everyone mines on, if nothing is in doubt.
  std::optional<Block> consensus() const {
    if (!agreed() || !tree_.all_recorded() || some_may_trail_) return std::nullopt;
    if (uncle_tracker() != nullptr && uncle_tracker()->has_citable(tree_.root()))
      return std::nullopt;
    return tree_[tree_.root()];
  }

  /// No earlier block is yet to be recorded, or to become a miner's tip.
  BlockId oldest() const { return tree_.root(); }

  /// For a shortcut on which the target moves.
  BlockTree& tree() { return tree_; }

  void jump_to(const Block& tip) {
    relay_.jump_to(tip.tip());
    for (Withholder& withholder : withholders_) withholder.jump_to(tip.tip());
    tree_.reset(tip);
    if (uncle_tracker() != nullptr) uncle_tracker()->reset(tip);
  }

  void stop_withholding() {
    for (Withholder& withholder : withholders_) publish(withholder, withholder.reform());

    if (agreed()) accept();
  }

  /// The race may end at any block from here.
  void watch_for_end() {
    if (polled) prune_at_ = smallest_pruned_ = 2;
  }

  void force_settlement() {
    if constexpr (requires { relay_.spare_idle_relays(); }) relay_.spare_idle_relays();
    tree_.settle(floor(), ledger_);
    ledger_.tally().forced = !ledger_.complete();
    tree_.settle_on_best(ledger_);
  }

  void rebase(double origin) { relay_.rebase(origin); }

 private:
  /// Whether a lone deviant would just adopt this miner's next block, as in the shortcut.
  bool is_common_tip(MinerId finder) const {
    const Withholder& first = withholders_.front();
    const Tip common = relay_.floor();
    return ((first.miner() != finder) & (first.tip().id == common.id)) &&
           withholders_.size() == 1 && !some_may_trail_ && relay_.tip_of(finder).id == common.id &&
           !(first.tie() && ties(first.tie()->rival, common));
  }

  void find_all_honestly(std::span<const Solution> solutions) {
    for (std::size_t i = 0; i < solutions.size(); ++i) {
      const auto [time, finder] = solutions[i];
      while (relay_.next_arrival() <= time) relay_.receive(relay_.land());
      timeline_.now = time;
      const Tip tip = add(relay_.tip_of(finder), finder);
      if (i + 1 < solutions.size() && relay_.is_clear_until(finder, solutions[i + 1].time)) {
        relay_.jump_to(tip);
      } else {
        relay_.publish(finder, tip);
      }
    }
    if (tree_.size() >= prune_at_) accept();
  }

  UncleTracker* uncle_tracker() const {
    return !polled && ledger_.uncle_tracker ? &*ledger_.uncle_tracker : nullptr;
  }

  Affected send(MinerId miner, const Tip& block, double lag = 0) {
    if (uncle_tracker() != nullptr) uncle_tracker()->publish(block.id, miner);
    return relay_.publish(miner, block, lag);
  }

  Tip add(const Tip& parent, MinerId finder) {
    if (uncle_tracker() != nullptr) {
      if constexpr (lazy) relay_.show_blocks_to(finder);
      uncle_tracker()->add(parent.id, finder);
    }
    const double time = timeline_.origin + timeline_.now;
    return polled ? tree_.add_plain(parent, finder, time) : tree_.add(parent, finder, time);
  }

  void accept() {
    if constexpr (polled) {
      handle(Acceptance{});
    } else {
      if constexpr (lazy) {
        if (race_.settling_shows() && !agreed()) relay_.expect_update();
      }
      timeline_.queue.push(timeline_.now, Acceptance{});
    }
  }

  /// Nobody mines on a worse block than this any more.
  Tip floor() const {
    Tip worst = relay_.floor();
    for (const Withholder& each : withholders_) worst = worse(worst, each.tip());
    return worst;
  }

  bool agreed() const {
    if constexpr (polled) {
      return false;  // it settles in bulk, and need not know
    } else {
      const Tip top = tree_.top();
      return tree_.has_one_top() && relay_.everyone_at(top) && ties(floor(), top);
    }
  }

  void publish(const Withholder& withholder, Withholder::Reaction reaction, double lag = 0) {
    if (!reaction.published) return;
    send(withholder.miner(), withholder.published(), lag);
    if (withholder.gamma() > 0.0)
      note_adoption(withholder.published().id, {.everyone = true}, tip_now());
  }

  auto tip_now() const {
    return [this](MinerId miner) { return relay_.tip_of(miner); };
  }

  bool is_unadopted(BlockId id) const { return id > tree_.root() && !tree_.is_adopted(id); }

  /// A deviant's block is adopted once it is what some honest miner mines on.
  void note_adoption(BlockId id, const Affected& who, const auto& tip_of) {
    if (!is_unadopted(id)) return;
    const std::size_t count = who.everyone ? race_.hash_shares.size() : who.miners.size();
    for (MinerId i = 0; i < count; ++i) {
      const MinerId miner = who.everyone ? i : who.miners[i];
      if (withholder_of(miner) == nullptr && side_taken(miner, tip_of(miner)) == id)
        return tree_.set_adopted(id, true);
    }
  }

  void note_adoptions(const Tip& delivered, const Affected& receivers, const auto& tip_of) {
    note_adoption(delivered.id, receivers, tip_of);
    const Withholder& first = withholders_.front();
    if (first.gamma() > 0.0 && first.tie()) note_adoption(first.tie()->own, receivers, tip_of);
  }

  /// Whether note_adoptions() could find one when this block is delivered.
  bool may_bring_adoption(const Tip& block) const {
    const Withholder& first = withholders_.front();
    return is_unadopted(block.id) ||
           (first.gamma() > 0.0 && first.tie() && ties(first.tie()->rival, block) &&
            is_unadopted(first.tie()->own));
  }

  Withholder* withholder_of(MinerId miner) {
    for (Withholder& each : withholders_) {
      if (each.miner() == miner) return &each;
    }
    return nullptr;
  }

  /// With a given γ, each honest miner takes a side for the length of a tie. The side is a pure
  /// function of the tie and the miner, because real work needs it before any hashing.
  BlockId side_taken(MinerId miner, Tip tip) const {
    for (const Withholder& withholder : withholders_) {
      const auto& tie = withholder.tie();
      if (!withholder.gamma() || !tie || !ties(tie->rival, tip)) continue;
      const double side = core::Random(tie_seed_ + tie->own, core::Purpose::ties, miner).fraction();
      if (side < *withholder.gamma()) return tie->own;
      if (tip.id == tie->own) return tie->rival.id;
    }
    return tip.id;
  }

  Tip honest_parent(MinerId miner) const {
    Tip tip = relay_.tip_of(miner);
    tip.id = side_taken(miner, tip);  // both sides have the same work
    return tip;
  }

  void count_tie(BlockId id, const Tip& parent) {
    for (std::size_t i = 0; i < withholders_.size() && ledger_.counts(id); ++i) {
      const auto& tie = withholders_[i].tie();
      if (!tie || !ties(tie->rival, parent)) continue;
      TieCount& count = ledger_.tally().ties[i];
      ++count.found;
      if (parent.id == tie->own) ++count.followed;
    }
  }

  const Race& race_;
  Timeline& timeline_;
  Ledger& ledger_;
  mutable Relay relay_;  ///< a lazy one may flood in order to answer
  BlockTree tree_;
  std::vector<Withholder> withholders_;
  std::uint64_t tie_seed_;
  bool some_may_trail_ = std::ranges::any_of(race_.deviants, &Deviant::may_trail);
  std::size_t smallest_pruned_ = polled ? 512 : 32;
  std::size_t prune_at_ = smallest_pruned_;
};

}  // namespace hashrace::sim
