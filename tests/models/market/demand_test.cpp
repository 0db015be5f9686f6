#include <algorithm>

#include "tests/models/market/markets.hpp"

namespace hashrace::models {
namespace {

Equilibrium demand_at(const Market& market, const std::vector<double>& prices) {
  return equilibrium_at(market, prices);
}

TEST_CASE("off the bounds, demands follow the paper's closed form") {
  // p/a = 0.01, 0.012, 0.018, so S = 2/0.04.
  const Equilibrium found = demand_at({{1000, 2000, 500}, 100, 0.01, 100, 2}, {10, 24, 9});
  check_all_near(found.demands, {25, 20, 5}, 1e-12);
  CHECK(found.total_demand == near(50));
  CHECK(found.profit == near(25 * 8 + 20 * 22 + 5 * 7));
}

TEST_CASE("a miner at a bound leaves its rival a best response to that bound") {
  // The best response to 4 at p/a = 0.01 is sqrt(4/0.01) − 4.
  check_all_near(demand_at({{100, 1}, 1, 4, 100, 0}, {1, 1}).demands, {16, 4}, 1e-12);
  check_all_near(demand_at({{100, 1e6}, 1, 0, 64, 0}, {1, 1}).demands, {16, 64}, 1e-12);
}

TEST_CASE("without a minimum, weak miners stay out") {
  const Equilibrium found = demand_at({{100, 49, 100, 0}, 1, 0, 100, 0}, {1, 1, 1, 1});
  check_all_near(found.demands, {25, 0, 25, 0}, 1e-12);
  CHECK(found.demands[1] == 0);
}

TEST_CASE("a miner who pays nothing buys the most, unless it has nothing to win") {
  check_all_near(demand_at({{5, 7, 0}, 1, 1, 9, 0}, {0, 0, 0}).demands, {9, 9, 1}, 0);
  check_all_near(demand_at({{5, 100}, 1, 0, 64, 0}, {0, 1}).demands, {64, 16}, 1e-12);
  check_all_near(demand_at({{5, 1}, 1, 0, 64, 0}, {0, 1}).demands, {64, 0}, 0);
  check_all_near(demand_at({{5}, 1, 0, 64, 0}, {0}).demands, {64}, 0);
}

TEST_CASE("markets in which nobody competes sit at the minimum") {
  check_all_near(demand_at({{1e4}, 1, 2, 9, 0}, {1}).demands, {2}, 0);
  check_all_near(demand_at({{0, 0}, 1, 2, 9, 0}, {1, 0}).demands, {2, 2}, 0);
  check_all_near(demand_at({{1, 1e9}, 1, 3, 3, 0}, {1, 0}).demands, {3, 3}, 0);
}

TEST_CASE("a market without an equilibrium says how to mend it") {
  const auto key_for = [](const Market& market) -> std::string {
    try {
      best_discriminatory_prices(market);
    } catch (const NoEquilibrium& error) {
      return error.key();
    }
    return "solved";
  };
  CHECK(key_for({{1e4}, 1, 0, 9, 0}) == "market.min_demand");
  CHECK(key_for({{}, 1, 1, 9, 0}) == "miners");
  CHECK(key_for({{1, 1}, 1e300, 1e300, 1e300, 0}) == "market.max_demand");
  CHECK_THROWS_WITH(best_uniform_price({{1e4, 0}, 1, 0, 9, 0}), has("add a rival"));
  CHECK_THROWS_WITH(best_uniform_price({{0, 0}, 1, 0, 9, 0}), has("nobody buys"));
  CHECK_THROWS_AS(demand_at({{1, 1}, 1, 0, 9, 0}, {1}), std::invalid_argument);
}

TEST_CASE("the rival of a dominant miner keeps its tiny demand") {
  for (const double big : {1e3, 1e9, 1e17, 1e100}) {
    // Two miners at a price of 1 buy a_i·a_1·a_2/(a_1 + a_2)².
    const Equilibrium found = demand_at({{1, big}, 1, 0, 100, 0}, {1, 1});
    CHECK(found.demands[0] == near(big / (1 + big) / (1 + big)));
    CHECK(found.demands[1] == near(big / (1 + big) * big / (1 + big)));
  }
}

TEST_CASE("many identical miners buy a·(N − 1)/(p·N²) each") {
  const Equilibrium found = best_uniform_price({std::vector<double>(50'000, 1e4), 100, 0, 1, 0});
  CHECK(found.total_demand == near(100 * (1 - 1 / 5e4), 1e-10));
  CHECK(std::ranges::min(found.demands) == std::ranges::max(found.demands));
}

TEST_CASE("regret measures the distance from equilibrium") {
  const Market market{{100, 100}, 1, 0, 100, 0};
  const std::vector<double> prices{1, 1};
  // Against 4, a demand of 4 earns 50 − 4 and the best response of 16 earns 80 − 16.
  CHECK(max_regret(market, prices, std::vector<double>{4, 4}) == near(0.18));
  CHECK(max_regret(market, prices, std::vector<double>{25, 25}) < 1e-15);
  CHECK(max_regret(market, prices, std::vector<double>{0, 0}) == 1);
}

TEST_CASE("regret is negligible at every scale") {
  MarketDraws draws(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const double range = std::pow(10, 1 + trial % 40);
    const auto any = [&] { return draws.log_between(1 / range, range); };
    Market market{std::vector<double>(2 + trial % 7), any(), 0, any(), 0};
    if (trial % 3 != 0) market.min_demand = market.max_demand * draws.log_between(1 / range, 1);
    std::ranges::generate(market.values, any);
    std::vector<double> prices(market.values.size());
    for (double& price : prices) price = draws.between(0, 1) < 0.1 ? 0 : any();
    CAPTURE(trial);
    const Equilibrium found = demand_at(market, prices);
    CHECK(found.max_regret < 1e-12);
    CHECK(std::ranges::min(found.demands) >= market.min_demand);
    CHECK(std::ranges::max(found.demands) <= market.max_demand);
  }
}

}  // namespace
}  // namespace hashrace::models
