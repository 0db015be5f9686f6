// Miners that may spend only so much.
#include "models/market/fork_market.hpp"
#include "tests/models/market/markets.hpp"

namespace hashrace::models {
namespace {

/// Some budgets bind, and some are missing.
Market with_budgets(Market market, MarketDraws& draws) {
  for (std::size_t i = 0; i < market.values.size(); ++i) {
    market.budgets.push_back(draws.between(0, 1) < 0.3 ? HUGE_VAL
                                                       : market.max_price * market.min_demand +
                                                             draws.log_between(300, 8000));
  }
  return market;
}

/// The most that a miner gains on a grid of the demands that it can pay for.
double gain_on_a_grid(const Market& market, const Equilibrium& found) {
  double largest = 0;
  for (std::size_t i = 0; i < market.values.size(); ++i) {
    const double rivals = found.total_demand - found.demands[i];
    const auto utility = [&](double x) {
      return market.values[i] * x / (x + rivals) - found.prices[i] * x;
    };
    REQUIRE(found.prices[i] * found.demands[i] <= market.budgets[i] * (1 + 1e-12));
    for (int step = 0; step <= 500; ++step) {
      const double x = std::lerp(market.min_demand, market.max_demand, step / 500.0);
      if (x * found.prices[i] <= market.budgets[i])
        largest = std::max(largest, utility(x) - utility(found.demands[i]));
    }
  }
  return largest;
}

/// Of three miners: over a grid of prices, and then over finer ones around the best.
double best_profit_on_grids(const Market& market) {
  constexpr int steps = 12;
  std::vector<double> centre(3, market.max_price / 2);
  double best = -HUGE_VAL;
  for (int round = 0; round < 4; ++round) {
    const double width = market.max_price / std::pow(3, round);
    const std::vector<double> from = centre;
    for (int cell = 0; cell < (steps + 1) * (steps + 1) * (steps + 1); ++cell) {
      std::vector<double> prices;
      for (int rest = cell; prices.size() < 3; rest /= steps + 1) {
        const double offset = static_cast<double>(rest % (steps + 1)) / steps - 0.5;
        prices.push_back(std::clamp(from[prices.size()] + width * offset, 0.01, market.max_price));
      }
      if (const double profit = equilibrium_at(market, prices).profit; profit > best) {
        best = profit;
        centre = prices;
      }
    }
  }
  return best;
}

}  // namespace

TEST_CASE("a miner that its budget holds spends all of it, and its rival answers that") {
  Market market{{1e4, 1e4}, 100, 0, 100, 0.6, {900, HUGE_VAL}};
  // The rival's best answer to 9 units is √(a·9/p) − 9.
  check_all_near(best_uniform_price(market).demands, {9, 21}, 1e-9);
}

TEST_CASE("with budgets, no miner has a better demand that it can pay for") {
  MarketDraws draws(7);
  for (int round = 0; round < 100; ++round) {
    const Market market = with_budgets(draws.tight_market(2 + round % 6), draws);
    std::vector<double> prices(market.values.size());
    for (double& price : prices) price = draws.between(1, 100);
    CAPTURE(round);
    CHECK(gain_on_a_grid(market, equilibrium_at(market, prices)) < 1e-6);
  }
}

TEST_CASE("with budgets, discriminatory prices do as well as the best on fine grids") {
  MarketDraws draws(8);
  int bound = 0;
  for (int round = 0; round < 30; ++round) {
    const Market market = with_budgets(draws.tight_market(3), draws);
    const Equilibrium found = best_discriminatory_prices(market);
    CAPTURE(round, market.values, market.budgets, market.min_demand, market.max_demand,
            found.prices);
    CHECK(gain_on_a_grid(market, found) < 1e-6);
    CHECK(found.profit >= best_profit_on_grids(market) - 1e-5 * std::abs(found.profit));
    bound += found.exhaustive ? 0 : 1;
  }
  CHECK(bound > 15);
}

TEST_CASE("with budgets and no delay, miners who know of forks buy what the paper's do") {
  MarketDraws draws(9);
  for (int round = 0; round < 10; ++round) {
    const Market market = with_budgets(draws.tight_market(3), draws);
    const ForkTheory theory(std::vector<double>(3, 1e-6), 600);
    CAPTURE(round);
    check_all_near(best_fork_uniform_price(market, theory, Difficulty::fixed).demands,
                   best_uniform_price(market).demands, 1e-5);
    const Equilibrium paper = best_discriminatory_prices(market);
    const Equilibrium found =
        best_fork_discriminatory_prices(market, theory, Difficulty::fixed, paper.prices);
    CHECK(found.profit == near(paper.profit, 1e-4));
    CHECK(gain_on_a_grid(market, found) < 1e-3);
  }
}

}  // namespace hashrace::models
