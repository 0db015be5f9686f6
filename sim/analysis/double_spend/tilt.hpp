// How an attempt favours the attacker, and the weights that undo it.
#pragma once

#include <algorithm>
#include <array>

namespace hashrace::sim {

/// The attacker gets a block with `chance` in place of its `share`.
struct Tilt {
  Tilt(double share, double tilted)
      : chance(tilted), weights{(1 - share) / (1 - tilted), share / tilted} {}

  double chance;
  std::array<double, 2> weights;  ///< that undo this, for an honest block and for its own
};

/// By what the block would do if it were honest.
struct Tilts {
  /// A block that would go stale does the attacker no harm, so it is not made rarer.
  Tilts(double own_share, double tilted)
      : share(own_share), adding(share, tilted), stale(share, tilted / (tilted + 1 - share)) {}

  /// Nor is one that the attacker would lose to its lag made commoner.
  Tilt while_lagging(bool adds) const {
    const double own = std::min(share, adding.chance);
    return {share, own / (own + 1 - (adds ? adding.chance : share))};
  }

  double share;
  Tilt adding;
  Tilt stale;
};

}  // namespace hashrace::sim
