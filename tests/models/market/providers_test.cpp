#include "models/market/providers.hpp"

#include <map>
#include <numeric>

#include "tests/models/market/markets.hpp"

namespace hashrace::models {
namespace {

using enum Supply::Equilibria;

DemandCurve curve_of(const Market& market) {
  return [market](double price) {
    return equilibrium_at(market, std::vector(market.values.size(), price));
  };
}

Supply in_quantity(const Market& market, const std::vector<Provider>& providers) {
  return compete_in_quantity(providers, market.max_price, curve_of(market));
}

Supply in_price(const Market& market, const std::vector<Provider>& providers) {
  return compete_in_price(providers, market.max_price, curve_of(market), std::identity());
}

/// The most that one provider gains on a grid of its quantities, with each price by bisection.
double gain_by_brute_force(const Market& market, const std::vector<Provider>& providers,
                           const Supply& supply) {
  const DemandCurve demand = curve_of(market);
  const auto price_for = [&](double quantity) {
    double low = 0;
    double high = market.max_price;
    for (int halving = 0; halving < 30; ++halving) {
      const double middle = (low + high) / 2;
      (demand(middle).total_demand >= quantity ? low : high) = middle;
    }
    return low;
  };
  const double all = std::accumulate(supply.sold.begin(), supply.sold.end(), 0.0);
  double largest = 0;
  for (std::size_t k = 0; k < providers.size(); ++k) {
    const double cost = providers[k].useful_cost();
    for (int step = 0; step <= 60; ++step) {
      const double own = std::min(all * step / 30, providers[k].useful_capacity());
      largest = std::max(largest, (price_for(all - supply.sold[k] + own) - cost) * own -
                                      (supply.price - cost) * supply.sold[k]);
    }
  }
  return largest / (supply.price * all);
}

}  // namespace

TEST_CASE("where no bound holds a miner, quantities are those of the closed form") {
  MarketDraws draws(3);
  for (int round = 0; round < 20; ++round) {
    Market market = paper_market(draws.transactions(2 + round), 0, 1e9);
    market.max_price = 1e4;
    std::vector<Provider> providers(2 + round % 5);
    for (Provider& each : providers) each = {draws.between(20, 40), draws.between(0.8, 1)};
    std::ranges::sort(providers, {}, &Provider::useful_cost);
    // The dearest stay out while their cost is above the price that the others make.
    double costs = providers[0].useful_cost() + providers[1].useful_cost();
    std::size_t sellers = 2;
    while (sellers < providers.size() &&
           providers[sellers].useful_cost() < costs / static_cast<double>(sellers - 1))
      costs += providers[sellers++].useful_cost();
    const double price = costs / static_cast<double>(sellers - 1);
    const Supply found = in_quantity(market, providers);
    CAPTURE(round);
    CHECK(found.price == near(price, 1e-6));
    CHECK(found.equilibria == one);
    const double all = curve_of(market)(price).total_demand;
    for (std::size_t k = 0; k < providers.size(); ++k)
      CHECK(found.sold[k] / all ==
            Approx(std::max(0.0, 1 - providers[k].useful_cost() / price)).margin(1e-6));
  }
}

TEST_CASE("with bounds, budgets and capacities, brute force finds no better quantity") {
  MarketDraws draws(4);
  std::map<Supply::Equilibria, int> seen;
  for (int round = 0; round < 60; ++round) {
    Market market = draws.tight_market(2 + round % 4);
    if (round % 3 == 0) market.budgets.assign(market.values.size(), 100 * market.min_demand + 1500);
    std::vector<Provider> providers(2 + round % 3);
    for (Provider& each : providers) each = {draws.between(1, 60), draws.between(0.8, 1)};
    if (round % 2 == 0) providers[0].capacity = draws.between(10, 100);
    const Supply found = in_quantity(market, providers);
    const double gain = gain_by_brute_force(market, providers, found);
    CAPTURE(round, found.price, found.sold, found.regret, gain);
    CHECK(gain <= found.regret + 1e-6);
    CHECK((found.equilibria == none) == (found.regret > 1e-6));
    if (found.regret > 0.01) CHECK(gain > found.regret / 2);
    CHECK(std::accumulate(found.sold.begin(), found.sold.end(), 0.0) ==
          near(curve_of(market)(found.clearing_price).total_demand, 1e-7));
    ++seen[found.equilibria];
  }
  CHECK(seen[one] > 5);
  CHECK(seen[several_splits] > 5);
}

TEST_CASE("the check finds what a provider would gain from a split that is no equilibrium") {
  const Market market = paper_market({100, 200, 300}, 0);
  const std::vector<Provider> providers{{30}, {36}};
  Supply supply = in_quantity(market, providers);
  std::swap(supply.sold[0], supply.sold[1]);
  const double regret = quantity_regret(providers, 100, curve_of(market), supply);
  CHECK(regret > 1e-3);
  CHECK(regret == Approx(gain_by_brute_force(market, providers, supply)).epsilon(0.05));
  // At a price of 50 the second undercuts the first, and makes 14 on each unit.
  const Supply dear{.price = 50, .sold = {curve_of(market)(50).total_demand, 0}};
  CHECK(price_regret(providers, 100, curve_of(market), dear) == near(14.0 / 50, 1e-6));
}

TEST_CASE("where the cap binds, providers sell in proportion to their margins") {
  const Market market = paper_market({100, 200, 300}, 0);
  const Supply found = in_quantity(market, {{60}, {80}});
  CHECK(found.price == 100);
  CHECK(found.equilibria == several_splits);
  CHECK(found.sold[0] / found.sold[1] == near(2));
  const Supply alone = in_quantity(market, {{0.6}});
  CHECK(alone.equilibria == one);
  CHECK(alone.sold[0] == near(best_uniform_price(market).total_demand));
}

TEST_CASE(
    "capacities that fall short at the cap are sold out, and shared as a higher price would") {
  const Market market = paper_market({100, 200, 300}, 0);
  const Supply found = in_quantity(market, {{30, 1, 20}, {36, 0.5, 20}});
  CHECK(found.price == 100);
  CHECK(found.sold == std::vector{20.0, 10.0});
  CHECK(found.regret == 0);
  // The miners spend the same at any price.
  CHECK(found.clearing_price == near(100 * best_uniform_price(market).total_demand / 30, 1e-9));
  CHECK_THROWS_AS(in_quantity(paper_market({1, 2}, 20), {{30, 1, 20}, {36, 1, 10}}), NoEquilibrium);
  CHECK_THROWS_AS(in_quantity(market, {{100}, {90, 0.8}}), NoEquilibrium);
}

TEST_CASE(
    "in prices, the cheapest useful unit sells at the next one's cost, and equal ones share") {
  const Market market = paper_market({100, 200, 300}, 0, 1e4);
  const double spent = 100 * best_uniform_price(market).total_demand;
  const Supply cheapest = in_price(market, {{24, 0.6}, {30}, {50}});
  CHECK(cheapest.price == near(40));
  check_all_near(cheapest.sold, {0, spent / 40, 0}, 1e-9);
  const Supply equal = in_price(market, {{30}, {30}, {31}});
  CHECK(equal.price == 30);
  check_all_near(equal.sold, {spent / 60, spent / 60, 0}, 1e-9);
  CHECK(in_price(market, {{30}, {300}}).price == 100);
  for (const Supply& each : {cheapest, equal}) CHECK(each.regret < 1e-12);
}

}  // namespace hashrace::models
