#include "sim/analysis/double_spend/attempts.hpp"

#include <boost/random/exponential_distribution.hpp>

#include "sim/analysis/double_spend/direct_chain.hpp"
#include "sim/engine/direct_relay.hpp"
#include "sim/engine/graph_relay.hpp"
#include "sim/engine/parts.hpp"
#include "sim/engine/route_relay.hpp"

namespace hashrace::sim {
namespace {

/// The honest miners' chain. Only heights matter, so they stand for work and there is no tree.
template <BlockRelay Relay>
class HonestChain {
 public:
  HonestChain(const Race& race, MinerId attacker, std::uint64_t replication)
      : race_(race), relay_(race, replication, timeline_) {
    std::vector<double> shares = race.hash_shares;
    shares[attacker] = 0;
    finders_ = core::WeightedChoice(shares);
  }

  Height height() const { return top_.work.low - start_; }
  double now() const { return timeline_.now; }

  /// All begin from one new block, with nothing in flight.
  void restart() {
    top_ = {++last_id_, {.low = start_ = top_.work.low + 1}};
    relay_.jump_to(top_);
    if (timeline_.now > 1e4 * race_.block_interval) relay_.rebase(std::exchange(timeline_.now, 0));
  }

  /// Waits for the next block, of `rate` in a block interval, and draws the honest miner whose it
  /// would be. Returns whether it would then add to the height.
  bool wait(core::Random& random, double rate = 1) {
    const double time =
        timeline_.now +
        race_.block_interval / rate * boost::random::exponential_distribution<double>()(random);
    while (relay_.next_delivery() <= time) {
      timeline_.now = relay_.next_delivery();
      relay_.deliver();
    }
    timeline_.now = time;
    finder_ = finders_.pick(random());
    parent_ = relay_.tip_of(finder_);
    return ties(parent_, top_);
  }

  /// That miner does find it.
  void find() {
    const Tip block{++last_id_, {.low = parent_.work.low + 1}};
    top_ = better(top_, block);
    relay_.publish(finder_, block, 0);
    // Only heights matter, so the floor can stand for the block that all tips descend from.
    if (last_id_ % 1024 == 0) relay_.forget(relay_.floor(), last_id_);
  }

 private:
  const Race& race_;
  Timeline timeline_;
  Relay relay_;
  core::WeightedChoice finders_;
  Tip top_;
  Height start_ = 0;
  BlockId last_id_ = 0;
  MinerId finder_ = 0;
  Tip parent_;
};

auto on_honest_chain(const Race& race, MinerId attacker, std::uint64_t stream,
                     const PlayOptions& options, const auto& use) {
  if (!race.network) return use(HonestChain<DirectRelay>(race, attacker, stream));
  if (options.shortcut && RouteRelay::suits(race))
    return use(HonestChain<RouteRelay>(race, attacker, stream));
  return use(HonestChain<GraphRelay>(race, attacker, stream));
}

/// Without `give_up`, an attempt still ends once the attacker needs this many blocks. After very
/// many confirmations that is well beyond the spread of its lead, which grows with their root.
Height hopeless_at(std::uint64_t confirmations) {
  return std::max<Height>(200, std::lround(8 * std::sqrt(static_cast<double>(confirmations))));
}

enum class Ending { sure_to_win, given_up, hopeless };

/// Plays a chain that has been restarted, and multiplies `weight` by that of its blocks.
Ending race_to_the_end(auto& chain, double share, const Attack& attack, Height hopeless,
                       core::Random& random, double& weight) {
  const auto& [confirmations, head_start, give_up] = attack.terms;
  const Tilts early(share, attack.early_share);
  const Tilts late(share, attack.late_share);
  // Once its chain is longer than the confirmations too, it need only wait for them.
  for (Height own = head_start; own <= std::max(chain.height(), confirmations);) {
    const bool confirmed = chain.height() >= confirmations;
    if (give_up && chain.height() + 1 >= own + *give_up) return Ending::given_up;
    if (!give_up && confirmed && chain.height() + 1 >= own + hopeless) return Ending::hopeless;
    const Tilts& tilts = confirmed ? late : early;
    if constexpr (std::is_same_v<decltype(chain), DirectChain&>) {
      // No fewer blocks than these could change any answer above.
      Height blocks = std::max(chain.height(), confirmations) + 1 - own;
      if (!confirmed) blocks = std::min(blocks, confirmations - chain.height());
      if (give_up || confirmed)
        blocks = std::min(blocks, own + give_up.value_or(hopeless) - chain.height() - 1);
      own += chain.play(blocks, tilts, random, weight);
    } else {
      const Tilt& tilt = chain.wait(random) ? tilts.adding : tilts.stale;
      const Height gained = random.fraction() < tilt.chance ? 1 : 0;
      weight *= tilt.weights[gained];
      own += gained;
      if (gained == 0) chain.find();
    }
  }
  return Ending::sure_to_win;
}

/// Adds one attempt to `weights`.
void attempt_once(auto& chain, double share, const Attack& attack, core::Random& random,
                  Weights& weights) {
  const Height hopeless = hopeless_at(attack.terms.confirmations);
  chain.restart();
  ++weights.attempts;
  double weight = 1;
  const Ending ending = race_to_the_end(chain, share, attack, hopeless, random, weight);
  if (ending == Ending::hopeless)
    weights.cut_off += weight * std::pow(attack.odds, static_cast<double>(hopeless - 1));
  if (ending != Ending::sure_to_win) return;
  weights.sum += weight;
  weights.squares += weight * weight;
  weights.largest = std::max(weights.largest, weight);
}

/// The attacker's blocks no longer matter, so only the honest ones are drawn.
void await_confirmations(auto& chain, double share, Height confirmations, core::Random& random) {
  while (chain.height() < confirmations) {
    if constexpr (std::is_same_v<decltype(chain), DirectChain&>) {
      double unused = 1;
      chain.play(confirmations - chain.height(), Tilts(share, 0), random, unused, 1 - share);
    } else {
      chain.wait(random, 1 - share);
      random();
      chain.find();
    }
  }
}

/// Adds one attempt to `times`. Those that come back from far behind take longest, and so weigh
/// more in a time than in a chance.
void time_once(auto& chain, const Race& race, const Attack& attack, core::Random& random,
               Times& times) {
  if (times.unfinished) return;
  const double share = race.hash_shares[attack.attacker];
  const Height confirmations = attack.terms.confirmations;
  chain.restart();
  const double start = chain.now();
  double weight = 1;
  const Ending ending =
      race_to_the_end(chain, share, attack, hopeless_at(confirmations) + 2000, random, weight);
  if (ending == Ending::sure_to_win) {
    await_confirmations(chain, share, confirmations, random);
  } else {
    weight = 0;
  }
  const double time = (chain.now() - start) / race.block_interval;
  times.of_successes.add(weight * time, weight);
  times.largest = std::max(times.largest, weight);
  times.of_all.add(time, 1);
  times.unfinished = ending == Ending::hopeless;
}

/// Calls `once(chain)` for each of the attack's attempts.
void attempt_all(const Race& race, const Attack& attack, std::uint64_t stream,
                 const PlayOptions& options, const auto& once) {
  const auto play_on = [&](auto chain) {
    for (std::uint64_t done = 0; done < attack.attempts;) {
      const std::uint64_t some =
          std::min<std::uint64_t>(race.network ? 1 : 16, attack.attempts - done);
      for (std::uint64_t i = 0; i < some; ++i, ++done) once(chain);
      if (options.progress == nullptr) continue;
      options.progress->blocks.fetch_add(some * attack.blocks_each(), std::memory_order_relaxed);
      if (options.progress->cancelled) throw Cancelled{};
    }
  };
  if (options.shortcut && !race.network) return play_on(DirectChain(race, attack.attacker));
  on_honest_chain(race, attack.attacker, stream, options, play_on);
}

/// Each number of confirmations has draws of its own, in each replication.
std::uint64_t stream_of(std::uint64_t replication, std::uint64_t confirmations) {
  return confirmations << 44U | replication;
}

}  // namespace

Weights attempt(const Race& race, const Attack& attack, std::uint64_t replication,
                const PlayOptions& options) {
  const std::uint64_t stream = stream_of(replication, attack.terms.confirmations);
  core::Random random(race.seed, core::Purpose::attempts, stream);
  Weights weights;
  attempt_all(race, attack, stream, options, [&](auto& chain) {
    attempt_once(chain, race.hash_shares[attack.attacker], attack, random, weights);
  });
  return weights;
}

void Times::add(const Times& more) {
  of_successes.add(more.of_successes);
  largest = std::max(largest, more.largest);
  of_all.add(more.of_all);
  unfinished |= more.unfinished;
}

Times time_attempts(const Race& race, const Attack& attack, std::uint64_t stream,
                    const PlayOptions& options) {
  core::Random random(race.seed, core::Purpose::timed_attempts, stream);
  Times times;
  // The relay's draws must differ from those of attempt().
  attempt_all(race, attack, ~stream, options,
              [&](auto& chain) { time_once(chain, race, attack, random, times); });
  return times;
}

std::uint64_t honest_height(const Race& race, MinerId attacker, std::uint64_t blocks,
                            std::uint64_t draw) {
  core::Random random(race.seed, core::Purpose::honest_growth, draw);
  return on_honest_chain(race, attacker, 0, {}, [&](auto chain) {
    for (std::uint64_t i = 0; i < blocks; ++i) {
      chain.wait(random, 1 - race.hash_shares[attacker]);
      chain.find();
    }
    return chain.height();
  });
}

}  // namespace hashrace::sim
