#include <algorithm>
#include <numeric>
#include <utility>

#include "models/forks/prediction.hpp"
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
  Difficulty difficulty = Difficulty::fixed;
  ForkRules rules;

  ForkTheory theory() const {
    return delays.empty() ? ForkTheory(table, interval, rules)
                          : ForkTheory(delays, interval, rules);
  }
  Equilibrium uniform() const { return best_fork_uniform_price(market, theory(), difficulty); }
  Equilibrium discriminatory() const {
    return best_fork_discriminatory_prices(market, theory(), difficulty,
                                           best_discriminatory_prices(market).prices);
  }
  Equilibrium at(const Numbers& prices) const {
    return fork_equilibrium_at(market, theory(), difficulty, prices);
  }
  ForkRegret regret(const Numbers& prices, const Numbers& demands) const {
    return fork_regret(market, theory().curves(demands), difficulty, prices, demands);
  }
};

Case default_case(const Numbers& transactions, double interval) {
  const std::size_t miners = transactions.size();
  Case made{{{}, 100, 0.01, 100, 1e-3 * interval}, {}, {{}, miners, {}, false}, interval};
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
Case random_case(MarketDraws& draws, std::size_t turn, std::size_t miners) {
  Numbers sizes(miners);
  for (double& t : sizes) t = draws.between(0, 600);
  Case made = default_case(sizes, draws.log_between(10, 300));
  made.market.min_demand = turn % 4 == 0 ? 0 : draws.log_between(0.01, 15);
  made.market.max_demand = made.market.min_demand + draws.log_between(10, 200);
  if (turn % 2 == 1) made.difficulty = Difficulty::adapted;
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

/// Some miners share a lag.
void add_lags(MarketDraws& draws, Case& c) {
  Numbers lags(c.table.sites, c.interval * draws.between(0, 0.1));
  for (std::size_t i = 0; i < lags.size(); i += 2) lags[i] = c.interval * draws.between(0, 0.3);
  c.rules.lags = {lags, c.interval};
}

Numbers shares_in(Numbers demands) {
  const double total = std::accumulate(demands.begin(), demands.end(), 0.0);
  for (double& demand : demands) demand /= total;
  return demands;
}

/// A miner's accepted blocks in a block interval, from the series at these very demands.
double accepted_blocks(const ForkTheory& theory, Difficulty difficulty, const Numbers& demands,
                       std::size_t i) {
  Numbers shares = shares_in(demands);
  const std::vector<StaleSeries> series = theory.series(shares);
  if (!theory.rules().lags.empty()) {
    const auto adaptation =
        difficulty == Difficulty::adapted ? std::optional(Adaptation()) : std::nullopt;
    const ForkPrediction found = predict_forks({series}, shares, adaptation, theory.rules());
    return found.speed * shares[i] * (1 - found.stale_rates[i]);
  }
  const double own = std::exchange(shares[i], 0);
  if (difficulty == Difficulty::fixed || own == 1) return own * (1 - series[i].rate());
  const std::vector sides{series[i], mean_series(series, shares_in(shares))};
  const double speed = adapted_speed(sides, Numbers{own, 1 - own}).value().speed;
  return speed * own * (1 - series[i].rate(speed));
}

/// The most that a miner gains over its value, on ever finer grids over its range.
double brute_regret(const Case& c, const Numbers& prices, const Numbers& demands) {
  const ForkTheory theory = c.theory();
  double worst = 0;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    Numbers moved = demands;
    const auto utility = [&](double x) {
      moved[i] = x;
      if (x == 0) return 0.0;
      return accepted_blocks(theory, c.difficulty, moved, i) - prices[i] * x / c.market.values[i];
    };
    double best = c.market.min_demand;
    double most = utility(best);
    int reach = 50;
    double step = (c.market.max_demand - best) / reach;
    for (int zoom = 0; zoom < 10; ++zoom, reach = 4, step /= reach) {
      const double centre = best;
      for (int k = zoom == 0 ? 0 : -reach; k <= reach; ++k) {
        const double x = std::clamp(centre + k * step, c.market.min_demand, c.market.max_demand);
        if (const double found = utility(x); found > most) {
          most = found;
          best = x;
        }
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

TEST_CASE("a stale curve gives the theory at any share of its miner") {
  const auto [ties, lags] = GENERATE(table<Ties, bool>({{Ties::first_seen, false},
                                                        {Ties::even, false},
                                                        {Ties::first_seen, true},
                                                        {Ties::even, true}}));
  MarketDraws draws(4);
  for (std::size_t turn = 0; turn < 60; ++turn) {
    CAPTURE(turn);
    Case c = random_case(draws, turn, 2 + turn % 5);
    c.interval = draws.between(5, 10);
    if (turn % 7 == 0) c.table.site_of.back() = 0;
    c.rules.ties = ties;
    if (lags) add_lags(draws, c);
    // With lag, a curve's rivals as a whole are only near the sum of each.
    const double within = lags && c.table.sites > 2 ? 0.02 : lags ? 1e-8 : 1e-10;
    const ForkTheory theory = c.theory();
    Numbers demands(c.table.sites);
    for (double& demand : demands) demand = draws.log_between(0.01, 100);
    const std::vector<StaleCurve> curves = theory.curves(demands);
    for (std::size_t i = 0; i < demands.size(); ++i) {
      Numbers moved = demands;
      moved[i] = draws.log_between(0.1, 100);
      const double share = shares_in(moved)[i];
      const auto yield = [&](double more) {
        return curves[i].yield(1 - share - more, c.difficulty);
      };
      CHECK(share * yield(0) == near(accepted_blocks(theory, c.difficulty, moved, i), within));
      const Jet jet = curves[i].yield_jet(1 - share, c.difficulty);
      const double h = std::min(share, 1 - share) / 1000;
      CHECK(jet.value == near(yield(0), 1e-10));
      CHECK(jet.slope == Approx((yield(h) - yield(-h)) / (2 * h)).margin(1e-6));
      if (h > 1e-5)
        CHECK(jet.bend == Approx((yield(h) - 2 * yield(0) + yield(-h)) / (h * h)).margin(1e-4));
    }
  }
}

TEST_CASE("under even ties, or with lag alone, the market's demands are an equilibrium") {
  MarketDraws draws(6);
  for (std::size_t turn = 0; turn < 12; ++turn) {
    CAPTURE(turn);
    Case c = random_case(draws, turn, 2 + turn % 3);
    c.rules.ties = Ties::even;
    check_sound(c, c.uniform());
    c.delays.assign(c.table.sites, 0);
    add_lags(draws, c);
    check_sound(c, c.uniform());
  }
}

TEST_CASE("curves estimated from the series alone give nearly the same regret") {
  const Ties ties = GENERATE(Ties::first_seen, Ties::even);
  MarketDraws draws(5);
  for (std::size_t turn = 0; turn < 12; ++turn) {
    CAPTURE(turn);
    Case c = random_case(draws, 3 * turn + 1, 2 + turn % 5);
    c.interval = 10;
    c.rules.ties = ties;
    const Numbers caps(c.table.sites, 100);
    const Numbers demands = equilibrium_at(c.market, caps).demands;
    const Numbers shares = shares_in(demands);
    const auto curves = estimated_curves(c.theory().series(shares), shares, c.rules);
    CHECK(fork_regret(c.market, curves, c.difficulty, caps, demands).regret ==
          near(brute_regret(c, caps, demands), 0.2));
  }
}

TEST_CASE("fork regret matches brute force away from equilibrium") {
  MarketDraws draws(1);
  for (std::size_t turn = 0; turn < 60; ++turn) {
    CAPTURE(turn);
    Case c = random_case(draws, turn, 2 + turn % 5);
    if (turn % 4 == 2) c.interval = draws.between(0.5, 5);  // utility is no longer concave
    if (turn % 4 == 3) c.interval = draws.between(5, 10);
    Numbers prices;
    Numbers demands;
    for (std::size_t i = 0; i < c.table.sites; ++i) {
      prices.push_back(draws.between(10, 100));
      demands.push_back(draws.between(c.market.min_demand, c.market.max_demand));
    }
    CHECK(c.regret(prices, demands).regret ==
          Approx(brute_regret(c, prices, demands)).epsilon(0).margin(1e-10));
  }
}

TEST_CASE("the market under real forks matches the reference values") {
  const Numbers caps{100, 100, 100};
  // The demands were computed apart from this program.
  const auto [interval, difficulty, demands, margin] =
      GENERATE(table<double, Difficulty, Numbers, double>(
          {{10, Difficulty::fixed, {19.20, 31.92, 40.90}, 0.006},
           {10, Difficulty::adapted, {20.52, 34.39, 43.52}, 0.006},
           {4, Difficulty::fixed, {12.5, 34.2, 44.2}, 0.06},
           {2, Difficulty::fixed, {0.01, 41.1, 49.8}, 0.06}}));
  Case c = default_case({100, 200, 300}, interval);
  c.difficulty = difficulty;
  if (GENERATE(false, true)) c.delays.clear();
  CAPTURE(interval, c.delays);
  check_all_near(c.at(caps).demands, demands, margin);
  check_sound(c, c.at(caps));
}

TEST_CASE("the paper's largest miner would buy a quarter more under real forks") {
  const ForkRegret regret =
      default_case({100, 200, 300}, 10).regret(Numbers(3, 100), {22.361, 28.420, 32.844});
  CHECK(regret.miner == 2);
  CHECK(regret.best_demand / 32.844 == Approx(1.25).margin(0.03));
}

TEST_CASE("no price on a grid beats the discriminatory ones, at either difficulty") {
  Case c = default_case({100, 200, 300}, 10);
  c.difficulty = GENERATE(Difficulty::fixed, Difficulty::adapted);
  const Equilibrium best = c.discriminatory();
  for (int small = 70; small <= 100; ++small) {
    for (int medium = 80; medium <= 100; ++medium)
      CHECK(c.at({1.0 * small, 1.0 * medium, 100}).profit <= best.profit);
  }
}

TEST_CASE("a market on a graph whose second terms are held ends at the theory's equilibrium") {
  MarketDraws draws(6);
  for (const std::size_t turn : {1, 2, 4, 5}) {
    CAPTURE(turn);
    Case c = random_case(draws, turn, 7);
    c.interval = turn < 4 ? 8 : 3;
    check_sound(c, c.uniform());
    check_sound(c, c.discriminatory());
  }
}

TEST_CASE("a market on a graph whose second terms are sampled is near the exact one") {
  MarketDraws draws(7);
  Numbers sizes(whole_sum_sites + 5);
  for (double& t : sizes) t = draws.between(100, 300);
  Case c = default_case(sizes, 10);
  c.difficulty = GENERATE(Difficulty::fixed, Difficulty::adapted);
  const Numbers caps(sizes.size(), 100);
  const Equilibrium exact = c.at(caps);
  c.delays.clear();
  const Equilibrium sampled = c.at(caps);
  CHECK(sampled.max_regret < regret_limit);
  check_all_near(sampled.demands, exact.demands, 1e-3 * exact.total_demand);
}

TEST_CASE("random markets under real forks are at equilibrium under each pricing") {
  MarketDraws draws(2);
  for (std::size_t turn = 0; turn < 30; ++turn) {
    CAPTURE(turn);
    const Case c = random_case(draws, turn, 2 + turn % 5);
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
  const Case c = default_case({350, 283, 195}, 3.5);
  const Equilibrium best = c.uniform();
  check_sound(c, best);
  CHECK(best.profit > c.at(Numbers(3, 100)).profit + 1);
  for (int price = 1; price < 100; ++price) {
    CHECK(c.at(Numbers(3, price)).profit <= best.profit * (1 + 1e-8));
  }
}

TEST_CASE("a market with no equilibrium says so by its regret") {
  const Case c = default_case({100, 200}, 0.5);
  const Numbers caps{100, 100};
  const Equilibrium found = c.at(caps);
  CHECK(found.max_regret == near(brute_regret(c, caps, found.demands), 1e-6));
  CHECK(found.max_regret > regret_limit);
  const auto least_on_grid = [&](const Case& scanned) {
    Numbers grid{0.01};
    while (grid.back() < 100) grid.push_back(std::min(100.0, 0.05 + 1.05 * grid.back()));
    double least = 1;
    for (const double x : grid) {
      for (const double y : grid) {
        least = std::min(least, scanned.regret(caps, {x, y}).regret);
      }
    }
    return least;
  };
  CHECK(least_on_grid(c) > 3e-3);
  CHECK(least_on_grid(default_case({100, 200}, 2)) < 5e-4);  // the grid sees one where there is one
}

TEST_CASE("an equilibrium that repels best responses is found") {
  const Case c = default_case({200, 85, 109}, 0.77);
  check_sound(c, c.at(Numbers(3, 100)));
}

TEST_CASE("without delays the search finds the paper's proved optimum") {
  MarketDraws draws(3);
  for (std::size_t miners = 2; miners < 9; ++miners) {
    const Market market = draws.tight_market(miners);
    const Equilibrium found = best_fork_discriminatory_prices(
        market, ForkTheory(Numbers(miners, 0.0), 600), Difficulty::fixed, Numbers(miners, 100));
    CHECK(found.profit == near(best_discriminatory_prices(market).profit, 1e-8));
  }
}

TEST_CASE("identical miners under real forks match the closed form") {
  for (const std::size_t miners : {2, 10, 1000}) {
    const auto n = static_cast<double>(miners);
    const double w = 1 - 1 / n;
    // With one delay x, s₁ = x·(1 − 2α + H) and s₂ = −x²·(1 − α − α·H + H²).
    const auto revenue = [&](double own) {
      const double h = own * own + (1 - own) * (1 - own) / (n - 1);
      const double first = 0.1 * (1 - 2 * own + h);
      return own * (1 - first * first / (first + 0.01 * (1 - own - own * h + h * h)));
    };
    const double margin = (revenue(1 / n + 1e-5) - revenue(1 / n - 1e-5)) / 2e-5;
    const Equilibrium found =
        best_fork_uniform_price({Numbers(miners, 14e3), 100, 0, 100, 0.01},
                                ForkTheory(Numbers(miners, 1.0), 10), Difficulty::fixed);
    CHECK(found.total_demand == near(140 * w * margin, 1e-9));
    CHECK(found.max_regret < regret_limit);
  }
}

TEST_CASE("edge cases under real forks") {
  Case c = default_case({100, 200, 300}, 10);
  c.difficulty = GENERATE(Difficulty::fixed, Difficulty::adapted);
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
    c.market.values.resize(1);
    c.delays.resize(1);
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
