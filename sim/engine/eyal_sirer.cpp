// Selfish mining, after Eyal and Sirer, "Majority Is Not Enough: Bitcoin Mining Is Vulnerable".
#include "sim/engine/strategy.hpp"

namespace hashrace::sim {
namespace {

/// Withhold, unless this block wins a tie.
Move selfish_on_found(const Standing& standing) {
  const bool wins_tie = standing.tied && standing.own == standing.visible + 1;
  return wins_tie ? Move{.publish_to = standing.own} : Move{};
}

/// Give up when behind, override when the lead is down to one, and otherwise match.
Move selfish_on_heard(const Standing& standing) {
  if (standing.own < standing.visible) return {.adopt = true};
  return {.publish_to = standing.own == standing.visible + 1 ? standing.own : standing.visible};
}

}  // namespace

const Strategy eyal_sirer{"selfish", selfish_on_found, selfish_on_heard};

}  // namespace hashrace::sim
