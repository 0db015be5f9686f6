// Each block's parent and whether it lagged, worked out again from a trace by a flood in which
// every node keeps all the tips that it has seen.
#include <fmt/format.h>

#include <map>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

class Replay {
 public:
  explicit Replay(const Race& race)
      : race_(race), nodes_(race.network ? race.network->graph.node_count() : race.reach.size()) {}

  struct Node {
    std::vector<BlockId> tips{0};  ///< of the greatest height, in the order in which they came
    double gained_at = -core::never;
  };

  /// As it is just before the block is found.
  const Node& finder_of(const Block& block) {
    while (!arrivals_.empty() && arrivals_.begin()->first <= block.time) {
      const auto arrival = arrivals_.extract(arrivals_.begin());
      receive(arrival.mapped().first, arrival.mapped().second, arrival.key());
    }
    return nodes_[node_of(block.miner)];
  }

  void add(const TracedBlock& block) {
    blocks.push_back(block);
    if (!block.lagged) receive(node_of(block.miner), block.id, block.time);
  }

  std::vector<TracedBlock> blocks = std::vector<TracedBlock>(1);

 private:
  models::NodeId node_of(MinerId miner) const {
    return race_.network ? race_.network->node_of(miner) : miner;
  }

  void receive(models::NodeId at, BlockId id, double time) {
    Node& node = nodes_[at];
    const Height held = blocks[node.tips.front()].height;
    if (blocks[id].height > held) node = {{}, time};
    const bool is_stopped = blocks[id].height < held + (race_.ties->name == "first_seen" ? 1 : 0);
    if (is_stopped || std::ranges::count(node.tips, id) > 0) return;
    node.tips.push_back(id);
    const MinerId finder = blocks[id].miner;
    if (race_.network) {
      for (const models::Arc& arc : race_.network->graph.arcs_from(at))
        arrivals_.insert({time + arc.time(race_.network->senders[finder].block), {arc.to, id}});
    }
    for (MinerId peer = 0; !race_.network && at == finder && peer < nodes_.size(); ++peer)
      arrivals_.insert({time + race_.reach[finder], {peer, id}});
  }

  const Race& race_;
  std::vector<Node> nodes_;
  std::multimap<double, std::pair<models::NodeId, BlockId>> arrivals_;
};

/// Five miners with unequal blocks, which take a good part of a block interval.
std::string race_text(bool on_graph, const std::string& ties, const std::string& more) {
  return fmt::format(
      "chain: {{block_interval: 1.3, ties: {}}}\nnetwork: {{delay_per_transaction: {}}}\n"
      "miners: [{{count: 2, transactions: 20, lag: 0.23}}, {{count: 2, transactions: 170}}, "
      "{{transactions: 90, lag: 0.9}}]\nsimulation: {{blocks: 4000, warmup: 0{}}}",
      ties,
      on_graph ? "1.1ms, topology: {kind: random, nodes: 14, degree: 2, regions: internet-2019, "
                 "draws: 1}"
               : "7.3ms",
      more);
}

void replay(const Race& race, const auto& check) {
  Replay replayed(race);
  play(race, 0, {.trace = [&](const TracedBlock& block, bool won) {
         const Replay::Node& node = replayed.finder_of(block);
         REQUIRE(block.lagged == (block.time - node.gained_at < race.lags[block.miner]));
         REQUIRE_FALSE((block.lagged && won));
         check(block, node.tips, replayed.blocks);
         replayed.add(block);
       }});
}

}  // namespace

TEST_CASE("a block is lost exactly if it is found within its miner's lag of a gain in work") {
  const std::string work = GENERATE("", ", work: sha256, difficulty: 16");
  Prepared prepared(race_text(GENERATE(false, true), "first_seen", work));
  std::map<MinerId, std::uint64_t> lagged;
  std::uint64_t found = 0;
  replay(prepared.race(), [&](const TracedBlock& block, const auto& tips, const auto&) {
    REQUIRE(block.parent == tips.front());
    if (block.lagged) ++lagged[block.miner];
    ++found;
  });
  REQUIRE(found == 4000);
  const std::vector<LaggedCount> expected{{0, lagged[0]}, {1, lagged[1]}, {4, lagged[4]}};
  CHECK(play(prepared.race(), 0).lagged == std::vector<std::vector<LaggedCount>>{expected});
}

TEST_CASE("a block that is lost to lag is no fork and no uncle") {
  Prepared prepared(
      "miners: [{count: 3, lag: 200}]\nchain: {uncles: {}}\nsimulation: {blocks: 3000, warmup: 0}");
  const Tally tally = play(prepared.race(), 0);
  CHECK(tally.lagged.at(0).at(0).count > 150);
  CHECK(tally.lagged[0][0].count == tally.batches.at(0).miners.at(0).stale);
  CHECK(tally.fork_depths == Depths());
  CHECK(tally.uncles.at(0).empty());
  CHECK(tally.fork.empty());
}

TEST_CASE("with real work, lowest_hash takes the tip whose real hash is the lowest") {
  Prepared prepared(
      race_text(GENERATE(false, true), "lowest_hash", ", work: sha256, difficulty: 16"));
  int not_the_first = 0;
  replay(prepared.race(), [&](const TracedBlock& block, const auto& tips, const auto& blocks) {
    const auto hash = [&](BlockId id) {
      return id > 0 ? core::to_hex(blocks[id].proof->hash) : "";
    };
    REQUIRE(block.parent == std::ranges::min(tips, {}, hash));
    not_the_first += block.parent != tips.front() ? 1 : 0;
  });
  CHECK(not_the_first > 100);
}

TEST_CASE("a node takes either of two tips half the time, and under lowest_hash all the same one") {
  const std::string ties = GENERATE("random", "lowest_hash");
  Prepared prepared(race_text(GENERATE(false, true), ties, ""));
  Race race = prepared.race();
  race.blocks = 60'000;
  std::map<std::vector<BlockId>, std::map<MinerId, BlockId>> choices;
  double firsts = 0;
  replay(race, [&](const TracedBlock& block, std::vector<BlockId> tips, const auto&) {
    REQUIRE(std::ranges::count(tips, block.parent) == 1);
    if (tips.size() != 2) return;
    const bool takes_first = block.parent == tips.front();
    std::ranges::sort(tips);
    firsts += choices[tips].empty() && takes_first ? 1 : 0;
    REQUIRE(choices[tips].try_emplace(block.miner, block.parent).first->second == block.parent);
  });
  double pairs = 0;
  double agreeing = 0;
  for (const auto& [tips, by_miner] : choices) {
    if (by_miner.size() < 2) continue;
    ++pairs;
    agreeing += by_miner.begin()->second == by_miner.rbegin()->second ? 1 : 0;
  }
  const auto count = static_cast<double>(choices.size());
  REQUIRE(pairs > 400);
  CHECK(firsts / count == Approx(0.5).margin(2 / std::sqrt(count)));
  CHECK(agreeing / pairs ==
        (ties == "random" ? Approx(0.5).margin(2 / std::sqrt(pairs)) : Approx(1)));
}

}  // namespace hashrace::sim
