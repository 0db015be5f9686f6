// Hash power that follows a schedule, or the difficulty.
#include <fmt/format.h>

#include "sim/estimate/json_values.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("blocks come at the scheduled rate, sampled or really mined") {
  const std::string work = GENERATE("sampled", "sha256, difficulty: 64");
  // In block intervals: b has 1 until 200, none until 300, and then 9. a has 3 until 250, and from
  // 280.
  Prepared prepared(R"(
chain: {block_interval: 1}
miners:
  - {name: a, hash_power: 3, schedule: [{at: 250, hash_power: 0}, {at: 280, hash_power: 3}]}
  - {name: b, schedule: [{at: 200, hash_power: 0}, {at: 300, hash_power: 9}]}
simulation: {blocks: 800, work: )" +
                    work + "}");
  constexpr int runs = 30;
  constexpr std::array ends{200.0, 250.0, 280.0, 300.0, 400.0};
  std::array<std::array<double, 6>, 2> found{};
  for (int run = 0; run < runs; ++run) {
    double end = 0;
    const Tally tally =
        play(prepared.race(), run, {.trace = [&](const Block& block, bool) {
               ++found[block.miner][std::ranges::lower_bound(ends, block.time) - ends.begin()];
               end = block.time;
             }});
    CHECK(tally.work[0] == Approx(0.75 * (end - 30)));
    CHECK(tally.work[1] == Approx(50 + 2.25 * (end - 300)));
    if (tally.hashes > 0)
      CHECK(static_cast<double>(tally.hashes) ==
            Approx(64 * (tally.work[0] + tally.work[1])).margin(2));
  }
  const std::array<std::array<double, 5>, 2> expected{{{150, 37.5, 0, 15, 75}, {50, 0, 0, 0, 225}}};
  for (const MinerId miner : {0, 1}) {
    for (std::size_t i = 0; i < ends.size(); ++i) {
      const double mean = runs * expected[miner][i];
      CHECK(std::abs(found[miner][i] - mean) <= 4 * std::sqrt(mean));
    }
  }
}

TEST_CASE("a hopper mines exactly while its thresholds say so") {
  const std::string kind = GENERATE("sampled", "sha256, difficulty: 200");
  Prepared prepared(R"(
chain: {retarget: {algorithm: lwma, window: 20}}
miners: [{name: steady}, {name: hopper, hash_power: 2, hop: {join_below: 1.1, leave_above: 1.5}}]
simulation: {blocks: 2000, warmup: 0, work: )" +
                    kind + "}");
  bool mining = true;
  double last = 0;
  double seconds = 0;
  int hops = 0;
  const double first = core::success_chance(prepared.race().first_bits());
  const Tally tally = play(prepared.race(), 0, {.trace = [&](const Block& block, bool) {
                             REQUIRE((mining || block.miner == 0));
                             seconds += mining ? block.time - last : 0;
                             last = block.time;
                             const double difficulty =
                                 first / core::success_chance(block.next_bits);
                             const bool next = mining ? difficulty <= 1.5 : difficulty < 1.1;
                             hops += next != std::exchange(mining, next) ? 1 : 0;
                           }});
  CHECK(hops > 30);
  CHECK(tally.work[0] == Approx(last / 600));
  // Its work is counted from its blocks, each of which stands for a difficulty of 1.5 or less.
  const double work = 2 * seconds / 600;
  CHECK(tally.work[1] == Approx(work).margin(4 * std::sqrt(1.5 * work)));
}

TEST_CASE("each hopper finds blocks at its own rate, and only on chains that keep it mining") {
  const auto [network, kind] = GENERATE(
      table<std::string, std::string>({{"base_delay: 0", "sampled"},
                                       {"base_delay: 0", "sha256, difficulty: 50"},
                                       {"base_delay: 400", "sampled"},
                                       {"base_delay: 100", "sha256, difficulty: 20"},
                                       {"base_delay: 60, topology: {kind: ring}", "sampled"}}));
  CAPTURE(network, kind);
  Prepared prepared(fmt::format(R"(
chain: {{retarget: {{algorithm: lwma, window: 10}}}}
network: {{{}}}
miners:
  - {{name: steady, hash_power: 8}}
  - {{name: a, count: 2, hash_power: 2, hop: {{}}}}
  - {{name: b, hash_power: 30, hop: {{join_below: 0.9, leave_above: 1.3}}}}
  - {{name: c, hash_power: 4, hop: {{}}}}
simulation: {{blocks: 8000, warmup: 0, work: {}}})",
                                network, kind));
  const Race& race = prepared.race();
  constexpr std::array powers{1.0, 0.25, 0.25, 3.75, 0.5};
  constexpr std::array joins{1e9, 1.2, 1.2, 0.9, 1.2};
  constexpr std::array leaves{1e9, 1.6, 1.6, 1.3, 1.6};
  std::vector<std::array<bool, 5>> mine_on{{true, true, true, false, true}};
  std::array<double, 5> found{};
  std::array<double, 5> expected{};
  double last = 0;
  play(race, 0, {.trace = [&](const TracedBlock& block, bool) {
         std::array<bool, 5> mining = mine_on[block.parent];
         REQUIRE(mining[block.miner]);
         ++found[block.miner];
         const double next = race.difficulty_of(block.next_bits);
         for (std::size_t i = 0; i < mining.size(); ++i) {
           if (mining[i]) expected[i] += powers[i] * (block.time - last) / 600 / block.difficulty;
           mining[i] = mining[i] ? next <= leaves[i] : next < joins[i];
         }
         mine_on.push_back(mining);
         last = block.time;
       }});
  for (std::size_t i = 0; i < found.size(); ++i) {
    CHECK(found[i] > 300);
    // Without a delay, all have had the block's parent since the last block.
    if (network == "base_delay: 0")
      CHECK(std::abs(found[i] - expected[i]) < 4 * std::sqrt(expected[i]));
  }
}

TEST_CASE("a small hopper's yield allows for stale blocks that it was lucky not to have") {
  // None of its 100 or so blocks goes stale, and the difficulty hardly moves.
  const PointResult result = run_point(R"(
chain: {retarget: {algorithm: asert, half_life: 100d}}
network: {base_delay: 1ms}
miners: [{name: steady, hash_power: 999}, {name: hopper, hash_power: 1, hop: {}}]
simulation: {blocks: 6250, warmup: 0})");
  const MinerResult& hopper = result.miners[1];
  REQUIRE(hopper.found > 60);
  REQUIRE(hopper.won == hopper.found);
  // No event in n trials leaves a chance of up to ln 40 ÷ n, at 97.5%.
  const double unseen = std::log(40) / static_cast<double>(hopper.found);
  const core::Estimate yield = *result.of("blocks_per_work", 1).simulated;
  const double allowed = 1 - yield.low / yield.mean;
  CHECK(allowed >= unseen);
  CHECK(allowed < 1.2 * unseen);
}

TEST_CASE("idle hoppers wait for a block that is on its way, however long it takes") {
  // The steady miner has gone long before its blocks, which have eased the target, arrive.
  Prepared prepared(R"(
chain: {block_interval: 1, retarget: {algorithm: asert, half_life: 5}}
miners:
  - {name: steady, delay: 1e9, schedule: [{at: 1, hash_power: 0.1}, {at: 200, hash_power: 0}]}
  - {name: hopper, hop: {join_below: 0.5, leave_above: 100}}
simulation: {blocks: 400, warmup: 0})");
  std::vector<double> times;
  play(prepared.race(), 0, {.trace = [&](const Block& block, bool) {
         if (block.miner == 1) times.push_back(block.time);
       }});
  REQUIRE_FALSE(times.empty());
  CHECK(times.front() == Approx(1e9 + 100).margin(100));
}

TEST_CASE(
    "on its own branch each miner finds blocks at its own difficulty, however far apart they are") {
  // Neither hears the other, and the strong one's difficulty soon rises ten thousandfold.
  Prepared prepared(R"(
chain: {block_interval: 1, retarget: {algorithm: asert, half_life: 10}}
miners: [{delay: 1e9, schedule: [{at: 1, hash_power: 1e4}]}, {delay: 1e9}]
simulation: {blocks: 4000})");
  const Race& race = prepared.race();
  std::array<double, 2> heights{};
  double end = 0;
  play(race, 0, {.trace = [&](const Block& block, bool) {
         heights[block.miner] = static_cast<double>(block.height);
         end = block.time;
       }});
  // A chain is as many half-lives ahead of schedule as its power is doublings above the first.
  const double spread = std::sqrt(10 / std::log(2.0) / 2);
  CHECK(heights[0] - end == Approx(10 * std::log2(1e4 / 2)).margin(4 * spread));
  CHECK(heights[1] - end == Approx(-10).margin(4 * spread));
}

TEST_CASE("the course has the mean of each step") {
  const PointResult result = run_point(R"(
chain: {block_interval: 1, retarget: {algorithm: asert, half_life: 20}}
miners: [{schedule: [{at: 512, hash_power: 4}]}]
simulation: {blocks: 1500, replications: 70})");
  CHECK(found_at(result, "chain.course")["replications"] == 64);
  const std::vector<TimeStep> steps = steps_in(result);
  REQUIRE(steps.size() >= Series::most_steps / 2);
  REQUIRE(steps.size() <= Series::most_steps);
  for (const TimeStep& step : steps)
    CHECK(step.power.mean->mean == Approx(step.time < 512 ? 1 : 4));
  check_estimate(steps.back().block_interval.mean, 1, 0.15);
  // The mean over time of an exponential walk's level is a little above its median.
  check_estimate(steps.back().difficulty.mean, 4, 0.36, 0.03);
  CHECK(steps[32].block_interval.mean->high < 0.6);
  CHECK(result.of("work_share", 0).simulated->mean == 1);
  CHECK_FALSE(result.theory);
  CHECK_FALSE(result.of("win_rate", 0).formula);
  CHECK(judged(result, formula_verdict).verdict == Verdict::inconclusive);
}

TEST_CASE("a race in which nobody is left ends") {
  Race race = Prepared(
                  "miners: [{count: 2, delay: 1e5, schedule: [{at: 1e5, hash_power: 0}]}]\n"
                  "simulation: {blocks: 50}")
                  .race();
  CHECK(play(race, 0).batches.size() == 1);  // only its settling is cut short
  race.blocks = 500;
  CHECK_THROWS_AS(play(race, 0), Stalled);
}

}  // namespace hashrace::sim
