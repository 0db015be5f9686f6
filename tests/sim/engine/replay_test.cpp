// Each block's parent and fate, worked out again from the times and finders alone by the simplest
// means: a list of all arrivals, and a tip for every node.
#include <fmt/format.h>

#include <boost/random/exponential_distribution.hpp>
#include <map>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

struct Traced {
  Block block;
  bool won;
};

std::vector<Traced> trace_of(const Race& race) {
  std::vector<Traced> trace;
  play(race, 0, {.trace = [&](const Block& block, bool won) { trace.push_back({block, won}); }});
  return trace;
}

/// (neighbour, seconds) for each hop that a block can take from a node.
using Hops =
    std::function<std::vector<std::pair<std::size_t, double>>(std::size_t node, MinerId finder)>;

void check_longest_chain(const Race& race, std::size_t nodes, const Hops& hops) {
  const std::vector<Traced> trace = trace_of(race);
  REQUIRE(trace.size() == race.blocks);
  std::vector<Block> blocks(1);
  std::vector<BlockId> tips(nodes);
  std::multimap<double, std::pair<std::size_t, BlockId>> arrivals;
  const auto adopt = [&](std::size_t node, BlockId id, double time) {
    if (blocks[id].height <= blocks[tips[node]].height) return;
    tips[node] = id;
    for (const auto& [peer, seconds] : hops(node, blocks[id].miner)) {
      arrivals.insert({time + seconds, {peer, id}});
    }
  };
  for (const auto& [block, won] : trace) {
    while (!arrivals.empty() && arrivals.begin()->first <= block.time) {
      const auto arrival = arrivals.extract(arrivals.begin());
      adopt(arrival.mapped().first, arrival.mapped().second, arrival.key());
    }
    const std::size_t node = race.network ? race.network->senders[block.miner].node : block.miner;
    REQUIRE(block.parent == tips[node]);
    REQUIRE(block.height == blocks[block.parent].height + 1);
    blocks.push_back(block);
    adopt(node, block.id, block.time);
  }

  // All but the last stretch is settled by what the trace itself holds.
  std::vector<bool> on_chain(blocks.size());
  for (BlockId id = std::ranges::max(blocks, {}, &Block::height).id; id != 0;
       id = blocks[id].parent) {
    on_chain[id] = true;
  }
  for (const auto& [block, won] : std::span(trace).first(trace.size() * 3 / 4)) {
    REQUIRE(won == on_chain[block.id]);
  }
}

}  // namespace

TEST_CASE("window: a block wins exactly if the next solution comes after its delay") {
  const std::string work = GENERATE("sampled", "sha256");
  Prepared prepared(
      "miners: [{delay: 0}, {delay: 100.3}, {delay: 900.7, hash_power: 2}]\n"
      "chain: {orphaning: window}\nsimulation: {blocks: 20000, difficulty: 16, work: " +
      work + "}");
  const auto trace = trace_of(prepared.race());
  constexpr double delays[]{0, 100.3, 900.7};
  BlockId accepted = 0;
  for (std::size_t i = 0; i + 1 < trace.size(); ++i) {
    const Block& block = trace[i].block;
    REQUIRE(block.parent == accepted);
    REQUIRE(trace[i].won == (trace[i + 1].block.time - block.time >= delays[block.miner]));
    if (trace[i].won) accepted = block.id;
  }
}

TEST_CASE("longest chain without a graph matches a tip for every miner") {
  const std::string work = GENERATE("sampled", "sha256");
  const double scale = GENERATE(0.0, 7.3, 301.7);
  Prepared prepared(fmt::format(
      "chain: {{orphaning: longest_chain}}\n"
      "miners: [{{delay: {}, hash_power: 3}}, {{delay: {}}}, {{delay: {}}}, {{hash_power: 0}}]\n"
      "simulation: {{blocks: 17000, warmup: 0, difficulty: 16, work: {}}}",
      scale, 2 * scale, 9 * scale, work));
  check_longest_chain(prepared.race(), 4, [&](std::size_t node, MinerId finder) {
    const double delay = scale * std::array{1, 2, 9}.at(finder);
    std::vector<std::pair<std::size_t, double>> hops;
    for (std::size_t peer = 0; node == finder && peer < 4; ++peer) hops.emplace_back(peer, delay);
    return hops;
  });
}

TEST_CASE("longest chain on a graph matches a plain flood") {
  const std::string work = GENERATE("sampled", "sha256");
  const double interval = GENERATE(30.0, 0.7);
  Prepared prepared(fmt::format(
      "preset: paper\nchain: {{block_interval: {}}}\n"
      "network: {{topology: {{kind: random, nodes: 12, degree: 2, regions: internet-2019, draws: "
      "1}}}}\n"
      "miners: [{{count: 4, transactions: {{mean: 60, stddev: 20}}}}, {{count: 2, node: 3}}]\n"
      "simulation: {{blocks: 3000, warmup: 0, difficulty: 16, work: {}}}",
      interval, work));
  const RelayNetwork& network = *prepared.race().network;
  check_longest_chain(prepared.race(), 12, [&](std::size_t node, MinerId finder) {
    const auto transactions =
        static_cast<double>(prepared.plan().roster.miners[finder].transactions);
    std::vector<std::pair<std::size_t, double>> hops;
    for (const models::Arc& arc : network.graph.arcs_from(static_cast<models::NodeId>(node))) {
      hops.emplace_back(arc.to, arc.latency + (80 + 250 * transactions) * arc.seconds_per_byte +
                                    0.005 * transactions);
    }
    return hops;
  });
}

TEST_CASE("one-way links match a plain flood, relays that only hear or only speak included") {
  // Nodes 0 to 2 mine. 3 relays, 4 is never heard and 5 never hears.
  const std::vector<std::tuple<std::size_t, std::size_t, double>> links{
      {0, 1, 3.1}, {1, 0, 410.3}, {1, 2, 57.7}, {2, 3, 20.9}, {3, 0, 101.3},
      {3, 1, 7.9}, {2, 4, 9000},  {5, 0, 0.1},  {5, 4, 0.1}};
  std::string yaml =
      "miners: [{name: n0}, {name: n1}, {name: n2}]\nsimulation: {blocks: 3000, warmup: 0}\n"
      "network: {topology: {directed: true, links: [";
  for (const auto& [from, to, latency] : links) {
    yaml += fmt::format("{{from: n{}, to: n{}, latency: {}}},", from, to, latency);
  }
  Prepared prepared(yaml + "]}}");
  check_longest_chain(prepared.race(), 6, [&](std::size_t node, MinerId) {
    std::vector<std::pair<std::size_t, double>> hops;
    for (const auto& [from, to, latency] : links) {
      if (from == node) hops.emplace_back(to, latency);
    }
    return hops;
  });
  CHECK_FALSE(play(prepared.race(), 0).forced);
  CHECK(prepared.race().reach[1] == Approx(57.7 + 20.9 + 101.3).margin(0.01));
}

TEST_CASE("reorganisation depths are the lengths of the abandoned branches") {
  Prepared prepared(
      "chain: {orphaning: longest_chain}\nminers: [{count: 5, delay: 400}]\n"
      "simulation: {blocks: 5000, warmup: 0}");
  Race longer = prepared.race();
  longer.blocks += 1000;  // the same blocks, and those that extend the last of them
  std::map<BlockId, std::uint64_t> depths;
  std::map<BlockId, std::uint64_t> leaves;  // of branches that began among the counted blocks
  for (const auto& [block, won] : trace_of(longer)) {
    if (won || (block.id > 5000 && depths[block.parent] == 0)) continue;
    leaves[block.id] = depths[block.id] = depths[block.parent] + 1;
    leaves.erase(block.parent);
  }
  std::map<std::uint64_t, std::uint64_t> expected;
  for (const auto& [id, depth] : leaves) ++expected[depth];
  CHECK(expected.size() > 3);
  CHECK(play(prepared.race(), 0).reorg_depths == expected);
}

TEST_CASE("a fork counts once, by its longest branch, if it began with a counted block") {
  Race race = Prepared(
                  "chain: {orphaning: longest_chain}\nminers: [{count: 9, delay: 900}]\n"
                  "simulation: {blocks: 5000}")
                  .race();
  race.warmup = GENERATE(0, 700);
  Race longer = race;
  longer.blocks += 1000;
  std::map<BlockId, std::pair<BlockId, std::uint64_t>>
      places;  // a stale block's fork, and its depth
  std::map<BlockId, std::uint64_t> longest;
  for (const auto& [block, won] : trace_of(longer)) {
    if (won) continue;
    auto [fork, depth] = places.contains(block.parent) ? places[block.parent]
                                                       : std::pair{block.id, std::uint64_t{0}};
    places[block.id] = {fork, ++depth};
    if (fork > race.warmup && fork <= race.warmup + 5000) {
      longest[fork] = std::max(longest[fork], depth);
    }
  }
  Depths expected;
  for (const auto& [fork, depth] : longest) ++expected[depth];
  const Tally tally = play(race, 0);
  CHECK(tally.fork_depths == expected);
  CHECK(tally.reorg_depths != expected);  // some fork has a side twig
}

TEST_CASE("a warm-up leaves the race as it is, and counts its later blocks") {
  const std::string setting =
      GENERATE("miners: [{count: 3, delay: 90}]\nchain: {orphaning: window}",
               "miners: [{count: 3, delay: 90}]\nchain: {retarget: {every: 90}}",
               "miners: [{strategy: selfish}, {count: 2, delay: 9}]");
  const std::string work = GENERATE("sampled", "sha256");
  Race race = Prepared(setting +
                       "\nsimulation: {blocks: 400, warmup: 0, difficulty: 32, work: " + work + "}")
                  .race();
  const std::uint64_t warmup = GENERATE(1, 50, 399);
  CAPTURE(setting, work, warmup);
  Race longer = race;
  longer.blocks += warmup;  // a withholder plays on for as long as it warmed up
  auto whole = trace_of(longer);
  whole.resize(400);
  std::map<MinerId, MinerCount> counts;
  for (const auto& [block, won] : std::span(whole).subspan(warmup)) {
    MinerCount& count = counts[block.miner];
    count = {block.miner, count.found + 1, count.stale + (won ? 0 : 1)};
  }
  Batch expected{.seconds = whole.back().block.time - whole[warmup - 1].block.time};
  for (const auto& [miner, count] : counts) expected.miners.push_back(count);
  const std::uint64_t all_hashes = play(race, 0).hashes;
  race.blocks = warmup;
  const std::uint64_t early_hashes = play(race, 0).hashes;
  race.warmup = warmup;
  race.blocks = 400 - warmup;
  const Tally tally = play(race, 0);
  CHECK(tally.batches == std::vector{expected});
  CHECK(tally.hashes == all_hashes - early_hashes);
  CHECK(trace_of(race).size() == 400);
  CHECK(tally.first_period.miners.empty() == !race.retarget);
  CHECK(tally.first_period_in_warmup == (race.retarget && warmup == 399));
  race.watched.reset();  // so that the shortcut only counts
  CHECK(play(race, 0).batches == tally.batches);
}

TEST_CASE("a short run has the fates of the same blocks in a long one") {
  const std::string rule = GENERATE("window", "longest_chain");
  Race race = Prepared("miners: [{count: 3, delay: 900}]\nchain: {orphaning: " + rule + "}").race();
  race.warmup = 0;
  race.blocks = 400;
  const auto whole = trace_of(race);
  for (race.blocks = 1; race.blocks < 60; ++race.blocks) {
    REQUIRE(trace_of(race).back().won == whole[race.blocks - 1].won);
  }
}

TEST_CASE("event times keep their resolution far into a run") {
  // Past 2^21 intervals, a clock that never moved its origin would have steps of 2^-31.
  Race race = Prepared("chain: {block_interval: 1, orphaning: window}\nminers: [{}]").race();
  core::Random random(race.seed, core::Purpose::solutions, 0);
  boost::random::exponential_distribution<double> exponential;
  int checked = 0;
  for (BlockId id = 0; checked < 3; ++id, random()) {
    const double gap = exponential(random);  // from block `id` to the next
    if (id < 2'200'000 || gap > 1e-3) continue;
    race.blocks = id;
    const auto stale_at = [&](double delay) {
      race.reach = {delay};
      return play(race, 0).batches[0].miners[0].stale;
    };
    CHECK(stale_at(gap + 0x1p-37) == stale_at(gap - 0x1p-37) + 1);
    ++checked;
  }
}

}  // namespace hashrace::sim
