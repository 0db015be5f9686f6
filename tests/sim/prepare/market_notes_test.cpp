#include <fmt/format.h>
#include <fmt/ranges.h>

#include "models/market/fork_market.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

PointResult solved_at_reward(int reward, const std::string& more = "") {
  return solve_point(fmt::format(R"(
chain: {{reward: {}}}
market: {{pricing: fixed, min_demand: 0{}}}
miners: [{{price: 24}}, {{price: 30}}, {{price: 33}}, {{name: d, price: 42}}, {{price: 60}}])",
                                 reward, more));
}

}  // namespace

TEST_CASE("the default cap on demand is refused whenever it moves the shares") {
  // Without it the four cheapest buy, and a share is 1 − 3·p ÷ Σp.
  CHECK_THROWS_WITH(solved_at_reward(20'000),
                    has("79% of the hash power: without it 'd' would have 2.326%"));
  CHECK_THROWS_WITH(solved_at_reward(30'000), has("89% of the hash power"));
  CHECK(solved_at_reward(5'000).notes.empty());
  CHECK(solved_at_reward(20'000, ", max_demand: 100").notes.empty());
}

TEST_CASE("beside retargeting, a market plans for the adapted difficulty") {
  const std::string race = R"(
chain: {block_interval: 10s, retarget: {algorithm: asert, half_life: 1h}}
miners: [{transactions: 100}, {transactions: 200}, {transactions: 300}]
market: )";
  const PointResult adapted = solve_point(race + "{}");
  // As a separate simulation of the game found them.
  CHECK(*adapted.of("demand", 0).formula == Approx(20.5).margin(0.15));
  CHECK(*adapted.of("demand", 1).formula == Approx(34.4).margin(0.15));
  CHECK(*adapted.of("demand", 2).formula == Approx(43.5).margin(0.15));
  CHECK(adapted.market->max_regret <= models::regret_limit);
  CHECK(adapted.notes.empty());
  CHECK_THAT(solve_point(race + "{model: paper}").notes.at(1), has("about 20.5, 34.4, 43."));
  const PointResult given = solve_point(R"(
chain: {block_interval: 10s, retarget: {}}
miners: [{transactions: 100, demand: 20.52}, {transactions: 200, demand: 34.39},
         {transactions: 300, demand: 43.52}]
market: {pricing: fixed, price: 100, model: )" +
                                        std::string(GENERATE("paper}", "forks}")));
  CHECK(*given.market->fork_regret < 1e-7);
}

TEST_CASE("beyond a delay of a block interval, the forks market must be asked for") {
  const std::string race = R"(
chain: {block_interval: 1.2s, orphaning: longest_chain}
network: {delay_per_transaction: 5ms}
miners: [{transactions: 100}, {transactions: 200}, {transactions: 300}]
market: {pricing: fixed, price: 100)";
  constexpr auto range = "holds for delays of up to 100% of the block";
  CHECK_THROWS_WITH(solve_point(race + "}"), has(range));
  CHECK_THAT(fmt::format("{}", fmt::join(solve_point(race + ", model: forks}").notes, " ")),
             has(range));
}

TEST_CASE("the forks market is refused where retargeting can hardly keep up") {
  // Many small miners with a delay of x intervals must find 1 ÷ (1 − x) blocks for each one kept.
  CHECK_THROWS_WITH(solve_point(R"(
chain: {block_interval: 10s, retarget: {}}
network: {base_delay: 8s}
miners: [{count: 300}]
market: {min_demand: 0.2, max_demand: 0.2})"),
                    has("at most 3 times as fast"));
}

TEST_CASE("on a graph, the paper's demands have about the regret that the whole theory gives") {
  const std::string race = R"(
chain: {block_interval: 10s, orphaning: longest_chain}
miners: [{name: a, demand: 30}, {name: b, demand: 20}, {name: c, demand: 25}]
network: {topology: {links: [{from: a, to: b, latency: 0.5}, {from: b, to: c, latency: 1}]}}
market: {pricing: fixed, price: 100, model: )";
  CHECK(*solve_point(race + "paper}").market->fork_regret ==
        Approx(*solve_point(race + "forks}").market->fork_regret).epsilon(0.1));
}

}  // namespace hashrace::sim
