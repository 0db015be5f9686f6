#include "sim/run/outdated.hpp"

namespace hashrace::sim {
namespace {

/// Branches differ in work only if each has a block past a retarget. Between honest miners, the one
/// that lost is then two blocks long at least.
bool height_may_have_misled(const Tally& tally, const Race& race) {
  if (!race.retarget || race.blocks + race.settling_limit() < race.retarget->period) return false;
  return !race.deviants.empty() || deepest(tally.reorg_depths) > 1;
}

bool may_have_won_by_a_hair(const Plan& plan) {
  const auto leads = [](const MinerGroup& group) {
    return group.strategy.values[{.name = "lead"}] == 1;
  };
  return plan.race.retarget && std::ranges::any_of(plan.scenario->groups, leads);
}

}  // namespace

std::string_view why_outdated(const Tally& tally, const Plan& plan) {
  if (tally.revision < 1 && height_may_have_misled(tally, plan.race)) {
    return "chains are now chosen by work and not by height";
  }
  if (tally.revision < 2 && plan.roster.ways_differ) {
    return "a link that is given each way now keeps each figure";
  }
  if (tally.revision < 3 && plan.race.answer_lag > 0) {
    return "a withheld block now loses a dead heat with the block that it answers";
  }
  if (tally.revision < 4 && plan.race.forks_by_batch) return "forks are now counted by batch";
  if (tally.revision < 4 && may_have_won_by_a_hair(plan)) {
    return "a lead-stubborn miner now publishes up to its rival's height";
  }
  return {};
}

}  // namespace hashrace::sim
