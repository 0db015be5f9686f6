// The engine against closed forms and other simulators.
#include <fmt/format.h>

#include "models/mining.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::string longest_chain(const std::string& miners, double blocks) {
  return fmt::format(
      "chain: {{orphaning: longest_chain}}\nminers: {}\nsimulation: {{blocks: {}, replications: "
      "40}}\n",
      miners, blocks / 40);
}

}  // namespace

TEST_CASE("window: every rate follows the formula, with delays from none to past the interval") {
  const auto result = run_point(
      "miners: [{delay: 0}, {delay: 60, hash_power: 2}, {delay: 1200}, {hash_power: 0}]\n"
      "chain: {orphaning: window}\nsimulation: {blocks: 1e5}");
  const double wins[]{0.25, 0.5 * std::exp(-0.1), 0.25 * std::exp(-2.0)};
  const double accepted = wins[0] + wins[1] + wins[2];
  for (std::size_t i = 0; i < 3; ++i) {
    check_estimate(result.of("win_rate", i).simulated, wins[i], 0.002);
    check_estimate(result.of("share", i).simulated, wins[i] / accepted, 0.002);
    check_estimate(result.of("utility", i).simulated, 10'000 * wins[i], 20);
    check_estimate(result.of("revenue_per_hour", i).simulated, 60'000 * wins[i], 250);
    CHECK(*result.of("win_rate", i).formula == Approx(wins[i]));
    CHECK(*result.of("share", i).formula == Approx(wins[i] / accepted));
  }
  CHECK(result.of("stale_rate", 0).simulated->mean == 0);
  CHECK(result.miners[3].found == 0);
  CHECK_FALSE(result.of("stale_rate", 3).simulated);
  check_estimate(result.of("block_interval").simulated, 600 / accepted, 5);
}

// Its stale rates are converted from stale ÷ accepted; the overall one is from a rerun.
TEST_CASE("nine pools at 10 s match darosior/miningsimulation") {
  const auto result =
      run_point(longest_chain("[{hash_power: 30}, {hash_power: 29}, {hash_power: 12}, {hash_power: "
                              "11}, {hash_power: 8}, "
                              "{hash_power: 5}, {hash_power: 3}, {hash_power: 1}, {hash_power: 1}]",
                              3e7) +
                "network: {base_delay: 10s}");
  check_estimate(result.of("stale_rate", 0).simulated, 0.00999, 2e-4);
  check_estimate(result.of("stale_rate", 2).simulated, 0.01595, 4e-4);
  check_estimate(result.of("stale_rate", 8).simulated, 0.01954, 15e-4);
  check_estimate(result.of("stale_rate").simulated, 0.01295, 1.2e-4);
  check_estimate(result.of("share", 0).simulated, 0.3009, 5e-4, 3e-5);
}

TEST_CASE("four unequal delays match a plain run of 4e8 blocks") {
  const auto result = run_point(longest_chain(
      "[{hash_power: 50, delay: 2}, {hash_power: 30, delay: 6}, {hash_power: 15, delay: 12}, "
      "{hash_power: 5, delay: 1}]",
      3e7));
  constexpr double stale[]{0.002165, 0.00613, 0.01598, 0.00369};
  for (std::size_t i = 0; i < 4; ++i) {
    check_estimate(result.of("stale_rate", i).simulated, stale[i], 0.08 * stale[i], 1.5e-5);
    CHECK(*result.of("stale_rate", i).refined == Approx(stale[i]).epsilon(0.03));
  }
}

TEST_CASE("the ring and the 30% miner match gavinandresen/bitcoin_miningsim") {
  const auto ring = run_point(longest_chain("[{count: 10}]", 2e6) +
                              "network: {topology: {kind: ring, latency: 20.01}}");
  check_estimate(ring.of("stale_rate").simulated, 0.0747, 0.0016, 0.0003);

  std::string links = "{from: big, to: s-1}, {from: big, to: s-2}, {from: big, to: s-3}";
  for (int a = 1; a <= 7; ++a) {
    for (int b = a + 1; b <= 7; ++b) links += fmt::format(", {{from: s-{}, to: s-{}}}", a, b);
  }
  const auto thirty = run_point(
      longest_chain("[{name: big, hash_power: 30}, {name: s, count: 7, hash_power: 10}]", 2e6) +
      "network: {topology: {latency: 20.01, links: [" + links + "]}}");
  check_estimate(thirty.of("stale_rate").simulated, 0.0344, 0.0009, 0.00013);
}

TEST_CASE("a complete graph without link delay is the direct model") {
  const std::string direct =
      "preset: paper\n" +
      longest_chain("[{delay: 20, hash_power: 3}, {delay: 300}, {transactions: 9000}]", 1e5);
  const auto expected = run_point(direct);
  const auto result = run_point(direct + "network: {topology: {kind: complete}}");
  for (std::size_t i = 0; i < 3; ++i) {
    CHECK(result.miners[i].delay == expected.miners[i].delay);
    CHECK(result.miners[i].won == expected.miners[i].won);
  }
  CHECK(result.run->reorg_depths == expected.run->reorg_depths);
}

TEST_CASE("longest chain: nothing is orphaned without a delay, or without a rival") {
  CHECK(run_point(longest_chain("[{count: 5}]", 4e4)).run->won == 40'000);
  const auto alone = run_point(longest_chain("[{delay: 1e9}]", 4e4));
  CHECK(alone.run->won == 40'000);
  CHECK(alone.notes.empty());
}

TEST_CASE("a chain that never settles is decided at the limit, with a warning") {
  const auto result = run_point(
      "chain: {orphaning: longest_chain}\n"
      "miners: [{delay: 1e12, hash_power: 2}, {delay: 1e12}]\n"
      "simulation: {blocks: 50, warmup: 0, replications: 2}");
  CHECK(result.of("stale_rate", 0).simulated->mean == 0);
  CHECK(result.of("stale_rate", 1).simulated->mean == 1);
  CHECK_THAT(result.notes.at(0), has("had not settled"));
  CHECK(result.run->reorg_depths.begin()->first > 30'000);  // a third of the uncounted blocks
}

TEST_CASE("selfish mining matches Eyal and Sirer over a grid") {
  const double alpha = GENERATE(0.1, 0.25, 0.33, 0.4);
  const double gamma = GENERATE(0.0, 0.5, 1.0);
  CAPTURE(alpha, gamma);
  const auto result = run_point(longest_chain(
      fmt::format(
          "[{{strategy: selfish, hash_power: {}, gamma: {}}}, {{count: 2, hash_power: {}}}]", alpha,
          gamma, (1 - alpha) / 2),
      alpha < 0.3 ? 4e5 : 1.2e6));
  CHECK(*result.of("share", 0).refined == Approx(models::selfish_share(alpha, gamma)));
  check_estimate(result.of("share", 0).simulated, models::selfish_share(alpha, gamma), 0.008);
  check_estimate(result.of("gamma", 0).simulated, gamma, 0.015);
}

TEST_CASE("without gamma the network decides") {
  // The pool hears at once and is heard at once; honest miners are a second apart through it or
  // not.
  const auto central =
      run_point(longest_chain("[{name: pool, strategy: selfish}, {name: a}, {name: b}]", 8e5) + R"(
network: {topology: {latency: 0s, links: [{from: a, to: pool}, {from: b, to: pool}, {from: a, to: b, latency: 1ms}]}})");
  // In a tie the rival block's finder keeps its own, and the other miner has the pool's first.
  check_estimate(central.of("gamma", 0).simulated, 0.5, 0.01);
  check_estimate(central.of("share", 0).simulated, models::selfish_share(1.0 / 3, 0.5), 0.008);
  const auto direct = run_point(longest_chain("[{strategy: selfish}, {count: 2}]", 4e4));
  CHECK(direct.of("gamma", 0).simulated->mean == 0);
}

TEST_CASE("a selfish majority publishes at the end, and wins nearly all") {
  const auto result = run_point(longest_chain("[{strategy: selfish, hash_power: 2}, {}]", 2e5));
  CHECK(result.of("share", 0).simulated->mean > 0.998);
  CHECK_FALSE(result.of("share", 0).refined);
  CHECK(result.notes.empty());
}

TEST_CASE("retargeting has Bitcoin's bias") {
  // A period's N blocks span N − 1 intervals, and the mean of their inverse has N − 2 in it.
  const auto result = run_point(
      "chain: {retarget: {every: 100}}\nminers: [{count: 5}]\n"
      "simulation: {blocks: 5e4, warmup: 0}");
  const double first_period = 99 / 5e4;
  check_estimate(result.of("block_interval").simulated,
                 600 * (first_period + (1 - first_period) * 100 / 98), 1);
}

TEST_CASE("retargeting restores the pace that orphans cost") {
  const auto result = run_point(
      "chain: {retarget: {every: 2016}}\nminers: [{count: 5, delay: 200}]\nsimulation: {blocks: "
      "1e5}");
  CHECK(result.of("revenue_per_hour_before_retarget", 0).simulated->high < 0.9 * 12'000);
  check_estimate(result.of("revenue_per_hour_after_retarget", 0).simulated, 12'000, 120);
}

}  // namespace hashrace::sim
