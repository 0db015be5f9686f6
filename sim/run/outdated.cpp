#include "sim/run/outdated.hpp"

namespace hashrace::sim {
namespace {

/// Where no fork has a second block, branches and forks are the same.
bool lacks_counters(const Tally& tally, const Race& race) {
  return (!tally.fork_depths && deepest(tally.reorg_depths) > 1) ||
         (!tally.adopted_depths && !race.deviants.empty()) ||
         (tally.batch_forks.empty() && race.forks_by_batch) ||
         std::ranges::any_of(race.observations, [&](const Observation& each) {
           return !tally.counters.contains(each.name);
         });
}

}  // namespace

std::string_view why_outdated(const Tally& tally, const Plan& plan) {
  const Race& race = plan.race;
  if (tally.revision >= engine_revision) return {};
  if (race.real_work) return "headers now carry their block's timestamp";
  if (race.retarget && plan.scenario->chain.retarget->rule->name == "lwma")
    return "LWMA now raises each timestamp above the one before it";
  if (race.network && !race.deviants.empty())
    return "a withheld block now loses a dead heat with the block that it answers";
  if (race.deviants.size() > 1) return "of two answers at once, the one found first now wins";
  if (race.retarget || race.moving) return "blocks at a changing rate are now drawn anew";
  if (race.network && race.network->graph.is_random()) return "random hops are now drawn anew";
  if (plan.scenario->gives("double_spend")) return "attempts at a double spend are now drawn anew";
  if (lacks_counters(tally, race)) return "it now counts more of what happens in a race";
  if (tally.revision < 2 && plan.roster.ways_differ)
    return "a link that is given each way now keeps each figure";
  if (race.warmup > 0 && !race.deviants.empty())
    return "a withholding miner now plays on past the last counted block";
  return {};
}

}  // namespace hashrace::sim
