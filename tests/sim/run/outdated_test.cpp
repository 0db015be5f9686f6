#include "sim/run/outdated.hpp"

#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("a replication of release 1.2 is kept only if this release would give the same") {
  const auto [keys, reason] = GENERATE(table<std::string, std::string>(
      {{"miners: [{count: 3, delay: 5}]", ""},
       {"miners: [{count: 3}]\nnetwork: {topology: {kind: ring, latency: 1}}", ""},
       {"miners: [{count: 3}]\nchain: {retarget: {}}", "changing rate"},
       {"miners: [{}, {schedule: [{at: 9, hash_power: 2}]}]", "changing rate"},
       {"miners: [{count: 2, strategy: selfish}, {count: 3}]", "two answers"},
       {"miners: [{count: 3}]\nnetwork: {topology: {kind: ring, latency: {exponential: 1}}}",
        "random hops"}}));
  CAPTURE(keys);
  Prepared prepared(keys + "\nsimulation: {blocks: 500, warmup: 0}");
  Tally tally = play(prepared.race(), 0);
  CHECK(why_outdated(tally, prepared.plan()).empty());
  tally.revision = 4;
  const std::string why(why_outdated(tally, prepared.plan()));
  CHECK(why.empty() == reason.empty());
  CHECK_THAT(why, has(reason));
}

TEST_CASE("really mined replications of release 1.2 had other headers") {
  Prepared prepared("miners: [{count: 2}]\nsimulation: {work: sha256}");
  CHECK_THAT(std::string(why_outdated(Tally{.revision = 4}, prepared.plan())), has("headers"));
}

TEST_CASE("a replication that was saved without an observer's counts is played again") {
  Prepared prepared(
      "miners: [{count: 3}]\nchain: {reward: 1}\nluck: {period: 1d}\n"
      "simulation: {blocks: 500, warmup: 0}");
  Tally old = play(prepared.race(), 0);
  old.revision = 4;
  CHECK(why_outdated(old, prepared.plan()).empty());
  old.counters.clear();
  CHECK_THAT(std::string(why_outdated(old, prepared.plan())), has("counts more"));
}

}  // namespace hashrace::sim
