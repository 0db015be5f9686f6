// The search for discriminatory prices against slow searches that share none of its code.
#include <algorithm>
#include <limits>

#include "tests/models/market/markets.hpp"

namespace hashrace::models {
namespace {

double profit_by_bisection(const Market& market, const std::vector<double>& prices) {
  const std::size_t miners = prices.size();
  const double* p = prices.data();
  const double* a = market.values.data();
  double low = 0;
  double high = static_cast<double>(miners) * market.max_demand;
  double profit = 0;
  for (int step = 0; step < 42; ++step) {
    const double total = (low + high) / 2;
    double bought = 0;
    profit = 0;
    for (std::size_t i = 0; i < miners; ++i) {
      double x = total - total * total * p[i] / a[i];
      if (x < market.min_demand) x = market.min_demand;
      if (x > market.max_demand) x = market.max_demand;
      bought += x;
      profit += (p[i] - market.unit_cost) * x;
    }
    (bought > total ? low : high) = total;
  }
  return profit;
}

/// Every point of a grid over the prices, then ever finer grids around the best point.
double best_profit_on_price_grids(const Market& market) {
  std::vector<double> best(market.values.size(), market.max_price / 2);
  double best_profit = -std::numeric_limits<double>::infinity();
  const auto scan = [&](int reach, double spacing) {
    const std::vector<double> centre = best;
    std::vector<double> prices = best;
    const int side = 2 * reach + 1;
    const auto points = static_cast<int>(std::pow(side, prices.size()));
    for (int point = 0; point < points; ++point) {
      int digits = point;
      for (std::size_t i = 0; i < prices.size(); ++i, digits /= side) {
        prices[i] =
            std::clamp(centre[i] + (digits % side - reach) * spacing, 0.0, market.max_price);
      }
      const double profit = profit_by_bisection(market, prices);
      if (profit > best_profit) {
        best_profit = profit;
        best = prices;
      }
    }
  };
  const int reach = best.size() < 4 ? 8 : 4;
  const double spacing = market.max_price / (2 * reach);
  scan(reach, spacing);
  for (int round = 0; round < 60; ++round) scan(1, spacing * std::pow(0.85, round));
  return best_profit;
}

/// Prices that push down the first miners and give the rest one marginal revenue at this total.
std::vector<double> prices_by_water_level(const Market& market, std::size_t pushed, double total) {
  std::vector<double> prices(market.values.size(), market.max_price);
  double* p = prices.data();
  const double* a = market.values.data();
  double low = 0;
  double high = market.max_price;
  for (int step = 0; step < 30; ++step) {
    const double marginal = (low + high) / 2;
    double bought = static_cast<double>(pushed) * market.min_demand;
    for (std::size_t i = pushed, miners = prices.size(); i < miners; ++i) {
      double x = total / 2 * (1 - marginal * total / a[i]);
      x = std::fmax(x, total - total * total * market.max_price / a[i]);
      x = std::fmin(std::fmax(x, market.min_demand), market.max_demand);
      p[i] = std::fmin(std::fmax(a[i] * (total - x) / (total * total), 0), market.max_price);
      bought += x;
    }
    (bought > total ? low : high) = marginal;
  }
  return prices;
}

/// Every count pushed down, each on ever finer grids of totals. The values must be sorted.
double best_profit_over_all_counts(const Market& market) {
  double best = 0;
  for (std::size_t pushed = 0; pushed < market.values.size(); ++pushed) {
    const double capacity = static_cast<double>(pushed) * market.min_demand +
                            static_cast<double>(market.values.size() - pushed) * market.max_demand;
    double best_total = 300;
    double best_here = 0;
    for (const double spacing : {0.15, 0.02, 0.003}) {
      const double centre = best_total;
      for (int point = -10; point <= 10; ++point) {
        const double total = std::min(centre * std::exp(point * spacing), capacity);
        const double profit =
            profit_by_bisection(market, prices_by_water_level(market, pushed, total));
        if (profit > best_here) {
          best_here = profit;
          best_total = total;
        }
      }
    }
    best = std::max(best, best_here);
  }
  return best;
}

/// The solver's profit is real and is not beaten, by a rival that comes close enough to matter.
Equilibrium check_unbeaten(const Market& market, double rival_profit, double closeness) {
  Equilibrium found = best_discriminatory_prices(market);
  CHECK(found.exhaustive);
  CHECK(std::ranges::min(found.prices) >= 0);
  CHECK(std::ranges::max(found.prices) <= market.max_price);
  CHECK(found.profit == near(profit_by_bisection(market, found.prices), 1e-8));
  CHECK(found.profit >= rival_profit - 1e-8 * std::abs(rival_profit));
  CHECK(found.profit == near(rival_profit, closeness));
  return found;
}

TEST_CASE("no grid of prices beats the search in small markets") {
  MarketDraws draws(2);
  int at_minimum = 0;
  int at_maximum = 0;
  for (int trial = 0; trial < 90; ++trial) {
    Market market = draws.tight_market(2 + trial % 3);
    if (trial % 10 == 0) market.min_demand = 0;
    if (trial % 10 == 1) market.values[0] = market.values[1];
    if (trial % 10 == 2) market.unit_cost = 120;
    CAPTURE(trial);
    const Equilibrium found = check_unbeaten(market, best_profit_on_price_grids(market), 0.02);
    at_minimum += std::ranges::min(found.demands) == market.min_demand ? 1 : 0;
    at_maximum += std::ranges::max(found.demands) == market.max_demand ? 1 : 0;
  }
  CHECK(at_minimum >= 10);
  CHECK(at_maximum >= 10);
}

TEST_CASE("no count of miners pushed down beats the search in larger markets") {
  MarketDraws draws(3);
  for (int trial = 0; trial < 24; ++trial) {
    Market market = draws.tight_market(6 + trial);
    std::ranges::sort(market.values);
    CAPTURE(trial);
    check_unbeaten(market, best_profit_over_all_counts(market), 0.002);
  }
}

TEST_CASE("no shared price beats the cap") {
  MarketDraws draws(4);
  for (int trial = 0; trial < 40; ++trial) {
    Market market = draws.tight_market(2 + trial % 5);
    if (trial % 4 == 0) market.unit_cost = 120;
    const double best = best_uniform_price(market).profit;
    for (int price = 0; price <= 100; price += 5) {
      const std::vector<double> prices(market.values.size(), price);
      CHECK(profit_by_bisection(market, prices) <= best + 1e-8 * std::abs(best));
    }
  }
}

TEST_CASE("the search ends with a proof in large markets and at extreme scales") {
  MarketDraws draws(5);
  for (const std::size_t miners : {100, 1'000, 20'000}) {
    CHECK(best_discriminatory_prices(paper_market(draws.transactions(miners))).exhaustive);
    CHECK(best_discriminatory_prices(draws.tight_market(miners)).exhaustive);
  }
  for (int trial = 0; trial < 200; ++trial) {
    const auto any = [&] { return draws.log_between(1e-8, 1e8); };
    Market market{std::vector<double>(2 + trial % 9), any(), 0, any(), 0};
    std::ranges::generate(market.values, any);
    if (trial % 4 != 0) market.min_demand = market.max_demand * draws.log_between(1e-8, 1);
    if (trial % 5 != 0) market.unit_cost = market.max_price * draws.log_between(1e-8, 1);
    CAPTURE(trial);
    CHECK(best_discriminatory_prices(market).exhaustive);
  }
}

}  // namespace
}  // namespace hashrace::models
