// network.relay.pushers, from the scenario to the race.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "sim/scenario/resolved.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::string three_on(const std::string& network, const std::string& rest = "") {
  return fmt::format("miners: [{{name: a}}, {{name: b}}, {{name: c}}]\nnetwork: {{{}}}\n{}",
                     network, rest);
}

std::string triangle_with(const std::string& relay, const std::string& rest = "") {
  return three_on("relay: {" + relay +
                      "}, topology: {links: [{from: a, to: b, latency: 4},"
                      "{from: b, to: c, latency: 5}, {from: a, to: c, latency: 6}]}",
                  rest);
}

}  // namespace

TEST_CASE("pushers give the race of links that are written out each way") {
  // With one pusher, a and c take b's word, and b takes a's. The other ways take thrice as long.
  const std::string written = R"(topology: {links: [
    {from: a, to: b, latency: 4}, {from: b, to: a, latency: 4},
    {from: b, to: c, latency: 5}, {from: c, to: b, latency: 15},
    {from: a, to: c, latency: 18}, {from: c, to: a, latency: 18}]})";
  const std::string run = "simulation: {blocks: 5000, replications: 2}";
  const PointResult found = run_point(triangle_with("pushers: 1", run));
  const PointResult expected = run_point(three_on(written, run));
  CHECK(found.miners[0].delay == Approx((4 + 9) / 2.0));
  CHECK(found.miners[2].delay == Approx((15 + 18) / 2.0));
  for (MinerId id = 0; id < 3; ++id) {
    CHECK(found.of("stale_rate", id).simulated->mean ==
          expected.of("stale_rate", id).simulated->mean);
    CHECK(found.of("stale_rate", id).theory == expected.of("stale_rate", id).theory);
  }
}

TEST_CASE("without a pusher every block is announced, and with enough none is") {
  const auto delay = [](const std::string& relay) {
    Prepared prepared(triangle_with(relay + "compact: {}"),
                      {{"miners.c.transactions=1"}, {"network.delay_per_transaction=0"}});
    return prepared.plan().presolved.delays[2];
  };
  CHECK(delay("pushers: 0, ") == delay("round_trips: 1.5, "));
  CHECK(delay("pushers: 2, ") == delay(""));
}

TEST_CASE("pushers is in the resolved scenario only if given, and then in place of round_trips") {
  const auto relay = [](const std::string& keys) {
    return resolved(Prepared(triangle_with(keys)).study)["network"]["relay"].dump();
  };
  CHECK(relay("") == R"({"round_trips":0.5})");
  CHECK(relay("pushers: null") == R"({"round_trips":0.5})");
  CHECK(relay("round_trips: 1.5") == R"({"round_trips":1.5})");
  CHECK(relay("pushers: 0") == R"({"pushers":0})");
  CHECK_THROWS_WITH(relay("pushers: 1, round_trips: 1.5"),
                    has("network.relay.round_trips: has an effect only without pushers"));
}

TEST_CASE("a sweep can leave pushers out at one point, in a scenario that has no relay") {
  const Prepared prepared(
      three_on("topology: {kind: ring, latency: 1}", "sweep: {network.relay.pushers: [null, 1]}"));
  CHECK(!prepared.study.points[0].network.relay.pushers);
  CHECK(prepared.study.points[1].network.relay.pushers == 1U);
}

TEST_CASE("pushers that change nothing, or that the seed chooses in a list, get a note") {
  const auto notes = [](const std::string& scenario) {
    Prepared prepared(scenario);
    std::string all;
    for (const std::string& note : prepared.plan().roster.notes) all += note;
    return all;
  };
  CHECK(notes(triangle_with("pushers: 1")).empty());
  CHECK_THAT(notes(triangle_with("pushers: 2")), has("no node has more peers"));
  CHECK_THAT(notes(three_on("relay: {pushers: 1}, topology: {kind: ring, latency: 0}")),
             has("pushers has no effect, since no link has a latency"));
  CHECK_THAT(notes(three_on("relay: {pushers: 1}, "
                            "topology: {latency: 1, links: [{from: a, to: b}, {from: b, to: c}]}")),
             has("At 1 of 3 nodes"));
}

}  // namespace hashrace::sim
