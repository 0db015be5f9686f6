// The Stackelberg game between a compute provider and the miners who buy from it.
//
// The solvers' demands are always the miners' equilibrium at their prices.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace hashrace::models {

/// A miner whose value is below this counts as having none, and buys min_demand at any price.
inline constexpr double least_value = 1e-280;

/// All finite, with unit_cost >= 0, 0 <= min_demand <= max_demand, max_demand > 0 and
/// max_price > 0.
struct Market {
  std::vector<double> values;  ///< a_i >= 0: a miner's expected reward if it found every block
  double max_price = 0;        ///< p_max
  double min_demand = 0;       ///< x_min
  double max_demand = 0;       ///< x_max
  double unit_cost = 0;        ///< c·T
  /// The most that each miner pays, which may be infinite; or empty. Each pays for min_demand.
  std::vector<double> budgets;

  /// That a miner buys at this price.
  double most_demand(std::size_t miner, double price) const {
    return budgets.empty() ? max_demand
                           : std::clamp(budgets[miner] / price, min_demand, max_demand);
  }
};

struct Equilibrium {
  std::vector<double> prices;
  std::vector<double> demands;
  double total_demand = 0;  ///< positive
  double profit = 0;
  double max_regret = 0;   ///< the most a miner gains by changing its demand alone, over a_i
  bool exhaustive = true;  ///< false if the search for prices skipped candidates without proof
};

/// The market has no equilibrium in which anyone mines.
class NoEquilibrium : public std::runtime_error {
 public:
  NoEquilibrium(std::string key, const std::string& message)
      : std::runtime_error(message), key_(std::move(key)) {}
  /// The scenario key that mends it, such as "market.min_demand".
  const std::string& key() const { return key_; }

 private:
  std::string key_;
};

/// The total and the profit of any demands, with no regret worked out.
Equilibrium sales_at(const Market& market, std::vector<double> prices, std::vector<double> demands);

/// What the miners buy at the given prices, one for each miner, finite and not negative.
Equilibrium equilibrium_at(const Market& market, std::span<const double> prices);

/// The most that any miner gains, over its a_i, by moving alone from `demands` to its best
/// response.
double max_regret(const Market& market, std::span<const double> prices,
                  std::span<const double> demands);

Equilibrium best_uniform_price(const Market& market);

Equilibrium best_discriminatory_prices(const Market& market);

/// For when a budget binds at the prices that would otherwise be best. It is never `exhaustive`.
Equilibrium best_prices_within_budgets(const Market& market, Equilibrium uniform);

/// The derivative of the profit by each price, with the demands kept at equilibrium. A miner at a
/// bound is taken to stay there. Neither this nor Algorithm 1 knows of budgets.
std::vector<double> profit_gradient(const Market& market, const Equilibrium& equilibrium);

/// Settings of the paper's Algorithm 1.
struct GradientSettings {
  double step_size = 0.25;  ///< μ
  double tolerance = 1e-9;  ///< ε, on the relative change of the prices in one step
  std::size_t max_iterations = 10'000;
};

struct GradientStep {
  std::size_t iteration = 0;  ///< 0 is the starting point
  double profit = 0;
  double mean_price = 0;
  double change = 0;  ///< relative change of the prices that led here
};

struct GradientAscent {
  Equilibrium equilibrium;          ///< at the last prices
  std::vector<GradientStep> steps;  ///< thinned to a few hundred; has the first and the last
  std::size_t iterations = 0;
  bool converged = false;  ///< the prices have stopped at a stationary point, perhaps not the best
};

/// Algorithm 1: projected gradient steps on one shared price, or on a price for each miner.
GradientAscent ascend_uniform_price(const Market& market, const GradientSettings& settings);
GradientAscent ascend_discriminatory_prices(const Market& market, const GradientSettings& settings);

}  // namespace hashrace::models
