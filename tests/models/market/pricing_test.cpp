#include <algorithm>

#include "tests/models/market/markets.hpp"

namespace hashrace::models {
namespace {

/// The reference values are rounded to three decimals.
void check_reference(const Equilibrium& found, double profit, const std::vector<double>& prices,
                     const std::vector<double>& demands) {
  CHECK(found.profit == Approx(profit).epsilon(0).margin(5e-4));
  check_all_near(found.prices, prices, 5e-4);
  check_all_near(found.demands, demands, 5e-4);
  CHECK(found.max_regret < 1e-9);
  CHECK(found.exhaustive);
}

TEST_CASE("uniform prices match the reference values") {
  check_reference(best_uniform_price(paper_market({100, 200, 300})), 9135.737, {100, 100, 100},
                  {21.457, 31.471, 38.981});
  check_reference(best_uniform_price(paper_market({100, 450, 1000, 1250}, 5)), 17485.172,
                  {100, 100, 100, 100}, {5, 12.436, 71.9, 86.572});
}

TEST_CASE("discriminatory prices match the reference values") {
  check_reference(best_discriminatory_prices(paper_market({100, 200, 300})), 9271.261,
                  {81.089, 90.786, 100}, {31.47, 34.277, 36.69});
  check_reference(best_discriminatory_prices(paper_market({100, 450, 1000, 1250}, 5)), 18835.715,
                  {100, 51.659, 71.683, 80.745}, {5, 70.942, 94.285, 100});
  check_reference(
      best_discriminatory_prices(paper_market({150, 250, 350, 450, 650, 850, 1100, 1300}, 5)),
      23113.083, {100, 100, 100, 100, 50.208, 55.483, 62.232, 69.894},
      {5, 5, 5, 5, 67.724, 85.142, 100, 100});
  check_reference(
      best_discriminatory_prices(paper_market({350, 350, 700, 1300, 1300, 1450}, 2, 60)), 24099.598,
      {54.058, 54.058, 66.09, 98.107, 98.107, 100}, {24.19, 24.19, 58.763, 60, 60, 60});
}

TEST_CASE("identical miners are pushed down in file order") {
  const Market market = paper_market(std::vector<double>(8, 200), 9);
  CHECK(best_uniform_price(market).profit == Approx(12'156).epsilon(0).margin(0.5));
  const Equilibrium found = best_discriminatory_prices(market);
  CHECK(found.profit == Approx(13'220).epsilon(0).margin(0.5));
  CHECK(found.demands.front() == 9);
  CHECK(found.prices.front() == 100);
  CHECK(found.demands.back() > 9);
  CHECK(std::ranges::is_sorted(found.demands));
}

TEST_CASE("prices follow their miners when the file order changes") {
  check_all_near(best_discriminatory_prices(paper_market({1000, 100, 1250, 450}, 5)).prices,
                 {71.683, 100, 80.745, 51.659}, 5e-4);
}

TEST_CASE("two miners are priced into equal shares when power costs nothing") {
  // Revenue is (a_1 + a_2)·y·(1 − y). Of the totals that allow y = ½, the lowest puts the stronger
  // miner at the cap.
  for (const double weak : {500.0, 1.0, 1e-30}) {
    const Equilibrium found = best_discriminatory_prices({{weak, 1000}, 10, 0, 100, 0});
    CHECK(found.profit == near((1000 + weak) / 4));
    CHECK(found.prices[0] == near(weak / 100, 1e-6));
    CHECK(found.prices[1] == near(10, 1e-6));
    CHECK(found.exhaustive);
  }
}

TEST_CASE("the cap is best for everyone where lower prices cannot pay") {
  const auto check_cap = [](const Market& market, double profit) {
    const Equilibrium found = best_discriminatory_prices(market);
    CHECK(found.prices == std::vector<double>(market.values.size(), market.max_price));
    CHECK(found.profit == near(profit));
    CHECK(found.exhaustive);
  };
  check_cap({{1e4}, 10, 2, 9, 1}, 18);                 // one miner
  check_cap({{0, 0}, 10, 2, 9, 1}, 36);                // no rewards
  check_cap({{1, 1e4}, 10, 3, 3, 1}, 54);              // fixed demands
  check_cap({{1e6, 2e6}, 10, 0, 3, 1}, 54);            // everyone at the maximum already
  check_cap({{90, 90, 90}, 10, 0, 100, 1}, 54);        // identical miners, no bounds
  check_cap({{300, 600}, 10, 0, 100, 12}, -2 * 20.0);  // a cap below cost
}

TEST_CASE("a lone buyer is drawn up to the demand of the miners without a value") {
  // Its payment 1000·y·(1 − y) peaks at y = ½, against the 2 + 2 that the others must buy.
  const Equilibrium found = best_discriminatory_prices({{0, 1000, 0}, 100, 2, 50, 0});
  check_all_near(found.demands, {2, 4, 2}, 1e-9);
  CHECK(found.profit == near(250 + 400));
}

TEST_CASE("a maximum demand far out of reach changes nothing") {
  for (const double max_demand : {1e3, 1e20, 1e45, 1e100, 1e300}) {
    const Equilibrium found =
        best_discriminatory_prices(paper_market({100, 200, 300}, 0, max_demand));
    CHECK(found.profit == near(9271.261, 1e-7));
    CHECK(found.exhaustive);
  }
}

TEST_CASE("a change of units changes nothing else") {
  for (const double money : {1e-60, 1e60}) {
    for (const double power : {1e-40, 1e40}) {
      Market market = paper_market({100, 450, 1000, 1250}, 5 * power, 100 * power);
      for (double& value : market.values) value *= money;
      market.max_price *= money / power;
      market.unit_cost *= money / power;
      const Equilibrium found = best_discriminatory_prices(market);
      CHECK(found.profit / money == near(18835.715, 1e-7));
      CHECK(found.exhaustive);
    }
  }
}

}  // namespace
}  // namespace hashrace::models
