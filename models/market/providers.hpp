// Providers that compete for the miners of one market.
//
// Work on an old tip is wasted, so a provider's unit is only so much of a useful unit. Miners buy
// useful units, all at one price, and the market's `max_price` caps that price.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>

#include "models/market/market.hpp"

namespace hashrace::models {

struct Provider {
  double unit_cost = 0;   ///< c·T
  double usefulness = 1;  ///< e^(−L/T), above 0
  double capacity = std::numeric_limits<double>::infinity();

  double useful_cost() const { return unit_cost / usefulness; }
  double useful_capacity() const { return capacity * usefulness; }
};

/// Of a useful unit.
inline double least_cost(std::span<const Provider> providers) {
  return std::ranges::min(providers, {}, &Provider::useful_cost).useful_cost();
}

enum class Competition { quantity, price };

/// The miners' equilibrium at one price for all.
using DemandCurve = std::function<Equilibrium(double price)>;

/// The most that a provider may gain, as a part of all sales, in what counts as an equilibrium.
inline constexpr double provider_regret_limit = 1e-6;

struct Supply {
  enum class Equilibria : std::uint8_t { one, several_splits, several_prices, none };

  double price = 0;          ///< of a useful unit
  std::vector<double> sold;  ///< by each provider, in useful units
  /// Above `price` if the capacities fall short of the demand at the cap. Miners then get what they
  /// would buy at this price.
  double clearing_price = 0;
  double regret = 0;  ///< the most that a provider gains by moving alone, as a part of all sales
  Equilibria equilibria = Equilibria::one;

  bool is_rationed() const { return clearing_price > price; }

  void fields(auto& archive) { archive(price, sold, clearing_price, regret, equilibria); }
};

/// Each provider chooses how much to sell. Of several equilibria this gives that with the highest
/// price, at which providers sell in proportion to their margins, as far as an equilibrium allows.
/// Without any, it gives the candidate with the least regret. Throws NoEquilibrium if the providers
/// cannot supply the least that miners must buy.
Supply compete_in_quantity(std::span<const Provider> providers, double max_price,
                           const DemandCurve& demand);

/// The cheapest provider sells everything, at the cost of the next or at the cap; equal ones share.
/// None may have a capacity. `best_price` gives a monopolist's, up to a cap.
Supply compete_in_price(std::span<const Provider> providers, double max_price,
                        const DemandCurve& demand,
                        const std::function<double(double cap)>& best_price);

/// From the cap down to the least cost, by equal ratios.
std::vector<double> price_grid(std::span<const Provider> providers, double max_price);

/// For each provider, the least and the most that it could sell at this price, and not gain by
/// moving the price. The least is the greater if it would always gain.
std::vector<std::pair<double, double>> content_quantities(std::span<const Provider> providers,
                                                          double max_price,
                                                          const DemandCurve& demand, double price);

/// The checks on those two. They compare profits over each provider's whole range.
double quantity_regret(std::span<const Provider> providers, double max_price,
                       const DemandCurve& demand, const Supply& supply);
double price_regret(std::span<const Provider> providers, double max_price,
                    const DemandCurve& demand, const Supply& supply);

}  // namespace hashrace::models
