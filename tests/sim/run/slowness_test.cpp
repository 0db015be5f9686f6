// The cause that a long run is given, as a progress bar would find it.
#include <fmt/format.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::string cause_in(const BlocksDone& done) { return std::string(done.pace.work_done(0).cause); }

/// The run is cancelled in its first job.
std::string cause_at_start(const std::string& yaml) {
  Progress progress{.cancelled = true};
  BlocksDone done;
  Prepared prepared(yaml);
  CHECK_THROWS_AS(prepared.experiment.run({.progress = &progress}, nullptr, &done), Cancelled);
  return cause_in(done);
}

const std::string direct = "miners: [{name: a}, {count: 3}]\nnetwork: {base_delay: 6s}\n";

/// Blocks take a few seconds to cross it.
std::string on_graph(std::string_view interval, std::string_view latency,
                     std::string_view first_miner = "transactions: 10",
                     std::string_view relay = "") {
  return fmt::format(
      "chain: {{block_interval: {}}}\nminers: [{{{}}}, {{count: 4, transactions: 10}}]\n"
      "network: {{delay_per_transaction: 1ms, relay: {{{}}}, "
      "topology: {{kind: random, nodes: 40, degree: 3, draws: 1, latency: {}}}}}\n",
      interval, first_miner, relay, latency);
}

}  // namespace

TEST_CASE("a long run names the keys behind its weightiest cause") {
  const std::string length = "so many blocks";
  const std::string graph = "across a graph";
  const std::string random = "{uniform: [0.5s, 1.5s]}";
  const std::string selfish = "transactions: 10, strategy: selfish";
  const std::string attack = "double_spend: {attacker: a, confirmations: 100}\n";
  const std::string game =
      "preset: paper\nchain: {block_interval: 10s}\nminers: [{count: 3, transactions: 100}]\n"
      "market: {}\ngame: {}\n";
  const std::string deviations = "deviations: {vary: transactions}\n";
  const auto [yaml, remedy] = GENERATE_COPY(table<std::string, std::string>({
      {direct, "slow to play"},
      {direct + "simulation: {work: sha256}", "simulation.difficulty"},
      {game, "game.tolerance"},
      {game + "simulation: {work: sha256}", "game.tolerance"},
      {direct + "sweep: {seed: {from: 1, to: 20, step: 1}}", "give sweep fewer values"},
      {direct + "sweep: {simulation.blocks: [1e3, 1e9]}", length},
      {direct + attack, "double_spend.attempts"},
      {direct + attack + "simulation: {work: sha256}", "double_spend.attempts"},
      {direct + attack + "simulation: {blocks: 1e9}", length},
      {on_graph("600s", "1s") + deviations, "deviations.factors"},
      {on_graph("0.01s", "1s") + "simulation: {warmup: 0}", "over every link"},
      {on_graph("10s", random), "a fixed latency"},
      {on_graph("10s", random) + "simulation: {blocks: 1e8}", length},
      {on_graph("600s", random), graph},
      {on_graph("600s", random, selfish), "a fixed latency"},
      {on_graph("10s", "1s", "transactions: 10", "compact: {}"), "network.relay.compact.miss"},
      {on_graph("10s", random, "transactions: 10", "compact: {}"), "a fixed latency"},
      {on_graph("10s", "1s", "transactions: 500"), "the same transactions"},
      {on_graph("600s", "1s", "transactions: 500"), graph},
      {"miners: [{count: 200}]\nnetwork: {topology: {kind: ring, latency: 1ms}}",
       "merge the small"},
  }));
  CAPTURE(yaml);
  CHECK_THAT(cause_at_start(yaml), has(remedy));
}

TEST_CASE("the cause is that of a sweep's slowest point") {
  CHECK_THAT(cause_at_start(direct + "sweep: {simulation.work: [sampled, sha256]}"),
             has("simulation.difficulty"));
}

TEST_CASE("a precision is the cause only once it has asked for many more replications") {
  const auto yaml = [](std::string_view precision) {
    return fmt::format("{}simulation: {{blocks: 1000, precision: {}}}", direct, precision);
  };
  const auto cause_at_end = [&](std::string_view precision) {
    BlocksDone done;
    Prepared(yaml(precision)).experiment.run({}, nullptr, &done);
    return cause_in(done);
  };
  CHECK_THAT(cause_at_start(yaml("3%")), !has("precision"));
  CHECK_THAT(cause_at_end("3%"), has("simulation.precision"));
  CHECK_THAT(cause_at_end("50%"), !has("precision"));
}

}  // namespace hashrace::sim
