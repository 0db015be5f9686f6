#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("a cost bills a steady miner for its share of the blocks' hashes") {
  const PointResult result = run_point(
      "preset: paper\nminers: [{hash_power: 25%, cost: 8000}, {count: 3, hash_power: 15%, cost: "
      "12000},\n"
      "  {hash_power: rest}]\nnetwork: {base_delay: 60}\nsimulation: {blocks: 2e5}");
  const double paid = 1e4 * std::exp(-0.1);
  CHECK(*result.of("profit_per_hour", 0).formula == Approx(6 * 0.25 * (paid - 8000)));
  check_estimate(result.of("profit_per_hour", 0).simulated, 6 * 0.25 * (paid - 8000), 90);
  check_estimate(result.groups.front().of("profit_per_hour", 1).simulated,
                 6 * 0.15 * (paid - 12000), 40);
  CHECK_FALSE(result.of("profit_per_hour", 4).applies);
}

TEST_CASE("selfish mining pays its cost only once the difficulty has adapted") {
  const std::string scenario =
      "miners: [{hash_power: 40%, cost: 1e4, strategy: selfish, gamma: 0.5}, {hash_power: rest}]\n"
      "preset: paper\nsimulation: {blocks: 4e4, warmup: 9000}\n";
  const Value fixed = run_point(scenario).of("profit_per_hour", 0);
  CHECK(fixed.simulated->high < 0);
  check_estimate(fixed.simulated, fixed.theory->value, 400);
  const Value adapted = run_point(scenario + "chain: {retarget: {}}").of("profit_per_hour", 0);
  const double expected = 6e4 * (0.52558 * 2014 / 2016 - 0.4);
  CHECK(adapted.theory->value == Approx(expected).epsilon(1e-4));
  check_estimate(adapted.simulated, expected, 500);
}

TEST_CASE("a miner that idles pays only while it mines") {
  // Each block earns a quarter more than its hashes cost, whenever they are spent.
  const PointResult result = run_point(
      "miners: [{count: 2, cost: 8000, schedule: [{at: 10d, hash_power: 0}]}, {hash_power: 2}]\n"
      "chain: {reward: 1e4}\nsimulation: {blocks: 2880, replications: 200}");
  // 1,440 blocks take ten days, and the rest twenty.
  check_estimate(result.of("profit_per_hour", 0).simulated, 360 * 2000.0 / 720, 100);
  check_estimate(result.groups.front().of("profit_per_hour", 0).simulated, 1000, 70);
}

TEST_CASE("a hopper's profit is its revenue less its hashes, with pay for uncles") {
  const PointResult result = run_point(
      "miners: [{cost: 12000, hop: {}}, {cost: 12000}]\nnetwork: {base_delay: 60}\n"
      "chain: {reward: 1e4, uncles: {}, retarget: {algorithm: lwma}}\nsimulation: {blocks: 3000}");
  for (const MinerId id : {0, 1}) {
    const double blocks_an_hour =
        result.of("share", id).simulated->mean * 3600 / result.of("block_interval").simulated->mean;
    const double work = blocks_an_hour / result.of("blocks_per_work", id).simulated->mean;
    CHECK(result.of("profit_per_hour", id).simulated->mean ==
          Approx(result.of("revenue_per_hour", id).simulated->mean - 12000 * work));
  }
}

TEST_CASE("a miner's uncle rate is its cited blocks over those it found") {
  Prepared prepared(
      "miners: [{hash_power: 1}, {hash_power: 6}, {hash_power: 3}]\nnetwork: {base_delay: 300}\n"
      "chain: {uncles: {max_count: 1}}\nsimulation: {blocks: 4000, warmup: 0, replications: 1}");
  std::vector<MinerId> finders{0};
  std::array<double, 3> cited{};
  play(prepared.race(), 0, {.trace = [&](const TracedBlock& block, bool won) {
         finders.push_back(block.miner);
         for (const BlockId uncle : block.uncles) cited.at(finders.at(uncle)) += won ? 1 : 0;
       }});
  const PointResult result = prepared.experiment.run().points.front();
  for (MinerId id = 0; id < 3; ++id) {
    CHECK(cited.at(id) > 50);
    CHECK(result.of("uncle_rate", id).simulated->mean ==
          Approx(cited.at(id) / static_cast<double>(result.miners[id].found)));
  }
}

TEST_CASE("ten equal miners have the reference uncle rate, within its theory's band") {
  const PointResult result = run_point(
      "miners: [{count: 10}]\nnetwork: {base_delay: 60}\nchain: {uncles: {}}\n"
      "simulation: {blocks: 3e4}");
  const Value rate = result.groups.front().of("uncle_rate", 0);
  check_estimate(rate.simulated, 0.082 * 0.982, 0.003, 0.0004);
  CHECK(rate.theory->low < rate.simulated->low);
  CHECK(rate.simulated->high < rate.theory->high);
}

}  // namespace hashrace::sim
