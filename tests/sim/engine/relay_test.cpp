// Round trips, compact blocks, and latencies that are drawn for each block.
#include <fmt/format.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::string pair_on(const std::string& latency, const std::string& relay) {
  return fmt::format(
      "miners: [{{name: a, transactions: 1000}}, {{name: b, transactions: 1000}}]\n"
      "network: {{delay_per_transaction: 0, relay: {{{}}},\n"
      "  topology: {{links: [{{from: a, to: b, latency: {}, bandwidth: 8kbit/s}}]}}}}\n",
      relay, latency);
}

}  // namespace

TEST_CASE("a hop pays its round trips and its bytes") {
  const auto [relay, seconds] =
      GENERATE(table<std::string, double>({{"", 2 + 250.08},
                                           {"round_trips: 1.5", 6 + 250.08},
                                           {"compact: {miss: 0}", 2 + 6.08},
                                           {"compact: {miss: 100%}", 6 + 6.08 + 12.5},
                                           {"compact: {}", 2 + 6.08 + 0.27 * (4 + 12.5)}}));
  CHECK(solve_point(pair_on("2", relay)).miners[0].delay == Approx(seconds));
}

TEST_CASE("drawn hops follow their law, within their bound") {
  // One latency L pays 3 legs, or with a miss 5 legs and 12.5 s.
  const auto [latency, mean, square] = GENERATE(table<std::string, double, double>(
      {{"2", 2, 4}, {"{exponential: 2}", 2, 8}, {"{uniform: [1, 5]}", 3, 31.0 / 3}}));
  Prepared prepared(pair_on(latency, "round_trips: 1.5, compact: {miss: 40%}"));
  const RelayNetwork& network = *prepared.race().network;
  core::RatioSums sums;
  double longest = 0;
  for (std::uint64_t key = 0; key < 40'000; ++key) {
    const double time =
        network.graph.drawn_time(network.graph.arcs()[0], network.senders[0].block, key);
    longest = std::max(longest, time);
    sums.add(time - 6.08, 1);
  }
  const double expected = 0.6 * 3 * mean + 0.4 * (5 * mean + 12.5);
  const double squares = 0.6 * 9 * square + 0.4 * (25 * square + 125 * mean + 156.25);
  CHECK(sums.y / sums.x ==
        Approx(expected).margin(4 * std::sqrt((squares - expected * expected) / sums.x)));
  CHECK(sums.yy / sums.x == Approx(squares).epsilon(0.04));  // four standard errors of the widest
  CHECK(longest < prepared.race().reach[0]);
  CHECK(prepared.race().reach[0] == Approx(18.58 + 5 * (square == 8 ? 24
                                                        : mean == 2 ? 2
                                                                    : 5))
                                        .margin(0.01));
}

TEST_CASE("a block takes the quickest of its drawn paths, and the theory knows that") {
  // Two links of mean 4 s side by side act as one of mean 2 s, and to first order half the power
  // loses a block in each such delay.
  const PointResult result = run_point(R"(
miners: [{name: a}, {name: b}]
network: {topology: {latency: {exponential: 4}, links: [{from: a, to: b}, {from: a, to: b}]}}
simulation: {blocks: 1e5})");
  check_estimate(result.of("stale_rate").simulated, 1.0 / 600, 1.6e-4, 1e-5);
  CHECK(result.of("stale_rate").theory->value == Approx(1.0 / 600).epsilon(4 / std::sqrt(40'000)));
  CHECK(*result.of("propagation.median").formula ==
        Approx(2 * std::log(2)).margin(4 * 2 / std::sqrt(40'000)));
  CHECK(judged(result, theory_verdict).verdict == Verdict::agrees);
}

TEST_CASE("a hop's draw does not depend on what else is sent") {
  // Uncles make nodes send more. Between two miners that changes no tip, if it changes no draw.
  const std::string scenario =
      pair_on("{exponential: 100}", "compact: {}") + "simulation: {blocks: 5000}\n";
  const Tally plain = play(Prepared(scenario).race(), 3);
  CHECK(plain.reorg_depths.size() > 2);
  CHECK(play(Prepared(scenario + "chain: {uncles: {}}").race(), 3).batches == plain.batches);
}

}  // namespace hashrace::sim
