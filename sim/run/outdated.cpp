#include "sim/run/outdated.hpp"

namespace hashrace::sim {
namespace {

/// Branches differ in work only if each has a block past a retarget. Between honest miners, the one
/// that lost is then two blocks long at least.
bool height_may_have_misled(const Tally& tally, const Race& race) {
  if (!race.retarget || race.blocks + race.settling_limit() < race.retarget->period) return false;
  return !race.deviants.empty() || deepest(tally.reorg_depths) > 1;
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
  return {};
}

}  // namespace hashrace::sim
