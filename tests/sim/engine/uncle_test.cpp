#include <fmt/format.h>

#include <set>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("each block cites the oldest uncles that have reached its finder, and is paid for them") {
  const bool on_graph = GENERATE(false, true);
  const std::string work = GENERATE("sampled", "sha256, difficulty: 16");
  Prepared prepared(
      fmt::format("chain: {{uncles: {{max_depth: 4}}}}\nminers: [{{count: 6}}]\nnetwork: {{{}}}\n"
                  "simulation: {{blocks: 1500, warmup: 0, work: {}}}",
                  on_graph ? "topology: {kind: ring, latency: 301.3}" : "base_delay: 601.7", work));
  std::vector<TracedBlock> blocks(1);
  std::vector<bool> won{true};
  const Tally tally =
      play(prepared.race(), 0, {.trace = [&](const TracedBlock& block, bool accepted) {
             blocks.push_back(block);
             won.push_back(accepted);
           }});
  const auto has_reached = [&](const Block& block, const Block& finding) {
    const int apart = std::abs(static_cast<int>(block.miner) - static_cast<int>(finding.miner));
    const double delay = on_graph ? 301.3 * std::min(apart, 6 - apart) : apart > 0 ? 601.7 : 0;
    return block.time + delay <= finding.time;
  };
  std::vector<UncleCount> expected{{0}, {1}, {2}, {3}, {4}, {5}};
  for (const TracedBlock& block : std::span(blocks).subspan(1)) {
    std::set<BlockId> line;
    std::set<BlockId> cited;
    for (BlockId id = block.parent; line.size() < 5 && line.insert(id).second;
         id = blocks[id].parent)
      cited.insert(blocks[id].uncles.begin(), blocks[id].uncles.end());
    std::set<std::pair<Height, BlockId>> fit;
    for (BlockId id = block.id - std::min<BlockId>(block.id, 80); id < block.id; ++id) {
      if (id == 0 || !has_reached(blocks[id], block)) continue;
      // A block brings its ancestors.
      for (BlockId up = id; up != 0 && blocks[up].height + 4 >= block.height;
           up = blocks[up].parent) {
        if (blocks[up].height < block.height && line.contains(blocks[up].parent) &&
            !line.contains(up) && !cited.contains(up))
          fit.emplace(blocks[up].height, up);
      }
    }
    std::vector<BlockId> uncles;
    for (const auto& [height, id] : fit) {
      if (uncles.size() == 2) break;
      uncles.push_back(id);
      if (!won[block.id]) continue;
      ++expected[block.miner].citations;
      ++expected[blocks[id].miner].uncles;
      expected[blocks[id].miner].uncle_pay += static_cast<double>(8 + height - block.height) / 8;
    }
    REQUIRE(block.uncles == uncles);
  }
  CHECK(expected[0].uncles > 40);
  CHECK(tally.uncles.at(0) == expected);
}

TEST_CASE("uncles match the reference table") {
  const auto [delay, miners, stale, uncles, cited, pay] = GENERATE(
      table<double, int, double, double, double, double>({{0.5, 2000, 0.334, 0.501, 1.000, 0.841},
                                                          {0.1, 10, 0.082, 0.088, 0.982, 0.868},
                                                          {1, 10, 0.447, 0.672, 0.831, 0.807}}));
  CAPTURE(delay);
  const PointResult result = run_point(fmt::format(
      "chain: {{uncles: {{}}}}\nminers: [{{count: {}, delay: {}}}]\nsimulation: {{blocks: 15000}}",
      miners, 600 * delay));
  check_estimate(result.of("stale_rate").simulated, stale, 0.006, 0.0005);
  check_estimate(result.of("uncle_rate").simulated, uncles, 0.012, 0.0005);
  check_estimate(result.of("cited_rate").simulated, cited, 0.009, 0.0005);
  check_estimate(result.of("uncle_pay").simulated, pay, 0.004, 0.0005);
  if (const auto band = result.of("uncle_rate").theory)
    CHECK((band->low < uncles && uncles < band->high));
  CHECK(result.of("uncle_rate").theory.has_value() == (delay == 0.1));
}

TEST_CASE("a selfish miner's revenue and utility include its uncles, which get no fees") {
  const std::string pool =
      "miners: [{hash_power: 3, strategy: selfish, gamma: 0.5, delay: 0, transactions: 500}, "
      "{count: 7}]\nsimulation: {blocks: 40000}\n";
  const PointResult plain =
      run_point(pool + "chain: {reward: 2, fee_per_transaction: 0, uncles: {}}");
  const auto accepted = static_cast<double>(plain.run->won);
  const double found_per_accepted = static_cast<double>(plain.run->found) / accepted;
  check_estimate(plain.of("revenue_share", 0).simulated, 0.3129, 0.005, 0.0002);
  check_estimate(plain.of("utility", 0).simulated->scaled(found_per_accepted / 2), 0.3763, 0.006,
                 0.0002);
  const double hours = accepted * plain.of("block_interval").simulated->mean / 3600;
  const double income =
      plain.of("utility", 0).simulated->mean * static_cast<double>(plain.run->found);
  CHECK(plain.of("revenue_per_hour", 0).simulated->mean == Approx(income / hours));
  CHECK_FALSE(plain.of("utility", 0).theory);
  const PointResult fees =
      run_point(pool + "chain: {reward: 2, fee_per_transaction: 0.01, uncles: {}}");
  CHECK(fees.of("utility", 0).simulated->mean - plain.of("utility", 0).simulated->mean ==
        Approx(5 * plain.of("win_rate", 0).simulated->mean));
}

}  // namespace hashrace::sim
