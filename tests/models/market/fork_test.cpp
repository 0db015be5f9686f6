#include <algorithm>
#include <numeric>

#include "models/market/fork_market.hpp"
#include "tests/models/market/markets.hpp"

namespace hashrace::models {
namespace {

using Numbers = std::vector<double>;

/// A market and its delays, with a site for each miner.
struct Case {
  Market market;
  Numbers delays;  ///< empty on a graph
  DelayTable table;
  double interval = 0;

  ForkTheory theory() const {
    return delays.empty() ? ForkTheory(table, interval) : ForkTheory(delays, interval);
  }
  Equilibrium uniform() const { return best_fork_uniform_price(market, theory()); }
  Equilibrium discriminatory() const {
    return best_fork_discriminatory_prices(market, theory(),
                                           best_discriminatory_prices(market).prices);
  }
  Equilibrium at(const Numbers& prices) const {
    return fork_equilibrium_at(market, theory(), prices);
  }
};

Case default_case(const Numbers& transactions, double interval) {
  const std::size_t miners = transactions.size();
  Case made{{{}, 100, 0.01, 100, 1e-3 * interval}, {}, {{}, miners}, interval};
  for (std::uint32_t i = 0; i < miners; ++i) {
    made.market.values.push_back(1e4 + 20 * transactions[i]);
    made.delays.push_back(0.005 * transactions[i]);
    made.table.site_of.push_back(i);
    for (std::size_t j = 0; j < miners; ++j)
      made.table.seconds.push_back(i == j ? 0 : made.delays[i]);
  }
  return made;
}

/// Without a graph, with equal blocks or with unequal ones, by turns. Miners stand on a plane.
Case random_case(MarketDraws& draws, std::size_t turn) {
  const std::size_t miners = 2 + turn % 5;
  Numbers sizes(miners);
  for (double& t : sizes) t = draws.between(0, 600);
  Case made = default_case(sizes, draws.log_between(10, 300));
  made.market.min_demand = turn % 4 == 0 ? 0 : draws.log_between(0.01, 15);
  made.market.max_demand = made.market.min_demand + draws.log_between(10, 200);
  if (turn % 3 == 0) return made;
  made.delays.clear();
  made.table.equal_blocks = turn % 3 == 1;
  Numbers places(2 * miners);
  for (double& place : places) place = draws.between(0, 1);
  for (std::size_t i = 0; i < miners; ++i) {
    for (std::size_t j = 0; j < miners; ++j) {
      made.table.seconds[i * miners + j] =
          std::hypot(places[2 * i] - places[2 * j], places[2 * i + 1] - places[2 * j + 1]) *
          (made.table.equal_blocks ? 1 : 0.5 + sizes[i] / 400);
    }
  }
  return made;
}

/// The theory's formulas, term by term.
double literal_stale_rate(const Case& c, const Numbers& demands, std::size_t i) {
  const double total = std::accumulate(demands.begin(), demands.end(), 0.0);
  const auto d = [&](std::size_t a, std::size_t b) {
    return c.table.seconds[a * c.table.sites + b];
  };
  double sum = 0;
  for (std::size_t j = 0; j < demands.size(); ++j) {
    if (c.table.equal_blocks) sum += demands[j] / total * (d(i, j) + d(j, i));
    for (std::size_t k = 0; k < demands.size(); ++k) {
      const double weight = demands[j] / total * demands[k] / total;
      if (c.table.equal_blocks) {
        sum -= weight * d(j, k);
      } else if (j != i) {
        sum += weight * (std::clamp(d(i, k) - d(j, k), -d(j, i), d(i, j)) + d(j, i));
      }
    }
  }
  return std::min(1.0, sum / c.interval);
}

/// The most that a miner gains over its value, on ever finer grids over its range.
double brute_regret(const Case& c, const Numbers& prices, const Numbers& demands) {
  double worst = 0;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    Numbers moved = demands;
    const auto utility = [&](double x) {
      moved[i] = x;
      if (x == 0) return 0.0;
      const double share = x / std::accumulate(moved.begin(), moved.end(), 0.0);
      return share * (1 - literal_stale_rate(c, moved, i)) - prices[i] * x / c.market.values[i];
    };
    double best = c.market.min_demand;
    double most = utility(best);
    double step = (c.market.max_demand - best) / 100;
    for (int zoom = 0; zoom < 4; ++zoom, step /= 100) {
      const double centre = best;
      for (int k = -100; k <= 100; ++k) {
        const double x = std::clamp(centre + k * step, c.market.min_demand, c.market.max_demand);
        if (utility(x) > most) most = utility(best = x);
      }
    }
    worst = std::max(worst, most - utility(demands[i]));
  }
  return worst;
}

void check_sound(const Case& c, const Equilibrium& found) {
  CHECK(found.max_regret < regret_limit);
  CHECK(brute_regret(c, found.prices, found.demands) < regret_limit);
  CHECK(std::ranges::min(found.demands) >= c.market.min_demand);
  CHECK(std::ranges::max(found.demands) <= c.market.max_demand);
  CHECK(std::ranges::min(found.prices) >= 0);
  CHECK(std::ranges::max(found.prices) <= c.market.max_price);
}

TEST_CASE("first-order stale rates, by hand") {
  const auto rates = ForkTheory(Numbers{4, 8}, 100).stale_rates(Numbers{0.75, 0.25});
  CHECK(rates[0] == Approx((4.0 / 16 + 8.0 / 16) / 100));
  CHECK(rates[1] == Approx((8 * 9.0 / 16 + 4 * 9.0 / 16) / 100));
  CHECK(ForkTheory(Numbers{400, 800}, 1).stale_rates(Numbers{0.75, 0.25}) == Numbers{1, 1});
}

TEST_CASE("miners who share a site lose blocks as one") {
  for (const bool equal_blocks : {true, false}) {
    const ForkTheory theory(DelayTable{{1, 0, 0}, 2, {0, 4, 8, 0}, equal_blocks}, 100);
    check_all_near(theory.stale_rates(Numbers{0.25, 0.5, 0.25}), {0.0675, 0.0075, 0.0075}, 1e-15);
  }
}

TEST_CASE("stale rates and fork regret match brute force away from equilibrium") {
  MarketDraws draws(1);
  for (std::size_t turn = 0; turn < 60; ++turn) {
    CAPTURE(turn);
    Case c = random_case(draws, turn);
    if (turn % 2 == 1) c.interval = draws.between(0.5, 5);  // utility is no longer concave
    Numbers prices;
    Numbers demands;
    for (std::size_t i = 0; i < c.table.sites; ++i) {
      prices.push_back(draws.between(10, 100));
      demands.push_back(draws.between(c.market.min_demand, c.market.max_demand));
    }
    const double total = std::accumulate(demands.begin(), demands.end(), 0.0);
    Numbers shares;
    Numbers rates;
    for (std::size_t i = 0; i < demands.size(); ++i) {
      shares.push_back(demands[i] / total);
      rates.push_back(literal_stale_rate(c, demands, i));
    }
    check_all_near(c.theory().stale_rates(shares), rates, 1e-14);
    const double expected = brute_regret(c, prices, demands);
    CHECK(fork_regret(c.market, c.theory(), prices, demands).regret == near(expected, 1e-9));
    const double from_rates = fork_regret(c.market, rates, prices, demands).regret;
    if (std::ranges::max(rates) < 1) CHECK(from_rates == near(expected, 1e-9));
  }
}

TEST_CASE("the market under real forks matches the reference values") {
  const auto check = [](const Equilibrium& found, double profit, const Numbers& prices,
                        const Numbers& demands) {
    CHECK(found.profit == Approx(profit).epsilon(0).margin(5e-4));
    check_all_near(found.prices, prices, 5e-4);
    check_all_near(found.demands, demands, 5e-4);
    CHECK(found.max_regret < regret_limit);
  };
  const Numbers caps{100, 100, 100};
  Case fast = default_case({100, 200, 300}, 10);
  Case slow = default_case({100, 200, 300}, 600);

  Market paper = fast.market;
  for (std::size_t i = 0; i < 3; ++i) paper.values[i] *= std::exp(-fast.delays[i] / 10);
  const Equilibrium papers = best_uniform_price(paper);
  check(papers, 8361.719, caps, {22.361, 28.420, 32.844});
  const ForkRegret regret = fork_regret(fast.market, fast.theory(), caps, papers.demands);
  CHECK(regret.miner == 2);
  CHECK(regret.best_demand / papers.demands[2] == Approx(1.25).margin(0.03));

  for (const bool as_table : {false, true}) {
    CAPTURE(as_table);
    if (as_table) {
      fast.delays.clear();
      slow.delays.clear();
    }
    check(fast.uniform(), 9184.163, caps, {18.985, 31.870, 40.995});
    check(fast.discriminatory(), 9370.826, {82.041, 90.678, 100}, {30.043, 34.604, 37.693});
    check(slow.uniform(), 9150.168, caps, {21.406, 31.529, 39.119});
    check(slow.discriminatory(), 9287.915, {81.019, 90.738, 100}, {31.499, 34.355, 36.802});
  }
}

TEST_CASE("random markets under real forks are at equilibrium under each pricing") {
  MarketDraws draws(2);
  for (std::size_t turn = 0; turn < 30; ++turn) {
    CAPTURE(turn);
    const Case c = random_case(draws, turn);
    const Equilibrium uniform = c.uniform();
    const Equilibrium discriminatory = c.discriminatory();
    check_sound(c, uniform);
    check_sound(c, discriminatory);
    CHECK(discriminatory.profit >= uniform.profit);
    CHECK_FALSE(discriminatory.exhaustive);
    Numbers prices(c.table.sites, draws.between(20, 100));
    CHECK(c.at(prices).profit <= uniform.profit * (1 + 1e-8));
    for (double& price : prices) price = draws.between(50, 100);
    check_sound(c, c.at(prices));
    CHECK(c.at(prices).profit <= discriminatory.profit * (1 + 1e-8));
  }
}

TEST_CASE("markets with economies of scale are solved") {
  for (const Case& c : {default_case({100, 200, 300}, 3), default_case(Numbers(12, 200), 3),
                        default_case(Numbers(12, 200), 2)}) {
    check_sound(c, c.uniform());
    check_sound(c, c.discriminatory());
  }
}

TEST_CASE("a uniform price below the cap can be best") {
  Case c = default_case({82, 383, 183, 174, 151, 255, 332}, 6);
  c.market.min_demand = 0;
  c.market.max_demand = 51;
  const Equilibrium best = c.uniform();
  check_sound(c, best);
  CHECK(best.profit > c.at(Numbers(7, 100)).profit + 1);
  for (int price = 1; price < 100; ++price) {
    CHECK(c.at(Numbers(7, price)).profit <= best.profit * (1 + 1e-8));
  }
}

TEST_CASE("a market with no equilibrium says so by its regret") {
  const Case c = default_case({100, 200}, 1);
  const Numbers caps{100, 100};
  const Equilibrium found = c.at(caps);
  CHECK(found.max_regret == near(brute_regret(c, caps, found.demands), 1e-6));
  CHECK(found.max_regret > regret_limit);
  const auto least_on_grid = [&](const Case& scanned) {
    const ForkTheory theory = scanned.theory();
    Numbers grid{0.01};
    while (grid.back() < 100) grid.push_back(std::min(100.0, 0.05 + 1.05 * grid.back()));
    double least = 1;
    for (const double x : grid) {
      for (const double y : grid) {
        least = std::min(least, fork_regret(scanned.market, theory, caps, Numbers{x, y}).regret);
      }
    }
    return least;
  };
  CHECK(least_on_grid(c) > 5e-3);
  CHECK(least_on_grid(default_case({100, 200}, 2)) < 5e-4);  // the grid sees one where there is one
}

TEST_CASE("an equilibrium that repels best responses is found") {
  const Case c = default_case({100, 200, 300}, 2);
  check_sound(c, c.at(Numbers(3, 100)));
}

TEST_CASE("without delays the search finds the paper's proved optimum") {
  MarketDraws draws(3);
  for (std::size_t miners = 2; miners < 9; ++miners) {
    const Market market = draws.tight_market(miners);
    const Equilibrium found = best_fork_discriminatory_prices(
        market, ForkTheory(Numbers(miners, 0.0), 600), Numbers(miners, 100));
    CHECK(found.profit == near(best_discriminatory_prices(market).profit, 1e-8));
  }
}

TEST_CASE("identical miners under real forks match the closed form") {
  for (const std::size_t miners : {2, 10, 1000}) {
    const auto n = static_cast<double>(miners);
    const double w = 1 - 1 / n;
    const double exposure = 0.1 * (1 + 1 / (n - 1));
    const Equilibrium found = best_fork_uniform_price({Numbers(miners, 14e3), 100, 0, 100, 0.01},
                                                      ForkTheory(Numbers(miners, 1.0), 10));
    CHECK(found.total_demand == near(140 * w * (1 - exposure * w * (3 * w - 2)), 1e-9));
    CHECK(found.max_regret < regret_limit);
  }
}

TEST_CASE("edge cases under real forks") {
  Case c = default_case({100, 200, 300}, 10);
  SECTION("a price of 0 buys the most") {
    CHECK(c.at({0, 50, 100}).demands[0] == 100);
    check_sound(c, c.at({0, 50, 100}));
    CHECK(c.at({0, 0, 0}).demands == Numbers(3, 100));
  }
  SECTION("a value of 0 buys the least") {
    c.market.values[0] = 0;
    for (const Equilibrium& found : {c.at({0, 50, 100}), c.uniform(), c.discriminatory()}) {
      CHECK(found.demands[0] == 0.01);
      CHECK(found.max_regret < regret_limit);
    }
  }
  SECTION("fixed demands pay the cap") {
    c.market.min_demand = c.market.max_demand = 7;
    CHECK(c.discriminatory().prices == Numbers(3, 100));
    CHECK(c.discriminatory().demands == Numbers(3, 7));
  }
  SECTION("one miner buys the least, which must not be 0") {
    c = default_case({100}, 10);
    CHECK(c.discriminatory().demands == Numbers{0.01});
    CHECK(c.discriminatory().prices == Numbers{100});
    c.market.min_demand = 0;
    CHECK_THROWS_AS(c.uniform(), NoEquilibrium);
    CHECK(c.at({0}).demands == Numbers{100});
  }
  SECTION("a miner may dominate by many orders of magnitude") {
    c.market.min_demand = 0;
    check_sound(c, c.at({1e-7, 100, 100}));
    c.market.max_demand = 1e30;
    CHECK(c.at({1e-7, 100, 100}).max_regret < regret_limit);
  }
}

}  // namespace
}  // namespace hashrace::models
