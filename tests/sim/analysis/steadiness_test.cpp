#include <fmt/format.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("at a steady pace the wait is the interval, and e^-6 of the gaps are long") {
  const PointResult result = run_point(
      "miners: [{schedule: [{at: 1h, hash_power: 1}]}]\nsimulation: {blocks: 3e4, replications: "
      "70}");
  check_estimate(result.of("mean_wait").simulated, 600, 3);
  check_estimate(result.of("long_gaps").simulated, std::exp(-6), 2e-4);
  CHECK(result.of("difficulty_spread").simulated == core::Estimate{});
  CHECK_FALSE(run_point("miners: [{}]\nsimulation: {blocks: 9}").of("mean_wait").applies);
}

TEST_CASE("with a hopper, the new rules give the reference wait, long gaps and edge") {
  const auto [rule, wait, gaps, edge] = GENERATE(table<std::string, double, double, double>(
      {{"digishield", 1.171, 0.0072, 0.113}, {"wtema", 1.112, 0.0055, 0.011}}));
  const PointResult result = run_point(fmt::format(
      "miners: [{{hop: {{join_below: 1.3, leave_above: 1.3}}}}, {{}}]\n"
      "chain: {{retarget: {{algorithm: {}}}}}\nsimulation: {{blocks: 3e4, warmup: 2000}}",
      rule));
  check_estimate(result.of("mean_wait").simulated, 600 * wait, 9, 0.5);
  check_estimate(result.of("long_gaps").simulated, gaps, 7e-4, 4e-5);
  const core::Estimate steady = *result.of("blocks_per_work", 1).simulated;
  check_estimate(result.of("blocks_per_work", 0).simulated, steady.mean * (1 + edge), 0.02,
                 (steady.high - steady.low) / 4);
}

TEST_CASE("with steady power, the spread and the wait are as their theory says") {
  const auto [rule, spread] = GENERATE(
      table<std::string, double>({{"digishield", 0.129}, {"wtema", 0.0457}, {"asert", 0.0347}}));
  const PointResult result =
      run_point(fmt::format("miners: [{{}}]\nchain: {{retarget: {{algorithm: {}}}}}\n"
                            "simulation: {{blocks: 6e4, warmup: 2000}}",
                            rule));
  check_estimate(result.of("difficulty_spread").simulated, spread, 0.07 * spread, 0.002 * spread);
  CHECK(*result.of("difficulty_spread").formula == Approx(spread).epsilon(0.003).scale(0));
  for (const auto& [name, within] : {std::pair{"mean_wait", 5.0}, {"long_gaps", 3e-4}})
    check_estimate(result.of(name).simulated, *result.of(name).formula, within);
}

TEST_CASE("the interval of the spread covers as often as it says") {
  int covered = 0;
  for (int seed = 1; seed <= 100; ++seed) {
    const core::Estimate seen =
        *run_point(
             "miners: [{}]\nchain: {retarget: {algorithm: wtema, half_life: 12000}}\n"
             "simulation: {blocks: 600, warmup: 100}",
             seed)
             .of("difficulty_spread")
             .simulated;
    // With a half-life of 20 intervals, the spread is 1 ÷ √40.
    covered += seen.low < 0.1581 && 0.1581 < seen.high ? 1 : 0;
    CHECK(seen.relative_error() < 0.15);
  }
  CHECK(covered >= 86);  // four standard errors below 95
}

}  // namespace hashrace::sim
