#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("the shortcut gives the very tallies of the event loop") {
  const std::string scenario = GENERATE(
      "miners: [{delay: 0}, {delay: 20}, {delay: 300}, {hash_power: 0}]",
      "miners: [{count: 9, delay: 30}]\nchain: {orphaning: longest_chain}",
      "miners: [{count: 3, delay: 2000}]\nchain: {orphaning: longest_chain}",
      "miners: [{count: 4, delay: 90}]\nchain: {retarget: {every: 5}}",
      "miners: [{count: 4, delay: 9}]\nchain: {retarget: {every: 300}}",
      "miners: [{strategy: selfish, gamma: 0.3}, {count: 4, delay: 15}]",
      "miners: [{count: 2, strategy: selfish, delay: 3}, {count: 5}]\nchain: {retarget: {every: "
      "50}}",
      "miners: [{count: 8}]\nnetwork: {topology: {kind: ring, latency: 20}}",
      "miners: [{count: 5}]\nnetwork: {topology: {kind: ring, latency: 20, directed: true}}",
      "miners: [{strategy: selfish}, {count: 3}]\n"
      "network: {topology: {kind: ring, nodes: 7, latency: 9, directed: true}}",
      "miners: [{strategy: selfish}, {count: 6, transactions: {mean: 2000, stddev: 500}}]\n"
      "chain: {retarget: {every: 7}}\n"
      "network: {topology: {kind: scale_free, nodes: 15, degree: 2, regions: internet-2019}}");
  CAPTURE(scenario);
  Prepared prepared(scenario + "\nsimulation: {blocks: 35000, replications: 3}");
  for (const std::uint64_t replication : {0, 1}) {
    const Tally plain = play(prepared.race(), replication, {.shortcut = false});
    CHECK_FALSE(plain.batches.empty());
    CHECK(play(prepared.race(), replication) == plain);
    CHECK(play(prepared.race(), replication, {.trace = [](const Block&, bool) {}}) == plain);
  }
}

TEST_CASE("the bounds of a sampled graph keep the shortcut exact") {
  Prepared prepared(R"(
chain: {block_interval: 4}
network: {topology: {kind: random, degree: 3, regions: internet-2019}}
miners: [{count: 1100}]
simulation: {blocks: 400})");
  const Tally plain = play(prepared.race(), 0, {.shortcut = false});
  CHECK_FALSE(plain.reorg_depths.empty());
  CHECK(play(prepared.race(), 0) == plain);
}

}  // namespace hashrace::sim
