#include <fmt/format.h>

#include "models/market/fork_market.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::string notes_at_reward(int reward, const std::string& more = "") {
  std::string all;
  for (const std::string& note : solve_point(fmt::format(R"(
chain: {{reward: {}}}
market: {{pricing: fixed, min_demand: 0{}}}
miners: [{{price: 24}}, {{price: 30}}, {{price: 33}}, {{name: d, price: 42}}, {{price: 60}}])",
                                                         reward, more))
                                     .notes)
    all += note;
  return all;
}

}  // namespace

TEST_CASE("the default cap on demand gets a note whenever it moves the shares") {
  // Without it the four cheapest buy, and a share is 1 − 3·p ÷ Σp.
  CHECK_THAT(notes_at_reward(20'000),
             has("79% of the hash power: without it 'd' would have 2.326%"));
  CHECK_THAT(notes_at_reward(30'000), has("89% of the hash power"));
  CHECK(notes_at_reward(5'000).empty());
  CHECK(notes_at_reward(20'000, ", max_demand: 100").empty());
}

TEST_CASE("beside retargeting, a market tells the demands of the adapted difficulty") {
  const models::ForkTheory theory({0.5, 1, 1.5}, 10);
  const models::Market market{{12'000, 14'000, 16'000}, 100, 0.01, 100};
  const std::vector<double> prices(3, 100);
  const auto demands = adapted_demands(market, theory, fork_equilibrium_at(market, theory, prices));
  // As a separate simulation of the game found them.
  CHECK(demands->at(0) == Approx(20.5).margin(0.15));
  CHECK(demands->at(1) == Approx(34.4).margin(0.15));
  CHECK(demands->at(2) == Approx(43.5).margin(0.15));
  CHECK_THAT(solve_point(R"(
chain: {block_interval: 10s, retarget: {algorithm: asert, half_life: 1h}}
miners: [{transactions: 100}, {transactions: 200}, {transactions: 300}]
market: {model: forks})")
                 .notes.back(),
             has("about 20.5, 34.4, 43."));
}

}  // namespace hashrace::sim
