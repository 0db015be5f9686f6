#include "sim/analysis/double_spend/attempts.hpp"

#include "sim/analysis/double_spend/direct_chain.hpp"
#include "sim/analysis/double_spend/honest_chain.hpp"
#include "sim/engine/direct_relay.hpp"
#include "sim/engine/graph_relay.hpp"
#include "sim/engine/route_relay.hpp"

namespace hashrace::sim {
namespace {

auto on_honest_chain(const Race& race, std::optional<MinerId> attacker, std::uint64_t stream,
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

/// How an attempt begins.
struct Opening {
  Height head_start = 0;
  double weight = 1;
  double cut_off = 0;  ///< as in Weights
};

/// Draws a standing lead. The lead is the most that the attacker has gained since any moment of the
/// past, and time is run forwards in place of backwards. The weight of a tilted race that gains n
/// blocks has as its mean the chance of a lead of n or more, so that of just n is a difference.
Opening draw_lead(auto& chain, const Race& race, const Attack& attack, Height hopeless,
                  core::Random& random) {
  const double share = race.hash_shares[attack.attacker];
  const Height enough = attack.terms.confirmations;  // a longer lead is no better
  Height lead = 0;
  double tried = 1;  // the chance of this choice
  for (; lead < enough && random.fraction() < attack.lead.odds; ++lead) tried *= attack.lead.odds;
  if (lead < enough) tried *= 1 - attack.lead.odds;

  chain.restart();
  double weight = 1;
  if (attack.lead.settling > 0) {
    chain.play(attack.lead.settling, Tilts(share, share), random, weight);
    chain.pause(race.block_interval * boost::random::exponential_distribution<double>()(random));
  }
  Opening opening{attack.terms.head_start + lead};
  const Tilts tilts(share, attack.lead.share);
  Height own = chain.height();
  const auto weight_of_gaining = [&](Height blocks) {
    while (weight > 0 && own < chain.height() + blocks) {
      const Height needed = chain.height() + blocks - own;
      if (needed >= hopeless + blocks) {
        opening.cut_off = std::exchange(weight, 0) / tried *
                          std::pow(attack.odds, static_cast<double>(needed - 1));
      } else {
        own += chain.play(std::min(needed, hopeless + blocks - needed), tilts, random, weight);
      }
    }
    return weight;
  };
  opening.weight = weight_of_gaining(lead) / tried;
  if (lead < enough) opening.weight -= weight_of_gaining(lead + 1) / tried;
  return opening;
}

/// Leaves the chain restarted.
Opening open_attempt(auto& chain, const Race& race, const Attack& attack, Height hopeless,
                     core::Random& random) {
  const Opening opening = attack.terms.standing ? draw_lead(chain, race, attack, hopeless, random)
                                                : Opening{attack.terms.head_start};
  chain.restart();
  return opening;
}

enum class Ending { sure_to_win, given_up, hopeless };

/// From `own` blocks ahead. Multiplies `weight` by that of its blocks.
Ending race_to_the_end(auto& chain, double share, const Attack& attack, Height own, Height hopeless,
                       core::Random& random, double& weight) {
  const Height confirmations = attack.terms.confirmations;
  const std::optional<Height> give_up = attack.terms.give_up;
  const Tilts early(share, attack.early_share);
  const Tilts late(share, attack.late_share);
  // Once its chain is longer than the confirmations too, it need only wait for them.
  while (own <= std::max(chain.height(), confirmations)) {
    const bool confirmed = chain.height() >= confirmations;
    if (give_up && chain.height() + 1 >= own + *give_up) return Ending::given_up;
    if (!give_up && confirmed && chain.height() + 1 >= own + hopeless) return Ending::hopeless;
    // No fewer blocks than these could change any answer above.
    Height blocks = std::max(chain.height(), confirmations) + 1 - own;
    if (!confirmed) blocks = std::min(blocks, confirmations - chain.height());
    if (give_up || confirmed)
      blocks = std::min(blocks, own + give_up.value_or(hopeless) - chain.height() - 1);
    own += chain.play(blocks, confirmed ? late : early, random, weight);
  }
  return Ending::sure_to_win;
}

/// Adds one attempt to `weights`.
void attempt_once(auto& chain, const Race& race, const Attack& attack, core::Random& random,
                  Weights& weights) {
  const Height hopeless = hopeless_at(attack.terms.confirmations);
  auto [head_start, weight, cut_off] = open_attempt(chain, race, attack, hopeless, random);
  ++weights.attempts;
  weights.cut_off += cut_off;
  const Ending ending = race_to_the_end(chain, race.hash_shares[attack.attacker], attack,
                                        head_start, hopeless, random, weight);
  if (ending == Ending::hopeless)
    weights.cut_off += std::abs(weight) * std::pow(attack.odds, static_cast<double>(hopeless - 1));
  if (ending != Ending::sure_to_win) return;
  weights.sum += weight;
  weights.squares += weight * weight;
  weights.largest = std::max(weights.largest, std::abs(weight));
}

/// The attacker's blocks no longer matter, so only the honest ones are drawn.
void await_confirmations(auto& chain, double share, Height confirmations, core::Random& random) {
  double unused = 1;
  while (chain.height() < confirmations)
    chain.play(confirmations - chain.height(), Tilts(share, 0), random, unused, 1 - share);
}

/// Adds one attempt to `times`. Those that come back from far behind take longest, and so weigh
/// more in a time than in a chance.
void time_once(auto& chain, const Race& race, const Attack& attack, core::Random& random,
               Times& times) {
  if (times.unfinished) return;
  const double share = race.hash_shares[attack.attacker];
  const Height confirmations = attack.terms.confirmations;
  const Height hopeless = hopeless_at(confirmations) + 2000;
  const Opening opening = open_attempt(chain, race, attack, hopeless, random);
  const double start = chain.now();
  double weight = opening.weight;
  const Ending ending =
      race_to_the_end(chain, share, attack, opening.head_start, hopeless, random, weight);
  if (ending == Ending::sure_to_win) {
    await_confirmations(chain, share, confirmations, random);
  } else {
    weight = 0;
  }
  const double time = (chain.now() - start) / race.block_interval;
  times.of_successes.add(weight * time, weight);
  times.largest = std::max(times.largest, std::abs(weight));
  times.of_all.add(opening.weight * time, opening.weight);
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
  const bool lags = !race.lags.empty() && race.lags[attack.attacker] > 0;
  if (options.shortcut && !race.network && !lags)
    return play_on(DirectChain(race, attack.attacker));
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
  attempt_all(race, attack, stream, options,
              [&](auto& chain) { attempt_once(chain, race, attack, random, weights); });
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

std::uint64_t honest_height(const Race& race, std::optional<MinerId> attacker, std::uint64_t blocks,
                            std::uint64_t draw) {
  core::Random random(race.seed, core::Purpose::honest_growth, draw);
  return on_honest_chain(race, attacker, 0, {}, [&](auto chain) {
    for (std::uint64_t i = 0; i < blocks; ++i) {
      chain.wait(random, attacker ? 1 - race.hash_shares[*attacker] : 1);
      chain.find();
    }
    return chain.height();
  });
}

}  // namespace hashrace::sim
