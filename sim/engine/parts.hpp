// What the engine needs of its interchangeable parts.
#pragma once

#include <concepts>

#include "sim/engine/race.hpp"

namespace hashrace::sim {

/// Carries blocks between miners under the longest-chain rule, and knows what each has seen.
template <class Relay>
concept BlockRelay =
    std::constructible_from<Relay, const Race&, std::uint64_t, Timeline&, const PlayOptions&> &&
    requires(Relay relay, MinerId miner, Tip block, Delivery delivery, double seconds) {
      // The best public block that a miner has seen; the first seen in a tie.
      { relay.tip_of(miner) } -> std::same_as<Tip>;
      // Every miner has a block at least as good as this one, which is not yet pruned.
      { relay.floor() } -> std::same_as<Tip>;
      // The block leaves its miner after so many seconds, which only a network tells from none.
      { relay.publish(miner, block, seconds) } -> std::same_as<Affected>;
      // Takes a delivery in, and returns whether it beats all that its receivers had.
      { relay.receive(delivery) } -> std::same_as<bool>;
      { relay.reaches(delivery, miner) } -> std::same_as<bool>;
      { relay.receivers(delivery) } -> std::same_as<Affected>;
      // Its receiver sends it on.
      relay.pass_on(delivery);
      // Everyone has this block, and nothing is in flight.
      relay.jump_to(block);
      // Times are measured from this much later.
      relay.rebase(seconds);
    };

/// Its deliveries are events in the queue, so it must tell when everyone has a block as good as
/// one.
template <class Relay>
concept QueuedRelay = BlockRelay<Relay> && requires(const Relay relay, Tip block) {
  { relay.everyone_at(block) } -> std::same_as<bool>;
};

/// It has events for few deliveries, and works the rest out when asked. So it must be told when
/// time passes, and its floor lags until it is updated.
template <class Relay>
concept LazyRelay = QueuedRelay<Relay> && requires(Relay relay, Forecast forecast, Tip block) {
  { relay.confirm(forecast) } -> std::same_as<std::optional<Delivery>>;
  relay.update_floor();
  relay.update_floor_if_at(block);
  relay.agree_on(block);
};

/// Thrown out of a replication whose draws have come to depend on the events that a lazy relay
/// leaves out.
struct NeedsEveryEvent {};

/// It keeps its own deliveries, and the engine asks for them before each discovery.
template <class Relay>
concept PollingRelay = BlockRelay<Relay> && requires(Relay relay, MinerId miner, double time) {
  { relay.next_arrival() } -> std::same_as<double>;
  { relay.land() } -> std::same_as<Delivery>;
  // Nothing is in flight, and a block that this miner sends now would arrive by then.
  { relay.is_clear_until(miner, time) } -> std::same_as<bool>;
  relay.forget_landed();
};

class Power;
struct MinerRange;

/// It draws at one rate, and schedules the next discovery if that comes before every other event.
template <class Source, class Rule>
concept SteadySource =
    requires(Source source, Timeline timeline, Rule rule) { source.schedule(timeline, rule); };

/// It asks a Power who is mining, and schedules the next discovery if that comes before every other
/// event and a limit.
template <class Source, class Rule>
concept PoweredSource = requires(Source source, Timeline timeline, Rule rule, const Power& power,
                                 double limit, std::span<const MinerRange> changed) {
  source.schedule(timeline, rule, power, limit);
  // These miners' power has changed.
  source.repower(changed, power, timeline);
};

/// Decides who finds the next block, and when.
template <class Source, class Rule>
concept BlockSource =
    std::constructible_from<Source, const Race&, std::uint64_t, const PlayOptions&, const Power*> &&
    (SteadySource<Source, Rule> || PoweredSource<Source, Rule>) &&
    requires(Source source, const Rule rule, Timeline timeline, Affected affected, MinerId finder,
             BlockId id, double seconds) {
      // These miners' tips may have changed.
      source.follow(affected, rule, timeline);
      // With real work, the proof of each block as it is found, until it is dropped.
      source.keep_proof(finder);
      { source.proof_of(id) } -> std::same_as<std::shared_ptr<const Proof>>;
      source.drop_proofs_before(id);
      { source.hashes_until(seconds) } -> std::same_as<std::uint64_t>;
      source.rebase(seconds);
    };

}  // namespace hashrace::sim
