// Sampled work, against stock Boost doing the least that a block could cost.
#include <fmt/format.h>

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>
#include <boost/random/discrete_distribution.hpp>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>

#include "sim/estimate/json_values.hpp"
#include "sim/scenario/policies.hpp"
#include "tools/bench/measure.hpp"

namespace hashrace::bench {
namespace {

volatile double kept_alive = 0;

}  // namespace

Work blocks_of(std::string yaml) {
  return [yaml = std::move(yaml)] {
    return static_cast<double>(run_scenario(yaml).points[0].run->found);
  };
}

double bare_boost_loop() {
  constexpr int blocks = 15'000'000;
  boost::random::mt19937_64 random(1);
  boost::random::exponential_distribution<double> gap(1.0 / 600);
  const boost::random::discrete_distribution<int> finder(pool_powers);
  std::array<std::uint64_t, 9> found{};
  double time = 0;
  for (int block = 0; block < blocks; ++block) {
    time += gap(random);
    ++found[finder(random)];
  }
  kept_alive = time + static_cast<double>(found[0]);
  return blocks;
}

Work dijkstra_passes(const sim::RelayNetwork& network, std::uint32_t passes) {
  using Csr = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, double,
                                                 boost::no_property, std::uint32_t, std::uint32_t>;
  const auto nodes = static_cast<std::uint32_t>(network.graph.node_count());
  std::vector<std::pair<std::uint32_t, std::uint32_t>> ends;
  std::vector<double> weights;
  for (std::uint32_t node = 0; node < nodes; ++node) {
    for (const models::Arc& arc : network.graph.arcs_from(node)) {
      ends.emplace_back(node, arc.to);
      weights.push_back(arc.time(network.senders[0].block));
    }
  }
  return [nodes, passes,
          csr = Csr(boost::edges_are_sorted, ends.begin(), ends.end(), weights.begin(), nodes)] {
    std::vector<double> times(nodes);
    for (std::uint32_t pass = 0; pass < passes; ++pass) {
      boost::dijkstra_shortest_paths_no_color_map(
          csr, pass * 31 % nodes,
          boost::weight_map(get(boost::edge_bundle, csr))
              .distance_map(
                  boost::make_iterator_property_map(times.begin(), get(boost::vertex_index, csr))));
      kept_alive = times.back();
    }
    return passes;
  };
}

void bench_engine() {
  const auto rates =
      best_rates({bare_boost_loop, blocks_of(pools_scenario(1000)), blocks_of(R"(
chain: {orphaning: longest_chain}
network: {base_delay: 1s}
miners: [{count: 10000}]
simulation: {blocks: 52596, warmup: 0, replications: 1000})"),
                  blocks_of(pools_scenario(400, 60)), blocks_of(pools_scenario(200, 600)),
                  blocks_of(pools_scenario(200, 1, "selfish"))},
                 9);
  const auto compare = [&](std::string_view what, std::size_t ours, std::size_t baseline,
                           double target) {
    report(what, rates[ours] / 1e6, rates[baseline] / 1e6, "M blocks/s", Aim::at_least, target);
  };
  compare("nine pools / bare Boost loop", 1, 0, 2);
  compare("10,000 miners / nine pools", 2, 1, 0.5);
  compare("delay of 0.1 interval / bare Boost loop", 3, 0, 1.6);
  compare("delay of an interval / bare Boost loop", 4, 0, 0.6);
  compare("the largest selfish / bare Boost loop", 5, 0, 1);
}

void bench_questions() {
  const auto pools = [](std::string_view strategy, const std::string& more) {
    return blocks_of(
        fmt::format("miners: [{{hash_power: 35%, gamma: 0.5, strategy: {}}}, {{count: 8, "
                    "hash_power: rest}}]\nsimulation: {{warmup: 0}}\n{}",
                    strategy, more));
  };
  const std::string table = sim::Json(sim::optimal_policy_csv("35%", "0.5", "")).dump();
  const auto rates =
      best_rates({pools("optimal", ""), pools("table, policy: p", "files: {p: " + table + "}"),
                  blocks_of(pools_scenario(1000)),
                  blocks_of(pools_scenario(1000) + "\nhypothesis: {stale_rate: lambda * tau}"),
                  blocks_of(pools_scenario(1000) + "\nluck: {period: 30d}")});
  const auto compare = [&](std::string_view what, std::size_t ours, std::size_t baseline,
                           double target) {
    report(what, rates[ours] / 1e6, rates[baseline] / 1e6, "M blocks/s", Aim::at_least, target);
  };
  compare("the optimum as a table / optimal", 1, 0, 0.9);
  compare("nine pools with a hypothesis / without", 3, 2, 0.9);
  compare("nine pools with luck / without", 4, 2, 0.5);
}

void bench_network() {
  const sim::Study study = sim::load_study(sim::source_from_text(internet_scenario()));
  const sim::Roster roster = sim::draw_roster(study.points.front());
  const auto pools = [](std::string_view strategy) {
    return blocks_of(internet_scenario(
        {.miners = nine_pools(strategy), .block_interval = 13, .blocks = 10'000'000}));
  };
  const auto rates =
      best_rates({dijkstra_passes(*roster.network), blocks_of(internet_scenario()),
                  blocks_of(internet_scenario({.block_interval = 13, .blocks = 200'000})),
                  pools("honest"), pools("selfish")},
                 3);
  const auto compare = [&](std::string_view what, std::size_t ours, double target) {
    report(fmt::format("10,000 nodes, {} / Dijkstra", what), rates[ours] / 1e3, rates[0] / 1e3,
           "k blocks/s", Aim::at_least, target);
  };
  compare("all mine, 600 s", 1, 20);
  compare("all mine, 13 s", 2, 60);
  compare("nine pools", 3, 5000);
  compare("one selfish", 4, 2000);
}

}  // namespace hashrace::bench
