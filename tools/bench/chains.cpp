// What real chains have, on a real network: against the bare loop, and the same without a graph.
#include <fmt/format.h>

#include "tools/bench/measure.hpp"

namespace hashrace::bench {
namespace {

/// Nine pools with 20 kB blocks every 13 s. The strings are further keys, each after a comma.
struct Chain {
  std::string_view name;
  double target = 0;  ///< over the bare loop
  int blocks = 0;
  std::string chain;
  std::string largest;
  std::string third;
  bool unequal = false;  ///< from 10 to 30 kB
  std::string network;
  std::string topology;
  std::string simulation;
  int nodes = 1000;  ///< none for a delay of 0.3 s in place of the graph
  int copies = 1;    ///< of each pool
};

std::string scenario_of(const Chain& row) {
  std::string miners;
  for (std::size_t i = 0; i < pool_powers.size(); ++i) {
    const std::string& more = i == 0 ? row.largest : row.third;
    miners +=
        fmt::format("{{hash_power: {} EH/s, count: {}, transactions: {}{}}}, ", pool_powers[i],
                    row.copies, row.unequal ? 40 + 10 * i : 80, i == 0 || i == 2 ? more : "");
  }
  const std::string network =
      row.nodes == 0 ? "base_delay: 0.3s"
                     : fmt::format(
                           "block_bytes: {{base: 0, per_transaction: 250}}, topology: {{kind: "
                           "random, nodes: {}, draws: 1, regions: internet-2019{}}}{}",
                           row.nodes, row.topology, row.network);
  return fmt::format(R"(
chain: {{orphaning: longest_chain, block_interval: 13s{}}}
network: {{delay_per_transaction: 0, {}}}
miners: [{}]
simulation: {{blocks: {}, warmup: 0, replications: 10{}}})",
                     row.chain, network, miners, row.blocks / 10, row.simulation);
}

Chain without_graph(Chain row) {
  row.nodes = 0;
  return row;
}

std::string rule(std::string_view name) {
  return fmt::format(", retarget: {{algorithm: {}}}", name);
}

void bench_features() {
  const std::string uncles = ", uncles: {}";
  const std::string selfish = ", strategy: selfish";
  const std::string compact = ", relay: {compact: {}}";
  const std::vector<Chain> rows{
      {"Bitcoin's retargeting", 0.1, 10'000'000, rule("bitcoin")},
      {"uncles", 0.1, 10'000'000, uncles},
      {"ASERT", 0.02, 2'000'000, rule("asert")},
      {"LWMA", 0.02, 2'000'000, rule("lwma")},
      {"Monero", 0.02, 2'000'000, rule("monero")},
      {"cw144", 0.02, 2'000'000, rule("cw144")},
      {"DigiShield", 0.02, 2'000'000, rule("digishield")},
      {"WTEMA", 0.02, 2'000'000, rule("wtema")},
      {"Litecoin", 0.1, 10'000'000, rule("litecoin")},
      {"Dogecoin", 0.02, 2'000'000, rule("dogecoin")},
      {"DigiShield over 102 blocks", 0.02, 2'000'000, rule("digishield, window: 102")},
      {"a schedule", 0.02, 2'000'000, "", ", schedule: [{at: 1d, hash_power: 60 EH/s}]"},
      {"a hopper under LWMA", 0.02, 1'000'000, rule("lwma"), "", ", hop: {}"},
      {"a selfish miner with gamma", 0.02, 2'000'000, "", selfish + ", gamma: 0.5"},
      {"two selfish miners", 0.02, 2'000'000, "", selfish, selfish},
      {.name = "unequal blocks", .target = 0.02, .blocks = 10'000'000, .unequal = true},
      {.name = "compact blocks", .target = 0.1, .blocks = 2'000'000, .network = compact},
      {.name = "exponential latencies",
       .target = 0.1,
       .blocks = 2'000'000,
       .topology = ", latency: {exponential: 50ms}"},
      {"ASERT, uncles, unequal, compact", 0.0005, 400'000, rule("asert") + uncles, "", "", true,
       compact},
      {.name = "ASERT on 10,000 nodes",
       .target = 0.02,
       .blocks = 2'000'000,
       .chain = rule("asert"),
       .nodes = 10'000}};
  for (const Chain& row : rows) {
    const auto rates = best_rates(
        {bare_boost_loop, blocks_of(scenario_of(row)), blocks_of(scenario_of(without_graph(row)))},
        3);
    const auto compare = [&](std::string_view what, std::size_t ours, std::size_t baseline,
                             double target) {
      report(what, rates[ours] / 1e6, rates[baseline] / 1e6, "M blocks/s", Aim::at_least, target);
    };
    compare(fmt::format("{} / bare loop", row.name), 1, 0, row.target);
    compare("  / the same without a graph", 1, 2, 0.5);
    const bool rule_alone = row.chain.find("retarget") != std::string::npos && row.third.empty() &&
                            !row.unequal && row.nodes == Chain().nodes;
    if (rule_alone) compare("  without a graph / bare loop", 2, 0, 0.1);
  }
}

void bench_real_work() {
  const Chain row{.blocks = 400, .simulation = ", work: sha256"};
  const auto hashes_of = [](const Chain& chain) -> Work {
    return [yaml = scenario_of(chain)] {
      return static_cast<double>(*run_scenario(yaml).points[0].run->hashes);
    };
  };
  const auto rates = best_rates({hashes_of(row), hashes_of(without_graph(row))}, 7);
  report("real work / the same without a graph", rates[0] / 1e6, rates[1] / 1e6, "M hashes/s",
         Aim::at_least, 0.95);
}

void bench_growth() {
  const std::vector<std::pair<int, int>> sizes{{100, 1},   {1000, 1},   {10'000, 1},
                                               {1000, 10}, {1000, 100}, {10'000, 100}};
  for (const auto& [name, chain] :
       {std::pair("ASERT", rule("asert")), {"uncles", ", uncles: {}"}}) {
    for (const auto& [nodes, copies] : sizes) {
      const Chain row{.blocks = 1'000'000, .chain = chain, .nodes = nodes, .copies = copies};
      fmt::print("{}, {} miners on {} nodes: {:.0f} ns a block; no target\n", name,
                 copies * std::ssize(pool_powers), nodes,
                 1e9 / best_rates({blocks_of(scenario_of(row))}, 1)[0]);
      std::fflush(stdout);
    }
  }
}

}  // namespace

void bench_chains() {
  bench_features();
  bench_real_work();
  bench_growth();
}

/// The liar is the largest pool, and bounds are in the same proportion to the interval as
/// Bitcoin's.
void bench_protocols() {
  const auto lying = [](std::string_view name, std::string_view algorithm, int median_of = 11) {
    return Chain{.name = name,
                 .chain = fmt::format("{}, timestamps: {{future_limit: 156s, median_of: {}}}",
                                      rule(algorithm), median_of),
                 .largest = ", timestamps: latest"};
  };
  const std::string selfish = ", strategy: selfish";
  for (Chain row :
       {Chain{.name = "random ties", .chain = ", ties: random"},
        {.name = "ties by the lowest hash", .chain = ", ties: lowest_hash"},
        {.name = "random ties, a selfish pool", .chain = ", ties: random", .largest = selfish},
        {.name = "two pools that lag", .largest = ", lag: 1s", .third = ", lag: 0.3s"},
        {.name = "a change of strategy", .largest = ", schedule: [{at: 15d, strategy: selfish}]"},
        lying("a liar under Bitcoin's rule", "bitcoin, warp_limit: 156s"),
        lying("a liar under ASERT", "asert"),
        lying("a liar under LWMA", "lwma"),
        lying("a liar under cw144", "cw144"),
        lying("a liar under Monero's rule", "monero", 60),
        lying("a liar under DigiShield", "digishield"),
        lying("a liar under WTEMA", "wtema", 1),
        lying("a liar under Dogecoin's rule", "dogecoin")}) {
    row.blocks = 2'000'000;
    const auto rates = best_rates(
        {bare_boost_loop, blocks_of(scenario_of(row)), blocks_of(scenario_of(without_graph(row)))},
        3);
    report(fmt::format("{} / bare loop", row.name), rates[1] / 1e6, rates[0] / 1e6, "M blocks/s",
           Aim::at_least, 0.02);
    report("  without a graph / bare loop", rates[2] / 1e6, rates[0] / 1e6, "M blocks/s",
           Aim::at_least, 0.1);
  }
}

}  // namespace hashrace::bench
