// One replication gives intervals that cover, or none.
#include "tests/support/counts.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("in one replication, the interval of deep forks covers") {
  // A run that is 320 times as long stands for the truth.
  const std::string race =
      "miners: [{hash_power: 45, strategy: selfish, gamma: 0.5}, {hash_power: 55}]\n";
  const auto at_depth_2 = [](const PointResult& result) {
    return deep_forks_in(result).all.at(1).per_block;
  };
  const double truth = at_depth_2(run_point(race + "simulation: {blocks: 2e6}", 1000)).mean;
  constexpr int seeds = 200;
  int covered = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const core::Estimate seen = at_depth_2(
        run_point(race + "simulation: {blocks: 1e5, warmup: 1000, replications: 1}", seed));
    covered += seen.low <= truth && truth <= seen.high ? 1 : 0;
  }
  CAPTURE(covered);
  CHECK(plausible_count(covered, seeds, 0.95));
}

TEST_CASE("the forks of a replication's batches add up to its own") {
  Prepared prepared(
      "miners: [{strategy: selfish}, {count: 2, delay: 200}]\n"
      "simulation: {blocks: 5003, warmup: 77, replications: 1}");
  const Tally tally = play(prepared.race(), 0);
  REQUIRE(tally.batch_forks.size() == 32);
  for (const auto& [parts, whole] : {std::pair(tally.batch_forks, *tally.fork_depths),
                                     std::pair(tally.batch_adopted, *tally.adopted_depths)}) {
    Depths sum;
    for (const Depths& part : parts) {
      CHECK_FALSE(part.empty());
      for (const auto& [depth, count] : part) sum[depth] += count;
    }
    CHECK(sum == whole);
  }
}

TEST_CASE("where power moves, one replication gives no interval, and says why") {
  const PointResult result = run_point(R"(
chain: {retarget: {algorithm: asert}}
miners: [{hop: {join_below: 1.3, leave_above: 1.3}}, {}]
simulation: {blocks: 5000, replications: 1})");
  for (const char* name : {"share", "win_rate", "work_share"}) {
    const core::Estimate seen = *result.of(name, 0).simulated;
    CHECK((seen.low == 0 && seen.mean > 0 && seen.high == 1));
  }
  CHECK(result.of("utility", 0).simulated->high == 10'000);
  CHECK(result.of("revenue_per_hour", 0).simulated->high == core::never);
  CHECK(steps_in(result).front().difficulty.mean->high == core::never);
  REQUIRE(result.notes.size() == 1);
  CHECK_THAT(result.notes.front(),
             has("no two stretches of a race are alike, so this run gives no intervals"));
}

}  // namespace hashrace::sim
