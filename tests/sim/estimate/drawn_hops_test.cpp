// The band of the theory of real forks, where hops are drawn.
#include <fmt/format.h>

#include "sim/estimate/theory.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

/// A hop takes no time, or with a miss one second.
std::string missing_for_a_second(double miss, double interval, const std::string& topology) {
  return fmt::format(R"(
chain: {{block_interval: {}}}
miners: [{{name: a, transactions: 1}}, {{name: b, transactions: 1}}]
network:
  delay_per_transaction: 0
  block_bytes: {{base: 0, per_transaction: 1000}}
  relay: {{compact: {{miss: {}, missing: 1, bytes_per_transaction: 0}}}}
  topology: {{bandwidth: 8kbit/s, links: [{}]}}
simulation: {{blocks: 25000}})",
                     interval, miss, topology);
}

constexpr const char* one_link = "{from: a, to: b}";

}  // namespace

TEST_CASE("the band holds the stale rate of rare, long misses") {
  // A miss costs a block if the next comes within its second, and is the receiver's. Misses that
  // overlap are left out, which errs by about their chance.
  constexpr double miss = 0.02;
  constexpr double interval = 1.4;
  const double expected = miss / 2 * (1 - std::exp(-1 / interval));
  const PointResult result = run_point(missing_for_a_second(miss, interval, one_link));
  const Value stale = result.of("stale_rate");
  check_estimate(stale.simulated, expected, 0.15 * expected, miss * expected / 2);
  REQUIRE(stale.theory);
  CHECK(stale.theory->low < expected);
  CHECK(stale.theory->low > expected / 2);
  CHECK(stale.theory->high > expected);
  CHECK(judged(result, theory_verdict).verdict != Verdict::differs);
  CHECK_FALSE(result.of("stale_rate", 0).theory);
  CHECK_THAT(result.theory.why_none, has("only the overall stale rate"));
}

TEST_CASE("misses that last a block interval are beyond the theory, however rare") {
  CHECK_THAT(theory_for(Prepared(missing_for_a_second(0.01, 1, one_link)).plan()).choice.why_none,
             has("with an allowance for slow random latencies, is 0.25 block intervals"));
}

TEST_CASE("where slow random latencies are common, D is twice the longest delay by mean hops") {
  const std::string latency = GENERATE("{exponential: 2}", "{uniform: [0, 4]}", "2");
  Prepared prepared(missing_for_a_second(0.27, 600, "{from: a, to: b, latency: " + latency + "}"));
  CHECK(prepared.plan().presolved.forks->range.reach == Approx(2 * (2 + 0.27 * (4 + 1)) / 600));
}

TEST_CASE("misses that are too rare for the sample still count in its error") {
  // Each node that a block cannot go round adds half a second to its delay, with this chance.
  constexpr double miss = 1e-9;
  const auto [links, nodes, within] = GENERATE(table<std::string, double, double>(
      {{one_link, 1, 1e-3},
       {"{from: a, to: x}, {from: x, to: y}, {from: y, to: b}", 3, 1e-3},
       // Half of 100 trials hit the relay, which is spared: the error's own is a twentieth.
       {"{from: a, to: x}, {from: x, to: b}, {from: a, to: y}, {from: y, to: b}", 1, 4 * 0.05}}));
  const Theory theory = theory_for(Prepared(missing_for_a_second(miss, 10, links)).plan());
  const double error = std::sqrt(nodes * miss / 4 / 40'000) / 10;
  CHECK(theory.overall_stale_rate.high == Approx(3 * error).epsilon(within));
  CHECK(theory.stale_rates[0].high > 0);
}

}  // namespace hashrace::sim
