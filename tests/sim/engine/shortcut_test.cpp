#include <fmt/format.h>

#include "sim/engine/contested_race.hpp"
#include "sim/engine/route_relay.hpp"
#include "sim/run/outdated.hpp"
#include "tests/sim/engine/random_race.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

using TraceLine = std::tuple<BlockId, BlockId, Height, double, MinerId, bool, std::vector<BlockId>,
                             double, double>;

std::pair<Tally, std::vector<TraceLine>> tally_and_trace(const Race& race, bool shortcut) {
  std::vector<TraceLine> blocks;
  const BlockSink trace = [&](const TracedBlock& block, bool won) {
    blocks.emplace_back(block.id, block.parent, block.height, block.time, block.miner, won,
                        block.uncles, block.proof ? block.proof->work_started : 0, block.timestamp);
  };
  Tally tally = play(race, 0, {.shortcut = shortcut, .trace = trace});
  return {std::move(tally), std::move(blocks)};
}

}  // namespace

TEST_CASE("every fast path gives the tallies and traces of the event loop, in random scenarios") {
  core::Random random(1, core::Purpose::links);
  std::map<std::string, int> tried;
  for (int round = 0; round < 500; ++round) {
    const std::string scenario = random_race(random);
    CAPTURE(scenario);
    const Study study = load_study(source_from_text(scenario));
    Plans plans(study, catalogue().planners);
    const Race& race = plans.at(0).race;
    const auto plain = tally_and_trace(race, false);
    REQUIRE(play(race, 0) == plain.first);
    REQUIRE((tally_and_trace(race, true) == plain));
    REQUIRE(play(race, 1) == play(race, 1, {.shortcut = false}));
    const std::string path = RouteRelay::suits(race)             ? "routes"
                             : ContestedRace::suits(race, 1, {}) ? "contested"
                                                                 : "shortcut";
    ++tried[path + (race.deviants.empty() ? "" : " with a deviant")];
    tried["a breakdown"] += plain.first.breakdown ? 1 : 0;
    if (path != "routes") continue;
    const models::Graph& graph = race.network->graph;
    tried["unequal blocks"] += models::blocks_cost_alike(graph, race.network->senders) ? 0 : 1;
    tried["drawn hops"] += graph.is_random() ? 1 : 0;
    tried["even ties"] += race.ties->is_even() ? 1 : 0;
    tried["lags"] += race.lags.empty() ? 0 : 1;
    tried["false timestamps"] += race.sound_difficulties ? 1 : 0;
    tried["a change of strategy"] +=
        !race.deviants.empty() && !race.deviants.back().later.empty() ? 1 : 0;
    tried["uncles"] += race.uncles ? 1 : 0;
    tried["periods"] += race.has_periods() ? 1 : 0;
    tried["a drifting rate"] += race.drifts() ? 1 : 0;
    tried["hoppers"] += race.has_hoppers() ? 1 : 0;
    tried["real work"] += race.real_work ? 1 : 0;
    tried["two deviants"] += race.deviants.size() > 1 ? 1 : 0;
    tried["gamma"] += race.deviants.size() == 1 && race.deviants[0].gamma ? 1 : 0;
  }
  CHECK(tried.size() == 20);
  for (const auto& [kind, rounds] : tried) {
    CAPTURE(kind);
    CHECK(rounds >= 3);
  }
}

TEST_CASE("with drawn hops, all that spares a search leaves the tallies as they are") {
  core::Random random(3, core::Purpose::links);
  const auto one_of = [&](const std::vector<std::string>& choices) {
    return choices[random.below(choices.size())];
  };
  std::uint64_t adopted = 0;
  for (std::uint32_t round = 0; round < 160; ++round) {
    std::string miners;
    for (std::uint32_t deviants = round % 4; deviants > 0; --deviants) {
      miners +=
          "{hash_power: 5, transactions: " + one_of({"20", "20", "90"}) + ", strategy: " +
          one_of({"selfish", "stubborn, lead: true", "stubborn, equal_fork: true, trail: 2"}) +
          "}, ";
    }
    const std::string kind =
        one_of({"random, nodes: 60, degree: 2", "scale_free, nodes: 50, degree: 1",
                "small_world, nodes: 40, degree: 2", "ring, nodes: 30, degree: 1",
                "ring, nodes: 20, degree: 2, directed: true", "complete, nodes: 20",
                "complete, nodes: 20, regions: internet-2019"});
    const std::string latency = one_of({"0.1", "{uniform: [0.05, 0.15]}", "{exponential: 0.1}"});
    const std::string relay =
        latency == "0.1" ? "compact: {}" : one_of({"", "compact: {}", "pushers: 1"});
    const std::string interval = one_of({"0.5", "2", "10", "60"});
    const std::string rules =
        one_of({"", "", "", ", uncles: {}", ", ties: random", ", retarget: {every: 30}"});
    const std::string scenario = fmt::format(R"(
seed: {}
miners: [{}{{count: 12, hash_power: 1, transactions: 20}}]
chain: {{block_interval: {}{}}}
network:
  delay_per_transaction: 0
  topology: {{kind: {}, latency: {}, bandwidth: {}, draws: 1}}
  relay: {{{}}}
simulation: {{blocks: 700, warmup: 0, replications: 2}})",
                                             round, miners, interval, rules, kind, latency,
                                             round % 3 == 0 ? "unlimited" : "10Mbit/s", relay);
    CAPTURE(scenario);
    Prepared prepared(scenario);
    if (!RouteRelay::suits(prepared.race())) continue;
    const Tally defined = play(prepared.race(), 1, {.shortcut = false});
    REQUIRE(play(prepared.race(), 1) == defined);
    if (defined.adopted_depths != defined.fork_depths && defined.adopted_depths) ++adopted;
  }
  CHECK(adopted > 80);
}

TEST_CASE("searching for each finder's view is exact too, where miners are too many for a table") {
  const std::string first = GENERATE("{}", "{hash_power: 500, strategy: selfish}");
  Prepared prepared("miners: [" + first + R"(, {count: 1100}]
chain: {block_interval: 1}
network: {block_bytes: {base: 80}, topology: {kind: random, degree: 3, regions: internet-2019, draws: 1}}
simulation: {blocks: 600, warmup: 0})");
  REQUIRE(RouteRelay::suits(prepared.race()));
  const auto plain = tally_and_trace(prepared.race(), false);
  CHECK(plain.first.reorg_depths.size() > 1);
  CHECK((tally_and_trace(prepared.race(), true) == plain));
}

TEST_CASE("the routes are exact where a tree for each miner would take too much memory") {
  const std::string more = GENERATE("chain: {block_interval: 1, retarget: {algorithm: lwma}}",
                                    "chain: {block_interval: 1}");
  const std::string sizes = GENERATE("20", "{mean: 200, stddev: 100}");
  Prepared prepared(fmt::format(R"({}
miners: [{{count: 1500, transactions: {}}}]
network: {{delay_per_transaction: 0.1ms, topology: {{kind: random, degree: 2, regions: internet-2019, draws: 1}}}}
simulation: {{blocks: 60, warmup: 0}})",
                                more, sizes));
  REQUIRE(RouteRelay::suits(prepared.race()));
  const auto plain = tally_and_trace(prepared.race(), false);
  CHECK_FALSE(plain.first.reorg_depths.empty());
  CHECK((tally_and_trace(prepared.race(), true) == plain));
}

TEST_CASE("with uncles, a withheld block can be adopted beyond the neighbours that pass it by") {
  Prepared prepared(R"(
miners: [{count: 9}, {strategy: selfish}]
chain: {block_interval: 1, uncles: {}}
network: {topology: {kind: random, degree: 2, latency: {exponential: 0.3}, draws: 1}}
simulation: {blocks: 5000, warmup: 0})");
  REQUIRE(RouteRelay::suits(prepared.race()));
  CHECK(play(prepared.race(), 0) == play(prepared.race(), 0, {.shortcut = false}));
}

TEST_CASE("withheld branches that come at once are adopted as in the flood") {
  // All publish when the race ends, and are equally far from h.
  const std::string keys =
      GENERATE("hash_power: 1, strategy: selfish", "hash_power: 4, strategy: stubborn, trail: 21");
  Prepared prepared("miners: [{name: a, " + keys + R"(},
         {name: b, hash_power: 4, strategy: stubborn, trail: 21}, {name: h, hash_power: 2}]
network:
  topology: {latency: 0.1, links: [{from: a, to: h}, {from: h, to: b}, {from: a, to: b, latency: 1}]}
simulation: {blocks: 50, warmup: 0})");
  const Race& race = prepared.race();
  REQUIRE(RouteRelay::suits(race));
  for (std::uint64_t replication = 0; replication < 200; ++replication)
    REQUIRE(play(race, replication) == play(race, replication, {.shortcut = false}));
}

TEST_CASE("the routes are exact where each miner's own rate must be summed") {
  // Targets swing so far that long runs of candidates are thinned out.
  const std::string uncles = GENERATE("", ", uncles: {}");
  const std::string latency = GENERATE("0", "{exponential: 0.05}");
  const std::string first = GENERATE("{}", "{strategy: selfish}", "{hash_power: 300, hop: {}}");
  Prepared prepared(fmt::format(R"(
miners: [{}, {{count: 3, hash_power: 1}}]
chain: {{block_interval: 0.05, retarget: {{algorithm: asert, half_life: 0.05}}{}}}
network: {{block_bytes: {{base: 80}}, topology: {{kind: random, nodes: 12, degree: 2, regions: internet-2019, latency: {}, draws: 1}}}}
simulation: {{blocks: 3000, warmup: 0}})",
                                first, uncles, latency));
  REQUIRE(RouteRelay::suits(prepared.race()));
  CHECK((tally_and_trace(prepared.race(), true) == tally_and_trace(prepared.race(), false)));
}

TEST_CASE("an answer loses a dead heat with the block that it answers, however the times round") {
  // From b, a takes as long to reach as s and then a. The same holds the other way round.
  const std::string direct = GENERATE("0.3", "0.299", "0.301");
  const bool shortcut = GENERATE(false, true);
  Prepared prepared(fmt::format(R"(
miners: [{{name: s, strategy: selfish}}, {{name: a}}, {{name: b}}]
network: {{topology: {{links: [{{from: a, to: s, latency: 0.1}}, {{from: s, to: b, latency: 0.2}},
                              {{from: a, to: b, latency: {}}}]}}}}
chain: {{block_interval: 1e5}}
simulation: {{blocks: 30000}})",
                                direct));
  Tally tally = play(prepared.race(), 0, {.shortcut = shortcut});
  const TieCount ties = tally.ties.at(0);
  REQUIRE(ties.found > 2000);
  // If the answer is faster, the one of a and b that did not find the rival block follows it.
  const double followed = static_cast<double>(ties.followed) / static_cast<double>(ties.found);
  const double error = 0.5 / std::sqrt(static_cast<double>(ties.found));
  CHECK(followed == (direct == "0.301" ? Approx(0.5).margin(4 * error) : Approx(0)));
  tally.revision = 2;
  CHECK_THAT(std::string(why_outdated(tally, prepared.plan())), has("dead heat"));
}

TEST_CASE("where all hops are equal, an answer loses every dead heat") {
  // From b, c is as far by a as by s.
  const bool shortcut = GENERATE(false, true);
  Prepared prepared(R"(
miners: [{name: s, strategy: selfish}, {name: b}, {name: c, hash_power: 1}]
network: {topology: {latency: 0.1, links: [{from: b, to: s}, {from: b, to: a}, {from: s, to: c}, {from: a, to: c}]}}
chain: {block_interval: 1e5}
simulation: {blocks: 10000})");
  const TieCount ties = play(prepared.race(), 0, {.shortcut = shortcut}).ties.at(0);
  CHECK(ties.found > 500);
  CHECK(ties.followed == 0);
}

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
      "network: {topology: {kind: scale_free, nodes: 15, degree: 2, regions: internet-2019, draws: "
      "1}}");
  CAPTURE(scenario);
  Prepared prepared(scenario + "\npreset: paper\nsimulation: {blocks: 35000, replications: 3}");
  for (const std::uint64_t replication : {0, 1}) {
    const Tally plain = play(prepared.race(), replication, {.shortcut = false});
    CHECK_FALSE(plain.batches.empty());
    CHECK(play(prepared.race(), replication) == plain);
    CHECK(play(prepared.race(), replication, {.trace = [](const Block&, bool) {}}) == plain);
  }
}

TEST_CASE("the bounds of a sampled graph keep the shortcut exact") {
  Prepared prepared(R"(
preset: paper
chain: {block_interval: 4}
network: {topology: {kind: random, degree: 3, regions: internet-2019, draws: 1}}
miners: [{count: 1099}, {transactions: 1}]
simulation: {blocks: 400, warmup: 0})");
  const Tally plain = play(prepared.race(), 0, {.shortcut = false});
  CHECK_FALSE(plain.reorg_depths.empty());
  CHECK(play(prepared.race(), 0) == plain);
}

}  // namespace hashrace::sim
