#include <fmt/format.h>

#include <fmt/ranges.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

double expected_of(const PointResult& result, MinerId miner) {
  return result.of("luck.expected_blocks", miner).formula.value();
}

std::string notes_of(const PointResult& result) {
  return fmt::format("{}", fmt::join(result.notes, "\n"));
}

}  // namespace

TEST_CASE("a solo miner has the reference odds in a year") {
  const PointResult result =
      solve_point("miners: [{hash_power: 200 TH/s}, {hash_power: 800 EH/s}]\nluck: {}");
  CHECK(expected_of(result, 0) == Approx(0.01314).epsilon(1e-6).scale(0));
  CHECK(*result.of("luck.chance_of_a_block", 0).formula == Approx(0.01305).margin(5e-6));
  CHECK(result.of("luck.pay.p95", 0).formula == 0);
}

TEST_CASE("simulated periods show the Poisson law of the theory") {
  const auto [keys, kept] = GENERATE(table<std::string, double>(
      {{"network: {base_delay: 60}\nchain: {orphaning: window}", std::exp(-0.1)},
       // By the theory of real forks: s₁ = 0.005·1.805, and ρ = 0.005·1.7238 ÷ 1.805.
       {"network: {base_delay: 3}\nchain: {orphaning: longest_chain}", 1 - 0.009025 / 1.004775},
       {"network: {base_delay: 0}\nchain: {retarget: {algorithm: asert}}", 1}}));
  CAPTURE(keys);
  const PointResult result = run_point(
      "miners: [{hash_power: 1}, {hash_power: 19}]\nluck: {period: 8h}\n"
      "simulation: {blocks: 6e4, warmup: 50}\n" +
      keys);
  const double blocks = 2.4 * kept;
  CHECK(expected_of(result, 0) == Approx(blocks));
  check_estimate(result.of("luck.expected_blocks", 0).simulated, blocks, 0.07);
  check_estimate(result.of("luck.chance_of_a_block", 0).simulated, 1 - std::exp(-blocks), 0.013);
  for (const auto& [name, count] : {std::pair{"p5", 0}, {"p50", 2}, {"p95", 5}}) {
    const Value pay = result.of(fmt::format("luck.pay.{}", name), 0);
    CHECK(pay.formula == 1e4 * count);
    CHECK(pay.simulated == core::Estimate{1e4 * count, 1e4 * count, 1e4 * count});
  }
}

TEST_CASE("the interval of a percentile covers as often as it says") {
  int covered = 0;
  for (int seed = 1; seed <= 60; ++seed) {
    const Value pay = run_point(
                          "miners: [{}]\nluck: {period: 2d}\n"
                          "simulation: {blocks: 3e4, replications: 2}",
                          seed)
                          .of("luck.pay.p5", 0);
    covered += pay.simulated->low <= *pay.formula && *pay.formula <= pay.simulated->high ? 1 : 0;
    CHECK(pay.simulated->relative_error() < 0.05);
  }
  CHECK(covered >= 51);  // four standard errors below 57
}

TEST_CASE("a run of too few periods simulates only the expected blocks") {
  const PointResult result = run_point("miners: [{}, {}]\nluck: {}\nsimulation: {blocks: 6e4}");
  CHECK_FALSE(result.of("luck.pay.p50", 0).simulated);
  CHECK_FALSE(result.of("luck.chance_of_a_block", 0).simulated);
  check_estimate(result.of("luck.expected_blocks", 0).simulated, 26'280, 220);
}

TEST_CASE("without a theory, a tiny miner takes the stale rate of small ones, and a note says so") {
  const std::string scenario =
      "miners: [{name: me, hash_power: 1e-7}, {name: s, hash_power: 35, strategy: selfish},\n"
      "  {count: 65, hash_power: 1}]\nnetwork: {base_delay: 0.001}\nluck: {}\nsimulation: {blocks: "
      "5e4}";
  const PointResult result = run_point(scenario);
  // With γ = 0, Eyal and Sirer's rewards give the honest miners this part of their blocks.
  const double q = 0.35;
  const double at_zero = (1 - 2 * q) / (1 - 4 * q * q + 2 * q * q * q);
  const double kept = at_zero * (1 + 2 * q * (1 - q));
  CHECK(expected_of(result, 0) == Approx(1e-9 * 52'560 * kept).epsilon(0.008).scale(0));
  CHECK_THAT(notes_of(result), has("For 'me', the rate is that of the small honest miners"));
  const PointResult solved = solve_point(scenario);
  CHECK_FALSE(solved.of("luck.expected_blocks", 0).formula);
  CHECK_THAT(notes_of(solved), has("the rate is not known"));
}

TEST_CASE("a difficulty rule gives back the blocks that go stale") {
  const PointResult result = run_point(
      "miners: [{count: 4}]\nnetwork: {base_delay: 400}\nchain: {retarget: {algorithm: wtema}}\n"
      "luck: {period: 1d}\nsimulation: {blocks: 2e4, warmup: 2000}");
  CHECK(expected_of(result, 0) == Approx(36 / 1.0021).epsilon(0.01));
  const Value mean = result.groups.front().of("luck.pay.p50", 0);
  CHECK_FALSE(mean.formula);  // the rule evens out so large a miner's blocks
  CHECK(mean.simulated->mean == Approx(36e4).margin(1e4));
}

}  // namespace hashrace::sim
