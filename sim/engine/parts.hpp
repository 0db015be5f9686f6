// What the engine needs of its interchangeable parts.
#pragma once

#include <concepts>

#include "sim/engine/ledger.hpp"
#include "sim/engine/power.hpp"
#include "sim/engine/tie_breaker.hpp"

namespace hashrace::sim {

/// Carries blocks between miners under the longest-chain rule, and knows what each has.
template <class Relay>
concept BlockRelay =
    std::constructible_from<Relay, const Race&, std::uint64_t, const Timeline&> &&
    requires(Relay relay, MinerId miner, Tip block, Delivery delivery, BlockId id, double seconds) {
      // The best public block that a miner has, with ties broken by this.
      { relay.tip_of(miner) } -> std::same_as<Tip>;
      { relay.breaker() } -> std::same_as<TieBreaker&>;
      // With lags: whether it had a block as good as that tip by an earlier time.
      { relay.had_by(miner, block, seconds) } -> std::same_as<bool>;
      // Every miner has a block at least as good as this one.
      { relay.floor() } -> std::same_as<Tip>;
      // The block leaves its miner after so many seconds, which only a graph tells from none.
      { relay.publish(miner, block, seconds) } -> std::same_as<Affected>;
      { relay.next_delivery() } -> std::same_as<double>;
      // The next time at which a miner's tip changes without one.
      { relay.next_change() } -> std::same_as<double>;
      // Makes the next delivery, and returns it if it beats all that its receivers had, or under
      // an even tie rule if it is a new tie.
      { relay.deliver() } -> std::same_as<std::optional<Delivery>>;
      { relay.reaches(delivery, miner) } -> std::same_as<bool>;
      { relay.receivers(delivery) } -> std::same_as<Affected>;
      // A deviant sends on what has just been delivered to it. Other nodes need not be told to.
      relay.pass_on(delivery);
      // With uncles: whether this very block has come to a miner.
      { relay.has_reached(block, miner) } -> std::same_as<bool>;
      // Whether a block that a deviant published has ever been an honest miner's tip.
      { relay.was_taken(block) } -> std::same_as<bool>;
      // All tips descend from this block, and none before that id will be asked about.
      relay.forget(block, id);
      // Everyone has this block, and nothing is in flight.
      relay.jump_to(block);
      // Times are measured from this much later.
      relay.rebase(seconds);
    };

/// Tells a source what each miner mines on.
template <class View>
concept TipView = requires(View view, MinerId miner, BlockId id) {
  { view.tip_of(miner) } -> std::same_as<Tip>;
  // The target for the children of such a tip.
  { view.bits_after(id) } -> std::same_as<std::uint32_t>;
  // Nobody will mine on a worse block than this.
  { view.floor() } -> std::same_as<Tip>;
  // Unless a block is found, no tip changes before this time or the next delivery.
  { view.next_change() } -> std::same_as<double>;
};

/// Decides which blocks go stale, and records them in the ledger.
template <class Rule>
concept ChainRule =
    TipView<Rule> &&
    std::constructible_from<Rule, const Race&, std::uint64_t, const Timeline&, Ledger&> &&
    requires(Rule rule, Discovery discovery, BlockId id, double seconds) {
      { rule.found(id, discovery) } -> std::same_as<Affected>;
      // The block that has just been found.
      { rule.newest() } -> std::same_as<Block>;
      // One that is a miner's tip.
      { rule.block(id) } -> std::same_as<Block>;
      { rule.next_delivery() } -> std::same_as<double>;
      { rule.deliver() } -> std::same_as<Affected>;
      // No earlier block is yet to be recorded, or to become a miner's tip.
      { rule.oldest() } -> std::same_as<BlockId>;
      rule.stop_withholding();
      rule.force_settlement();
      rule.rebase(seconds);
    };

/// Decides who finds the next block, and when.
template <class Source, class Rule>
concept BlockSource = std::constructible_from<Source, const Race&, std::uint64_t,
                                              const PlayOptions&, Timeline&, const Power&> &&
                      requires(Source source, Rule rule, Block block, Affected affected, BlockId id,
                               double seconds, std::span<const MinerRange> changed) {
                        // The next discovery, if it comes before that time. It moves the clock on
                        // to it.
                        { source.next(rule, seconds) } -> std::same_as<std::optional<Discovery>>;
                        // Where the target can change: that discovery has made this block.
                        source.found(block);
                        // These miners' tips may have changed.
                        source.follow(affected, rule);
                        // These miners' schedules have changed their power.
                        source.repower(changed);
                        // With real work, the proof of a block that is yet to be recorded.
                        { source.proof_of(id) } -> std::same_as<std::shared_ptr<const Proof>>;
                        { source.hashes_so_far() } -> std::same_as<std::uint64_t>;
                        source.rebase(seconds);
                      };

}  // namespace hashrace::sim
