// `find` against values that are known in closed form or published.
#include <fmt/format.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim::find {
namespace {

using Catch::Matchers::WithinAbs;

const std::string nine_pools = R"(
miners: [{hash_power: 30}, {hash_power: 29}, {hash_power: 12}, {hash_power: 11}, {hash_power: 8},
         {hash_power: 5}, {hash_power: 3}, {hash_power: 1}, {hash_power: 1}]
)";

/// Under the window rule a block is stale with the chance 1 − e^(−τ/600).
const std::string windowed = "chain: {orphaning: window}\nminers: [{count: 3}]\n";

std::string asking(std::string_view key, std::string_view between, std::string_view where,
                   std::string_view equals, int blocks) {
  return fmt::format(
      "\nfind: {{key: '{}', between: [{}], where: {}, equals: {}}}\nsimulation: {{blocks: {}}}",
      key, between, where, equals, blocks);
}

std::string delay_for(std::string_view equals, std::string_view between, int blocks) {
  return asking("network.base_delay", between, "chain.stale_rate", equals, blocks);
}

std::string threshold(std::string_view strategy, double gamma, int blocks,
                      std::string_view between = "0%, 45%") {
  return fmt::format("miners: [{{name: a, strategy: {}, gamma: {}}}, {{hash_power: rest}}]",
                     strategy, gamma) +
         asking("miners.a.hash_power", between, "miners.a.gain", "0", blocks);
}

Measured value_in(const PointResult& point) {
  return estimate_from(found_at(point, "find")["value"]);
}

std::string reason_in(const PointResult& point) {
  CHECK_FALSE(value_in(point));
  return found_at(point, "find")["reason"];
}

}  // namespace

TEST_CASE("find gives Eyal and Sirer's threshold, although a share of 0 has no gain") {
  const double gamma = GENERATE(0.0, 0.5, 0.95);
  const double expected = 100 * (1 - gamma) / (3 - 2 * gamma);
  const std::string yaml = threshold("selfish", gamma, 40'000);
  const PointResult point = run_point(yaml);
  check_estimate(value_in(point), expected, 0.6);
  CHECK_THAT(100 * point.miners[0].hash_share, WithinAbs(value_in(point)->mean, 1e-9));
  const core::Estimate solved = value_in(solve_point(yaml)).value();
  CHECK_THAT(solved.mean, WithinAbs(expected, 1e-3));
  CHECK(solved.low == solved.high);
}

TEST_CASE("find gives the end of the stretch over which the optimal policy gains nothing") {
  const std::string yaml = threshold("optimal", 0, 40'000, "10%, 38%");
  const PointResult point = run_point(yaml);
  check_estimate(value_in(point), 32.94, 0.4, 0.003);
  CHECK(found_at(point, "find")["edge"] == true);
  const core::Estimate solved = value_in(solve_point(yaml)).value();
  CHECK_THAT(solved.low, WithinAbs(32.94, 0.006));
  CHECK_THAT(solved.high, WithinAbs(32.94, 0.006));
}

TEST_CASE("find gives the delay at which nine pools lose 2% of their blocks") {
  const std::string yaml = nine_pools + delay_for("2%", "0s, 60s", 100'000);
  check_estimate(value_in(run_point(yaml)), 15.6, 0.4, 0.03);
  const core::Estimate solved = value_in(solve_point(yaml)).value();
  CHECK(solved.low < 15.65);
  CHECK(solved.high > 15.55);
  CHECK(solved.high - solved.low < 1);
}

TEST_CASE("find: the interval of a delay includes the error of the count behind it") {
  const std::string yaml = GENERATE("", "preset: bitcoin") + nine_pools +
                           delay_for("{count: 48, of: 53000}", "0s, 10s", 500'000);
  // Four standard errors of 8 million blocks are 4.7% of that rate.
  for (const auto& [point, slack] : {std::pair{run_point(yaml), 0.047}, {solve_point(yaml), 0.0}}) {
    const core::Estimate value = value_in(point).value();
    CHECK_THAT(value.mean, WithinAbs(0.69, 0.005 + 0.69 * slack));
    CHECK_THAT(value.low, WithinAbs(0.51, 0.005 + 0.51 * slack));
    CHECK_THAT(value.high, WithinAbs(0.91, 0.005 + 0.91 * slack));
  }
}

TEST_CASE("find: a count of none gives no delay, and a bound on it") {
  const std::string yaml = windowed + delay_for("{count: 0, of: 1000}", "0s, 60s", 20'000);
  // The chance of none in 1000 is 2.5% at this delay.
  const double most = -600 * std::log(0.025) / 1000;
  for (const auto& [point, slack] : {std::pair{run_point(yaml), 0.2}, {solve_point(yaml), 0.03}}) {
    const core::Estimate value = value_in(point).value();
    CHECK_THAT(value.mean, WithinAbs(0, 1e-6));
    CHECK(value.low == 0);
    CHECK_THAT(value.high, WithinAbs(most, slack));
  }
}

TEST_CASE("find: the interval of find covers the truth in 95% of seeds, within 20 plain runs") {
  const auto [yaml, truth] =
      GENERATE(std::pair(windowed + delay_for("0.1%", "1ms, 1h", 3000), -600 * std::log(0.999)),
               // No theory gives this figure.
               std::pair(windowed + asking("network.base_delay", "0s, 20min",
                                           "chain.block_interval", "15min", 500),
                         600 * std::log(1.5)));
  constexpr int seeds = 200;
  int covered = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    const PointResult point = run_point(yaml, seed);
    const Measured value = value_in(point);
    covered += value && value->low <= truth && truth <= value->high ? 1 : 0;
    REQUIRE(found_at(point, "find")["replications"] <= 19 * 16);
  }
  CHECK_THAT(covered, WithinAbs(0.95 * seeds, 3 * std::sqrt(0.95 * 0.05 * seeds)));
}

TEST_CASE("find: a whole number is the first at which the figure has reached its target") {
  // Rosenfeld's table: against 10% of the power, 5 confirmations leave 0.178% and 6 leave 0.059%.
  const std::string yaml =
      "miners: [{name: t, hash_power: 1}, {hash_power: 9}]\n"
      "double_spend: {attacker: t, attempts: 2000, head_start: 1}" +
      asking("double_spend.confirmations", "1, 30", "double_spend.success", "0.1%", 100);
  CHECK(value_in(run_point(yaml)) == core::Estimate{6, 6, 6});
  CHECK(value_in(solve_point(yaml)) == core::Estimate{6, 6, 6});
}

TEST_CASE("find: a key of every miner is found, with the defaults of its larger end") {
  const std::string yaml =
      windowed + "network: {delay_per_transaction: 10ms}" +
      asking("miners.*.transactions", "0, 1e5", "chain.stale_rate", "10%", 20'000);
  const double expected = -600 * std::log(0.9) / 0.01;
  const PointResult point = run_point(yaml);
  check_estimate(value_in(point), expected, 150);
  CHECK(point.notes.empty());
  for (const MinerResult& miner : point.miners)
    CHECK(static_cast<double>(miner.transactions) == value_in(point)->mean);
  CHECK(value_in(solve_point(yaml))->mean == std::ceil(expected));
}

TEST_CASE("find: a figure that is only calculated needs no race") {
  // Two like miners each buy R/4p, so together they buy 20 at a price of 250.
  const PointResult point =
      run_point("preset: paper\nmarket: {pricing: fixed, max_price: 1000}\nminers: [{count: 2}]" +
                asking("market.price", "60, 1000", "market.total_demand", "20", 100));
  CHECK_THAT(value_in(point)->mean, WithinAbs(250, 0.01));
  CHECK(found_at(point, "find")["replications"] == 0);
}

TEST_CASE("find copes with a figure that levels off just past its target") {
  const std::string yaml =
      "miners: [{name: a}, {hash_power: rest}]\nluck: {period: 1d}" +
      asking("miners.a.hash_power", "0.01%, 45%", "miners.a.luck.chance_of_a_block", "95%", 20'000);
  check_estimate(value_in(run_point(yaml)), -100 * std::log(0.05) / 144, 0.3);
}

TEST_CASE("find says why it has no value") {
  const std::string short_range = windowed + delay_for("10%", "1s, 10s", 2000);
  CHECK_THAT(reason_in(run_point(short_range)),
             has("stays below 10%") && has("widen find.between"));
  CHECK_THAT(reason_in(solve_point(short_range)), has("comes nearest with 1.65% at 10 s"));

  CHECK_THAT(reason_in(run_point(windowed + delay_for("10%", "63s, 63.5s", 100))),
             has("noise hides") || has("Noise hides"));
  CHECK_THAT(reason_in(run_point(windowed + delay_for("{count: 5, of: 1000}", "0s, 4s", 20'000))),
             has("runs past 4 s; widen find.between"));
  CHECK_THAT(reason_in(solve_point(windowed + asking("network.base_delay", "0s, 20min",
                                                     "chain.block_interval", "15min", 10))),
             has("Only a run can find"));

  // A miner's gain from its own delay is 0 with no power and with all of it, and above 2% between.
  const std::string twice =
      "network: {base_delay: 60s}\nminers: [{name: a}, {hash_power: rest, count: 9}]" +
      asking("miners.a.hash_power", "10%, 99%", "miners.a.gain", "2%", 20'000);
  CHECK_THAT(reason_in(run_point(twice)), has("more than once") && has("narrow find.between"));
}

TEST_CASE("find: values at which the race stalls are left out") {
  const std::string yaml =
      "miners: [{name: a, schedule: [{at: 1s, hash_power: 1}]}]" +
      asking("miners.a.schedule.0.hash_power", "0, 4", "chain.block_interval", "400s", 5000);
  check_estimate(value_in(run_point(yaml)), 1.5, 0.03);
}

}  // namespace hashrace::sim::find
