#include <fmt/format.h>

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
}

}  // namespace hashrace::sim
