#include "tests/support/counts.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("miners that are alike share a row, with the figures of their mean member") {
  const auto result = run_point(
      "miners: [{name: a, count: 10, delay: 60}, {name: b, delay: 6}, {name: c, hash_power: 8}, "
      "{name: d, delay: 6}]\nsimulation: {blocks: 2e4}\npreset: paper");
  const PointResult& groups = result.groups.at(0);
  REQUIRE(groups.miners.size() == 3);
  CHECK((groups.miners[0].name == "a" && groups.miners[1].name == "b, d" &&
         groups.miners[1].members == 2));
  for (const auto& [row, delay] : {std::pair{0, 60.0}, {1, 6.0}}) {
    const double kept = std::exp(-delay / 600);
    CHECK(*groups.of("win_rate", row).formula == Approx(0.05 * kept));
    check_estimate(groups.of("stale_rate", row).simulated, 1 - kept, 0.004);
    check_estimate(groups.of("win_rate", row).simulated, 0.05 * kept, 0.0012);
    check_estimate(groups.of("utility", row).simulated, 500 * kept, 12);
  }
  CHECK(groups.of("win_rate", 2).simulated == result.of("win_rate", 11).simulated);
  CHECK(solve_point("miners: [{}, {hash_power: 2}]").groups.empty());
}

TEST_CASE("a crowd is cut into tenths by delay, beside those that stand out") {
  const auto result = run_point(
      "miners: [{name: big, hash_power: 500}, {count: 1000, transactions: {mean: 5000, stddev: "
      "1500}}]\nsimulation: {blocks: 2e4}\npreset: paper");
  const PointResult& groups = result.groups.at(0);
  REQUIRE(groups.miners.size() == 11);
  CHECK(groups.miners[0].name == "big");
  CHECK(std::ranges::is_sorted(groups.miners, {}, &MinerResult::delay));
  for (std::size_t row = 1; row < 11; ++row) {
    CHECK(groups.miners[row].members == 100);
    check_estimate(groups.of("stale_rate", row).simulated,
                   1 - std::exp(-groups.miners[row].delay / 600), 0.008);
    CHECK_FALSE(groups.of("utility", row).simulated);  // their blocks pay differently
  }
}

TEST_CASE("a group's interval covers 95% although its stale blocks come together") {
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
        "miners: [{strategy: selfish, hash_power: 300}, {count: 2, hash_power: 350}]\n"
        "simulation: {blocks: 2000}",
        seed);
    covered += covers(result.groups.at(0).of("stale_rate", 1).simulated) ? 1 : 0;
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
