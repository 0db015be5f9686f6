// The market of miners who know about real forks. Here a Market's `values` are what a block pays,
// R + r·t_i, and miner i maximises value·α_i·y_i − p_i·x_i, where y_i is the yield of its
// StaleCurve.
//
// An Equilibrium from here has its max_regret from fork_regret(). Above `regret_limit`, none was
// found, and the demands are the nearest to one that the search met. They throw NoEquilibrium where
// the paper's market would.
#pragma once

#include "models/forks/theory.hpp"
#include "models/market/providers.hpp"

namespace hashrace::models {

inline constexpr double regret_limit = 1e-9;

/// The most that any miner gains, over its value, by moving alone from `demands` to anywhere in its
/// range. `curves` are the theory's at those demands. Also gives who, and what it would buy.
struct ForkRegret {
  double regret = 0;
  std::size_t miner = 0;
  double best_demand = 0;
};
ForkRegret fork_regret(const Market& market, std::span<const StaleCurve> curves,
                       Difficulty difficulty, std::span<const double> prices,
                       std::span<const double> demands);

/// There may be several equilibria; this gives the same one every time.
Equilibrium fork_equilibrium_at(const Market& market, const ForkTheory& theory,
                                Difficulty difficulty, std::span<const double> prices);

/// What `compete` makes of these miners' demand curve.
Supply fork_supply(const Market& market, const ForkTheory& theory, Difficulty difficulty,
                   const std::function<Supply(const DemandCurve&)>& compete);

/// The best of a scan down from the cap, which proves nothing: it is never `exhaustive`.
Equilibrium best_fork_uniform_price(const Market& market, const ForkTheory& theory,
                                    Difficulty difficulty);

/// The best of several local searches, one of them from `paper_prices`. It is never `exhaustive`.
Equilibrium best_fork_discriminatory_prices(const Market& market, const ForkTheory& theory,
                                            Difficulty difficulty,
                                            std::span<const double> paper_prices);

}  // namespace hashrace::models
