// Puts the engine together from the parts that a race needs.
#include "sim/engine/race.hpp"

#include "sim/engine/contested_race.hpp"
#include "sim/engine/direct_relay.hpp"
#include "sim/engine/graph_relay.hpp"
#include "sim/engine/hashing_source.hpp"
#include "sim/engine/route_relay.hpp"
#include "sim/engine/shortcut.hpp"

namespace hashrace::sim {
namespace {

template <class Rule>
Tally play_every_block(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  if (race.real_work) return Engine<HashingSource, Rule>(race, replication, options).run();
  return Engine<SampledSource, Rule>(race, replication, options).run();
}

Tally play_by_definition(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  if (race.stale_rule == StaleRule::window)
    return play_every_block<WindowRule>(race, replication, options);
  if (race.network)
    return play_every_block<LongestChainRule<GraphRelay>>(race, replication, options);
  return play_every_block<LongestChainRule<DirectRelay>>(race, replication, options);
}

}  // namespace

Tally play(const Race& race, std::uint64_t replication, const PlayOptions& options) {
  if (!options.shortcut) return play_by_definition(race, replication, options);
  if (RouteRelay::suits(race)) {
    if (race.real_work)
      return Engine<HashingSource, LongestChainRule<RouteRelay>>(race, replication, options).run();
    return ShortcutEngine<SkippableChain<RouteRelay>>(race, replication, options).run();
  }
  if (ContestedRace::suits(race, replication, options))
    return ContestedRace::play(race, replication, options);
  if (race.network || race.real_work) return play_by_definition(race, replication, options);
  if (race.stale_rule == StaleRule::window)
    return ShortcutEngine<SkippableWindow>(race, replication, options).run();
  return ShortcutEngine<SkippableChain<DirectRelay>>(race, replication, options).run();
}

}  // namespace hashrace::sim
