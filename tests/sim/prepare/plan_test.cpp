#include <fmt/format.h>

#include "tests/support/experiments.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace::sim {
namespace {

/// Paris, Lyon 392 km away, and optionally a second "Lyon" that has no coordinates.
std::string french_graph(bool unmapped_node) {
  return fmt::format(
      R"(<graphml>
<key id="y" for="node" attr.name="Latitude"/><key id="x" for="node" attr.name="Longitude"/>
<key id="l" for="node" attr.name="label"/><graph edgedefault="undirected">
<node id="0"><data key="l">Paris</data><data key="y">48.8566</data><data key="x">2.3522</data></node>
<node id="1"><data key="l">Lyon</data><data key="y">45.7640</data><data key="x">4.8357</data></node>
{}<edge source="0" target="1"/><edge source="1" target="0"/></graph></graphml>)",
      unmapped_node
          ? R"(<node id="2"><data key="l">Lyon</data></node><edge source="1" target="2"/>)"
          : "");
}

}  // namespace

TEST_CASE("the equilibrium demands are the engine's hash powers") {
  const auto result = run_point(
      "miners: [{transactions: 100}, {transactions: 200}, {transactions: 300}]\n"
      "market: {}\nsimulation: {blocks: 1e5}");
  CHECK(*result.of("profit").formula == Approx(9135.737).margin(5e-4).epsilon(0));
  constexpr double demands[]{21.457, 31.471, 38.981};
  for (std::size_t i = 0; i < 3; ++i) {
    const double transactions = 100.0 * static_cast<double>(i + 1);
    const double win = demands[i] / 91.909 * std::exp(-transactions * 0.005 / 600);
    check_estimate(result.of("win_rate", i).simulated, win, 0.002);
    check_estimate(result.of("utility", i).simulated,
                   (10'000 + 20 * transactions) * win - 100 * demands[i], 30);
  }
}

TEST_CASE("a market warns of what users would not expect") {
  const auto notes = [](const std::string& market) {
    return solve_point("miners: [{count: 8}]\nmarket: " + market).notes;
  };
  CHECK(notes("{}").empty());
  CHECK_THAT(notes("{min_demand: 20}").at(0), has("negative utility"));
  CHECK_THAT(notes("{cost_rate: 1}").at(0), has("at a loss"));
  CHECK_THAT(notes("{method: gradient, step_size: 1e-6, max_iterations: 3}").at(0),
             has("not converged"));
  CHECK_THROWS_WITH(solve_point("miners: [{}]\nmarket: {min_demand: 0}"),
                    has("scenario:2: market.min_demand"));
}

TEST_CASE("a miner's own price wins over the market's") {
  // With two miners of equal a and no bound binding, x_i = a·p_j / (p_i + p_j)².
  const auto result =
      solve_point("miners: [{price: 100}, {}]\nmarket: {pricing: fixed, price: 50}");
  CHECK(*result.of("demand", 0).formula == Approx(10'000.0 * 50 / (150 * 150)));
  CHECK(*result.of("demand", 1).formula == Approx(10'000.0 * 100 / (150 * 150)));
}

TEST_CASE("random transactions are rounded toward zero, and a larger count keeps them") {
  const auto crowd = [](int count) {
    return solve_point(
               fmt::format(
                   "miners: [{{name: a, count: {0}, transactions: {{mean: 200, variance: 25}}}},"
                   "{{name: b, transactions: {{mean: 200, stddev: 50}}}}]\npreset: paper",
                   count))
        .miners;
  };
  const auto few = crowd(10);
  const auto many = crowd(10'000);
  for (std::size_t i = 0; i < 10; ++i) CHECK(few[i].transactions == many[i].transactions);
  CHECK(few.back().transactions == many.back().transactions);
  double sum = 0;
  double squares = 0;
  for (const MinerResult& miner : std::span(many).first(10'000)) {
    sum += static_cast<double>(miner.transactions);
    squares += std::pow(static_cast<double>(miner.transactions) - 199.5, 2);
  }
  CHECK(sum / 10'000 == Approx(199.5).margin(4 * 0.05));
  CHECK(squares / 10'000 == Approx(25 + 1.0 / 12).margin(4 * 25 * std::sqrt(2e-4)));
}

TEST_CASE("a hop costs latency, transfer and the finder's own delay") {
  const auto result = solve_point(R"(
preset: paper
network:
  topology:
    latency: 30ms
    links: [{from: a, to: relay, latency: 20ms, bandwidth: 1Mbit/s}, {from: relay, to: b},
            {from: far, to: away}]
miners: [{name: a, transactions: 100}, {name: b}])");
  CHECK(result.miners[0].delay == Approx(0.02 + 25'080 * 8 / 1e6 + 0.03 + 2 * 0.5));
  CHECK(result.miners[1].delay == Approx(0.02 + 80 * 8 / 1e6 + 0.03));
  CHECK(result.network->nodes == 3);
  CHECK_THAT(result.notes.at(0), has("no miner can reach (2)"));
}

TEST_CASE("regions give a link's latency, and the lesser of upload and download") {
  const auto bundled = solve_point(R"(
network: {block_bytes: {base: 1MB}, topology: {kind: complete, regions: internet-2019}}
miners: [{region: Europe}, {region: SA}])");
  CHECK(bundled.miners[0].delay == Approx(0.227 + 8 / 18.0));
  CHECK(bundled.miners[1].delay == Approx(0.227 + 8 / 5.8));
  const auto own = solve_point(R"(
network:
  topology:
    kind: complete
    latency: 1s
    regions: [{name: east, latency: {east: 1ms, west: 80ms}}, {name: west, share: 0, latency: {west: 2ms}}]
miners: [{}, {region: west}])");
  CHECK(own.place(0).region == "east");
  CHECK(own.miners[1].delay == Approx(1.08));
}

TEST_CASE("a miner that cannot reach the others is named") {
  const std::string links = "network: {topology: {links: [{from: a, to: b}, {from: c, to: d}]}}\n";
  CHECK_THROWS_WITH(solve_point(links + "miners: [{name: c}, {name: a}, {name: b}]"),
                    has("miner 'c' cannot reach"));
  CHECK_THROWS_WITH(solve_point(links + "miners: [{name: a}, {name: e}]"),
                    has("miner 'e' cannot reach"));
  CHECK_THROWS_WITH(solve_point(links + "miners: [{name: a}, {node: a, strategy: selfish}]"),
                    has("cannot share"));
  CHECK_THROWS_WITH(
      solve_point("network: {topology: {kind: ring, nodes: 2, latency: 1}}\nminers: [{count: 3}]"),
      has("network.topology.nodes"));
}

TEST_CASE("a graph file's coordinates give its latencies") {
  const Scratch scratch;
  const auto solve = [&](bool unmapped_node, const std::string& keys, const std::string& second) {
    scratch.write("net.graphml", french_graph(unmapped_node));
    return Prepared(fmt::format("network: {{topology: {{file: net.graphml{}}}}}\nminers: [{{name: "
                                "Paris}}, {{node: {}}}]",
                                keys, second),
                    {}, scratch.folder())
        .experiment.solve()
        .points.front();
  };
  const auto result = solve(false, "", "Lyon");
  CHECK(result.miners[0].delay == Approx(392.0 / 200'000).epsilon(0.002));
  CHECK_THAT(result.notes.at(0), has("derived from the distance"));
  CHECK(solve(false, ", latency: 1, latency_from_distance: false", "Lyon").miners[0].delay == 1);
  CHECK(solve(true, ", latency: 1", "2").miners[0].delay == Approx(1 + result.miners[0].delay));
  CHECK_THROWS_WITH(solve(true, "", "2"), has("net.graphml:6: network.topology.latency"));
  CHECK_THROWS_WITH(solve(true, ", latency: 1", "Lyon"), has("2 nodes have the label 'Lyon'"));
  CHECK_THROWS_WITH(solve(false, "", "Lyons"), has("did you mean 'Lyon'"));
}

}  // namespace hashrace::sim
