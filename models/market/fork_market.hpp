// The market of miners who know about real forks. Here a Market's `values` are what a block pays,
// R + r·t_i, and miner i maximises value·α_i·(1 − s_i) − p_i·x_i.
//
// An Equilibrium from here has its max_regret from fork_regret(). Above `regret_limit`, none was
// found, and the demands are the nearest to one that the search met. They throw NoEquilibrium where
// the paper's market would.
#pragma once

#include "models/forks/theory.hpp"
#include "models/market/market.hpp"

namespace hashrace::models {

inline constexpr double regret_limit = 1e-9;

/// The most that any miner gains, over its value, by moving alone from `demands` to anywhere in its
/// range. `stale_rates` are the theory's at those demands. Also gives who, and what it would buy.
struct ForkRegret {
  double regret = 0;
  std::size_t miner = 0;
  double best_demand = 0;
};
ForkRegret fork_regret(const Market& market, std::span<const double> stale_rates,
                       std::span<const double> prices, std::span<const double> demands);

/// The same from the theory itself. This is exact even for a miner whose stale rate has reached its
/// limit of 1, where the rate alone can overstate what a larger demand gains.
ForkRegret fork_regret(const Market& market, const ForkTheory& theory,
                       std::span<const double> prices, std::span<const double> demands);

/// There may be several equilibria; this gives the same one every time.
Equilibrium fork_equilibrium_at(const Market& market, const ForkTheory& theory,
                                std::span<const double> prices);

/// The equilibrium at the prices of `start` once the difficulty has adapted, when a miner is paid
/// by its share of the accepted blocks. Miners take turns from `start`; nothing if they do not
/// settle.
std::optional<Equilibrium> adapted_equilibrium(const Market& market, const ForkTheory& theory,
                                               const Equilibrium& start);

/// The best of a scan down from the cap, which proves nothing: it is never `exhaustive`.
Equilibrium best_fork_uniform_price(const Market& market, const ForkTheory& theory);

/// The best of several local searches, one of them from `paper_prices`. It is never `exhaustive`.
Equilibrium best_fork_discriminatory_prices(const Market& market, const ForkTheory& theory,
                                            std::span<const double> paper_prices);

}  // namespace hashrace::models
