#include <nlohmann/json.hpp>

#include "sim/analysis/catalogue.hpp"
#include "sim/analysis/deviations/deviations.hpp"
#include "sim/scenario/resolved.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace::sim {
namespace {

Study study_of(const std::string& yaml, const std::vector<Override>& overrides = {}) {
  return load_study(source_from_text(yaml), overrides);
}

std::string swept(const std::string& axis) {
  return resolved(study_of("miners: [{name: m}]\nsweep: {" + axis + "}"))["sweep"].front().dump();
}

}  // namespace

TEST_CASE("a market's defaults are the paper's") {
  CHECK(resolved(study_of("miners: [{}]\nmarket: {}")) == Json::parse(R"({
    "format": 2, "name": "scenario", "seed": 1,
    "chain": {"block_interval": 600, "reward": 10000, "fee_per_transaction": 20, "orphaning": "window",
              "ties": "first_seen",
              "timestamps": {"median_of": 11, "may_equal": false, "future_limit": 7200}},
    "network": {"delay_per_transaction": 0.005, "base_delay": 0},
    "market": {"pricing": "uniform", "max_price": 100, "min_demand": 0.01, "max_demand": 100,
               "cost_rate": 0.001, "method": "global", "model": "paper"},
    "simulation": {"blocks": 1000000, "replications": 16, "work": "sampled", "difficulty": 16384},
    "miners": [{"name": "miner-1", "transactions": 0, "strategy": "honest"}]})"));
  CHECK(study_of("miners: [{}]\nsimulation: {work: sha256}").points[0].simulation.blocks == 1000);
}

TEST_CASE("a topology, a retarget or a selfish miner needs longest_chain") {
  const std::string yaml =
      GENERATE("miners: [{strategy: selfish}]", "miners: [{}]\nchain: {retarget: {}}",
               "miners: [{}]\nnetwork: {topology: {kind: ring}}");
  CHECK(study_of(yaml, {{"preset=paper"}}).points[0].chain.stale_rule == StaleRule::longest_chain);
  CHECK_THROWS_WITH(study_of(yaml, {{"chain.orphaning=window"}}),
                    has("--set: chain.orphaning: 'window' has no branches"));
}

TEST_CASE("each fault names its line, its key and its mend") {
  const auto [yaml, message] = GENERATE(table<std::string, std::string>({
      {"chain:\n  rewrd: 1", "3: chain.rewrd: unknown key; did you mean 'reward'?"},
      {"reward: 1", "2: reward: unknown key; it belongs under chain"},
      {"chain: {reward: -1}", "2: chain.reward: '-1' is out of range; it must be at least 0"},
      {"chain: {reward: }", "2: chain.reward: has no value"},
      {"chain: {reward: [1, 2]}", "2: chain.reward: expected a single value"},
      {"chain: 5", "2: chain: expected lines of"},
      {"chain: {orphaning: longest}", "2: chain.orphaning: unknown value 'longest'"},
      {"chain: {retarget: {every: 1}}", "2: chain.retarget.every: '1' is out of range"},
      {"chain: {retarget: {algorithm: bitcon}}", "algorithm: unknown value 'bitcon'; did you mean"},
      {"chain: {every: 10}", "2: chain.every: unknown key; it belongs under chain.retarget"},
      {"simulation: {blocks: 1.5}", "2: simulation.blocks:"},
      {"simulation: {blocks: 1e15}", "2: simulation.blocks: 16 replications"},
      {"simulation: {max_replications: 99}", "2: simulation.max_replications: has an effect only"},
      {"market: null", "2: market: has no value"},
      {"sweep: {chain: {reward: [1, 2]}}",
       "2: sweep.chain: write each path in full, as in 'chain.reward"},
      {"market: {min_demand: 200}", "2: market.min_demand: min_demand (200) is above"},
      {"market: {price: 5}", "2: market.price: has an effect only"},
      {"market: {pricing: fixed}", "1: miners.a.price: missing"},
      {"market: {pricing: fixed, price: 101}", "2: market.price: 101 is above"},
      {"market: {step_size: 1}", "2: market.step_size: has an effect only"},
      {"network: {block_bytes: {base: 1}}", "2: network.block_bytes: has an effect only"},
      {"network: {topology: {}}", "2: network.topology.kind: missing"},
      {"network: {topology: {kind: random, nodes: 4, degree: 4}}",
       "2: network.topology.degree: each of 4"},
      {"network: {topology: {kind: complete, nodes: 1e5}}", "more than the limit of 10000000"},
      {"network: {topology: {links: [{from: a, to: a}]}}", "links.0.to: links a node to itself"},
      {"network: {topology: {kind: ring, regions: [{name: x}]}}",
       "regions.0.latency: no latency to 'x'"},
      {"sweep: {chain.rewrd: [1]}", "2: chain.rewrd: unknown key"},
      {"sweep: {chain.reward: [1, 2, -3]}", "2: chain.reward: '-3' is out of range"},
      {"sweep: {miners.b.count: [1]}", "2: miners.b.count: miners has no entry 'b'"},
      {"sweep: {chain.reward: []}", "2: sweep.chain.reward: expected values"},
      {"sweep: {chain.reward: {from: 2, to: 1, step: 1}}", "step: never leads"},
      {"sweep: {chain.reward: {from: 0, to: 1, count: 3, scale: log}}", "above 0"},
      {"sweep: {chain.reward: {from: 0, to: 1e30, step: 1}}", "limit of 10000 sweep points"},
      {"sweep: {seed: {from: 1, to: 200, step: 1}, chain.reward: {from: 1, to: 200, step: 1}}",
       "limit of 10000"},
      {"sweep: {miners.a.gamma: [0, 1]}", "miners.a.gamma: has an effect only"},
  }));
  CHECK_THROWS_WITH(study_of("miners: [{name: a}]\n" + yaml), has(message));
}

TEST_CASE("faults among the miners") {
  const auto [miners, message] = GENERATE(table<std::string, std::string>({
      {"[]", "expected a list with at least one entry"},
      {"[a, b]", "expected lines of"},
      {"[{name: a}, {name: a}]", "already taken"},
      {"[{name: a, count: 3}, {name: a-2}]", "already taken"},
      {"[{hash_power: 0}]", "every hash_power is 0"},
      {"[{hash_power: 30%}, {hash_power: 2 EH/s}]", "write them all the same way"},
      {"[{hash_power: 30%}, {}]", "is missing, but"},
      {"[{hash_power: 1}]\nmarket: {}", "hash_power: has an effect only without a market"},
      {"[{transactions: {mean: 1, variance: 1, stddev: 1}}]", "conflicts with variance"},
      {"[{count: 2, strategy: selfish, gamma: 0}]", "one withholding miner only"},
      {"[{count: 1e6}, {}]", "limit of 1000000 miners"},
      {"[{region: europe}]", "region: has an effect only"},
  }));
  CHECK_THROWS_WITH(study_of("miners: " + miners), has(message));
}

TEST_CASE("all of a file's errors come in one go") {
  CHECK_THROWS_WITH(
      study_of("seed: x\nseed: 2\nchain: {reward: -1}\nminers: [{cont: 2}]"),
      has(":1: seed") && has(":2: ") && has(":3: chain.reward") && has(":4: miners.miner-1.cont"));
}

TEST_CASE("a misspelt key or a bad cell causes no error about other keys") {
  CHECK_THROWS_WITH(study_of("miners: [{}]\nchain: {retarget: {algoritm: asert, half_life: 1d}}"),
                    has("did you mean") && !has("half_life"));
  const Scratch scratch;
  scratch.write("m.csv", "name,hash_power\na,30%\nb,\n");
  CHECK_THROWS_WITH(load_study(source_from_text("miners: {file: m.csv}", scratch.folder())),
                    has("this cell is empty") && !has("the same way"));
}

TEST_CASE("a choice in capitals conflicts as it does in small letters") {
  CHECK_THROWS_WITH(study_of("miners: [{strategy: Selfish}]\nchain: {orphaning: Window}"),
                    has("'window' has no branches"));
}

TEST_CASE("multiples may be percentages") {
  const Study hopping =
      study_of("chain: {retarget: {}}\nminers: [{hop: {join_below: 90%, leave_above: 150%}}, {}]");
  CHECK(hopping.points[0].groups[0].hop->leave_above == 1.5);
  const Study deviating = study_of("miners: [{}]\nmarket: {}\ndeviations: {factors: [50%, 150%]}");
  CHECK(deviating.points[0].asked.find<DeviationSettings>()->factors == std::vector{0.5, 1.0, 1.5});
}

TEST_CASE("round_trip_times can be set and swept, and is resolved only if given") {
  const Scratch scratch;
  scratch.write("g.csv", "rtt_ms,a,b\na,0,8\nb,8,0");
  scratch.write("bare.csv", "from,to\na,b");
  const auto load = [&](const std::vector<Override>& overrides) {
    return load_study(source_from_text("miners: [{name: a}]\nnetwork: {topology: {file: g.csv}}",
                                       scratch.folder()),
                      overrides);
  };
  const auto latency = [](const Scenario& point) {
    return point.network.topology->listed->links.at(0).latency;
  };
  CHECK_FALSE(resolved(load({}))["network"]["topology"].contains("round_trip_times"));
  const Override halve{"network.topology.round_trip_times=true"};
  CHECK(resolved(load({halve}))["network"]["topology"]["round_trip_times"] == true);
  const Study sweep = load({{"sweep.network.topology.round_trip_times=[true, false]"}});
  CHECK(latency(sweep.points.at(0)) == 0.004);
  CHECK(latency(sweep.points.at(1)) == 0.008);
  CHECK_THAT(load({halve, {"network.topology.file=bare.csv"}}).warnings.at(0),
             has("round_trip_times: has no effect"));
}

TEST_CASE("ranges include their end, in the key's own unit") {
  CHECK(swept("chain.reward: {from: 0.1, to: 0.4, step: 0.1}") == "[0.1,0.2,0.3,0.4]");
  CHECK(swept("chain.reward: {from: 3, to: 1, step: -1}") == "[3.0,2.0,1.0]");
  CHECK(swept("chain.reward: {from: 1, to: 1000, count: 4, scale: log}") ==
        "[1.0,10.0,100.0,1000.0]");
  CHECK(swept("miners.m.delay: {from: 0, to: 1min, step: 20000ms}") == "[0.0,20.0,40.0,60.0]");
  CHECK(swept("miners.m.count: {from: 1, to: 4, count: 6, scale: log}") == "[1,2,3,4]");
  CHECK(swept("simulation.blocks: [1e3, '2000']") == "[1000,2000]");
}

TEST_CASE("a sweep covers every combination, and a key may be idle at some of them") {
  const Study study = study_of(
      "miners: [{name: m, gamma: 1}]\n"
      "sweep: {miners.m.strategy: [honest, selfish], seed: [7, 8, 9]}\npreset: paper");
  REQUIRE(study.points.size() == 6);
  CHECK(describe_point(study, 4) == "miners.m.strategy=selfish, seed=8");
  CHECK(study.points[4].seed == 8);
  CHECK(study.points[4].groups[0].strategy.values[tie_gamma] == 1);
  for (const Scenario& point : study.points)
    CHECK(point.chain.stale_rule == StaleRule::longest_chain);
}

TEST_CASE("overrides") {
  const std::string yaml =
      "miners: [{name: BTC}, {name: BTC.com}, {name: '=1+1'}]\nsweep: {seed: [1, 2]}";
  const auto groups =
      study_of(yaml, {{"miners.BTC.com.count=2"}, {"miners.BTC.count=3"}, {"miners.=1+1.count=4"}})
          .points[0]
          .groups;
  CHECK(std::vector{groups[0].size(), groups[1].size(), groups[2].size()} ==
        std::vector{3U, 2U, 4U});
  CHECK(study_of(yaml, {{"market.max_price=5"}}).points[0].market->max_price == 5);
  CHECK(study_of(yaml, {{"sweep.chain.reward=[1, 2, 3]"}}).points.size() == 6);
  CHECK_FALSE(study_of(yaml, {{"sweep=null"}}).is_sweep());
  CHECK_THAT(study_of(yaml, {{"seed=5"}}).warnings.at(0), has("not swept"));
  CHECK_THROWS_WITH(study_of(yaml, {{"seed"}}), has("is not PATH=VALUE"));
  CHECK_THROWS_WITH(study_of(yaml, {{"markt=null"}}), has("did you mean 'market'"));
  CHECK_THROWS_WITH(study_of(yaml, {{"simulation.seed=null"}}), has("unknown key"));
  CHECK_THROWS_WITH(study_of(yaml, {{"chain.retarget.every=null"}}), has("has no value"));
  CHECK_THROWS_WITH(study_of(yaml, {{"chain.reward=#5"}}), has("has no value"));
  CHECK_THROWS_WITH(study_of(yaml, {{"miners.0.count=7"}, {"sweep.miners.BTC.count=[1]"}}),
                    has("another spelling"));
  CHECK(study_of(yaml, {{"miners.BTC.delay=null"}, {"simulation.precision=null"}}).points.size() ==
        2);
}

TEST_CASE("a table of miners is the list that it stands for") {
  const Scratch scratch;
  scratch.write("pools.csv", "Pool;Hash Power\nBTC.com;1,5 EH/s\nOther;500 PH/s\n");
  const auto load = [&](const std::string& rest) {
    return load_study(source_from_text("miners: {file: pools.csv, columns: {name: Pool}}\n" + rest,
                                       scratch.folder()));
  };
  CHECK(resolved(load("")) ==
        resolved(study_of(
            "miners: [{name: BTC.com, hash_power: 1.5e18}, {name: Other, hash_power: 5e17}]")));
  const Study sweep =
      load("sweep: {miners.BTC.com.hash_power: {from: 1EH/s, to: 3EH/s, step: 1EH/s}}");
  CHECK(sweep.points.at(2).groups[0].hash_power == 3e18);
  scratch.write("pools.csv", "Pool,Hash Power\na,1\nb,-2\n");
  CHECK_THROWS_WITH(load(""), has("pools.csv:3: miners.b.hash_power"));
}

}  // namespace hashrace::sim
