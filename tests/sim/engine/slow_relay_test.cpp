// A relay that is far from the miners and leads nowhere changes nothing.
#include <fmt/format.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("a race beside a slow relay is the race without it") {
  const auto [miners, latency, more] = GENERATE(table<std::string, int, std::string>(
      {{"{name: a, transactions: 40}, {name: b}", 2, ""},
       {"{name: a}, {name: b}", 4, ", work: sha256, difficulty: 20"},
       {"{name: a}, {name: b, schedule: [{at: 1s, hash_power: 1}]}", 1, ""},
       {"{name: a, strategy: selfish, gamma: 0.5}, {name: b, hash_power: 3}", 2, ""}}));
  CAPTURE(miners);
  const auto tally_with = [&](const char* relay) {
    // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): it cannot see captured bindings.
    Prepared prepared(fmt::format(R"(
chain: {{block_interval: 1s}}
network: {{delay_per_transaction: 5ms, topology: {{links: [{{from: a, to: b, latency: {}}}{}]}}}}
miners: [{}]
simulation: {{blocks: 20000, warmup: 0{}}})",
                                  latency, relay, miners, more));
    return play(prepared.race(), 0);
  };
  const Tally alone = tally_with("");
  const Tally beside = tally_with(", {from: b, to: relay, latency: 150s}");
  CHECK(deepest(alone.reorg_depths) > 5);
  CHECK(beside.batches == alone.batches);
  CHECK(beside.fork_depths == alone.fork_depths);
}

TEST_CASE("a slow relay does not leave a lone miner's race unsettled") {
  const bool shortcut = GENERATE(false, true);
  Prepared prepared(R"(
chain: {block_interval: 1s}
network: {topology: {links: [{from: a, to: relay, latency: 150s}]}}
miners: [{name: a, schedule: [{at: 50s, hash_power: 2000}]}]
simulation: {blocks: 2500})");
  CHECK_FALSE(play(prepared.race(), 0, {.shortcut = shortcut}).forced);
}

}  // namespace hashrace::sim
