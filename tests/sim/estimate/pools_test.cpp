#include "tests/support/counts.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("pools are tenths by delay of the miners with hash power") {
  const auto result = run_point(
      "miners: [{count: 10, delay: 60}, {count: 5, hash_power: 0}, {count: 10, delay: 6}]\n"
      "simulation: {blocks: 2e4}");
  REQUIRE(result.run->pools.size() == 10);
  for (std::size_t i = 0; i < 10; ++i) {
    const Pool& pool = result.run->pools[i];
    const double delay = i < 5 ? 6 : 60;
    CHECK(pool.mean_delay == delay);
    CHECK(*pool.stale_rate.formula == Approx(1 - std::exp(-delay / 600)));
    check_estimate(pool.stale_rate.simulated, 1 - std::exp(-delay / 600), 0.008);
  }
  CHECK(run_point("miners: [{count: 16}]\nsimulation: {blocks: 10}").run->pools.empty());
}

TEST_CASE("a pool's interval covers 95% although its orphans come together") {
  // Eyal and Sirer's states at α = 0.3 and γ = 0: an honest block is kept if it is found with no
  // lead, and two are kept if it is found in a tie.
  constexpr double alpha = 0.3;
  constexpr double level = (1 - 2 * alpha) / (1 - 4 * alpha * alpha + 2 * alpha * alpha * alpha);
  constexpr double truth = 1 - level - 2 * level * alpha * (1 - alpha);
  const auto covers = [&](const Measured& rate) {
    return rate->low <= truth && truth <= rate->high;
  };
  constexpr int seeds = 400;
  int covered = 0;
  int covered_if_independent = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const auto result = run_point(
        "miners: [{strategy: selfish, hash_power: 300}, {count: 18}, {hash_power: 682}]\n"
        "simulation: {blocks: 2000}",
        seed);
    covered += covers(result.run->pools.back().stale_rate.simulated) ? 1 : 0;
    core::RatioSums counts;
    for (const MinerResult& miner : std::span(result.miners).last(2)) {
      counts.add(static_cast<double>(miner.found - miner.won), static_cast<double>(miner.found));
    }
    covered_if_independent += covers(core::Estimator(true).proportion(counts)) ? 1 : 0;
  }
  CAPTURE(covered, covered_if_independent);
  CHECK(plausible_count(covered, seeds, 0.95));
  CHECK_FALSE(plausible_count(covered_if_independent, seeds, 0.95));
}

}  // namespace hashrace::sim
