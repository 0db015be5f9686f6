// Testing the tester.
#include <fmt/format.h>

#include "sim/estimate/validation.hpp"

#include "models/mining.hpp"
#include "tests/support/counts.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

int covers(const Measured& estimate, double truth) {
  return estimate->low <= truth && truth <= estimate->high ? 1 : 0;
}

/// The verdict when the engine's delays are `factor` times those that the formula is given.
Verdict verdict_with_delays_off(const std::string& yaml, double factor, int seed) {
  Prepared prepared(yaml, {{fmt::format("seed={}", seed)}});
  Race race = prepared.race();
  for (double& delay : race.reach) delay *= factor;
  Totals totals(prepared.plan());
  for (std::uint64_t replication = 0; replication < 16; ++replication)
    totals.add(play(race, replication));
  PointResult result = predict(prepared.plan(), catalogue().repertoire.measures);
  add_measurements(prepared.plan(), totals, Stop::replications, result);
  return validate(race, totals, result, 1).verdict;
}

}  // namespace

TEST_CASE("window: intervals cover 95% of the time, and the true model is rarely rejected") {
  constexpr int seeds = 1000;
  const double win = 0.25 * std::exp(-0.2);
  const double accepted = win + 0.75 * std::exp(-0.05);
  std::array<int, 6> covered{};
  int rejected = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const auto result = run_point(
        "preset: paper\nminers: [{delay: 120}, {delay: 30, hash_power: 3}]\nsimulation: {blocks: "
        "600}",
        seed);
    covered[0] += covers(result.of("win_rate", 0).simulated, win);
    covered[1] += covers(result.of("stale_rate", 0).simulated, 1 - std::exp(-0.2));
    covered[2] += covers(result.of("share", 0).simulated, win / accepted);
    covered[3] += covers(result.of("revenue_per_hour", 0).simulated, 60'000 * win);
    covered[4] += covers(result.of("stale_rate").simulated, 1 - accepted);
    covered[5] += covers(result.of("block_interval").simulated, 600 / accepted);
    rejected += judged(result, formula_verdict).verdict == Verdict::differs ? 1 : 0;
  }
  CAPTURE(covered, rejected);
  for (const int count : covered) CHECK(plausible_count(count, seeds, 0.95));
  CHECK(rejected <= 20);  // 1% is 10, with a standard error of 3
}

TEST_CASE("longest chain: intervals cover 95% although outcomes are correlated") {
  // Selfish mining has a closed form, and long runs of one outcome.
  const std::string shape =
      GENERATE("{blocks: 1000, replications: 16}", "{blocks: 16000, replications: 1}");
  constexpr int seeds = 300;
  int covered = 0;
  int covered_if_independent = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const auto result = run_point(
        "miners: [{strategy: selfish, hash_power: 3}, {hash_power: 7}]\nsimulation: " + shape,
        seed);
    covered += covers(result.of("share", 0).simulated, models::selfish_share(0.3, 0));
    const core::RatioSums counts{.y = static_cast<double>(result.miners[0].won),
                                 .x = static_cast<double>(result.run->won)};
    covered_if_independent +=
        covers(core::Estimator(true).proportion(counts), models::selfish_share(0.3, 0));
  }
  CAPTURE(shape, covered, covered_if_independent);
  CHECK(plausible_count(covered, seeds, 0.95));
  CHECK_FALSE(plausible_count(covered_if_independent, seeds, 0.95));
}

TEST_CASE("longest chain: intervals cover wins that are rare and come in runs") {
  const std::string race =
      "chain: {orphaning: longest_chain}\nnetwork: {base_delay: 3000}\n"
      "miners: [{hash_power: 50}, {hash_power: 45}, {hash_power: 5}]\n";
  const double truth =
      run_point(race + "simulation: {blocks: 1000, warmup: 0, replications: 4000}", 9999)
          .of("win_rate", 2)
          .simulated->mean;
  constexpr int seeds = 200;
  int covered = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    covered += covers(
        run_point(race + "simulation: {blocks: 1000, warmup: 0}", seed).of("win_rate", 2).simulated,
        truth);
  }
  CHECK(covered >= 181);  // 95% less three standard errors; with so few events, more is right too
}

TEST_CASE("many short replications of selfish mining get a warning, unless they warm up") {
  const std::string race = "miners: [{strategy: selfish, hash_power: 2}, {hash_power: 3}]\n";
  CHECK_THAT(
      run_point(race + "simulation: {blocks: 100, warmup: 0, replications: 1000}").notes.at(0),
      has("raise simulation.blocks"));
  CHECK(run_point(race + "simulation: {blocks: 100, replications: 1000}").notes.empty());
  CHECK(run_point(race + "simulation: {blocks: 1e4, warmup: 0}").notes.empty());
}

TEST_CASE("a start-up bias that shows gets a warning, and the default warm-up removes it") {
  const std::string race = "chain: {orphaning: longest_chain}\nminers: [{count: 10, delay: 60}]\n";
  const auto steady = run_point(race + "simulation: {blocks: 2e5}");
  const core::Estimate truth = *steady.of("stale_rate").simulated;
  CHECK(steady.notes.empty());
  const auto cold = run_point(race + "simulation: {blocks: 10, replications: 5e4, warmup: 0}");
  CHECK(cold.of("stale_rate").simulated->high < 0.97 * truth.low);
  CHECK_THAT(cold.notes.at(0), has("Remove simulation.warmup"));
  const auto warm = run_point(race + "simulation: {blocks: 10, replications: 5e4}");
  check_estimate(warm.of("stale_rate").simulated, truth.mean, 0.0018, (truth.high - truth.low) / 4);
  CHECK(warm.run->found == 500'000);
  CHECK(warm.notes.empty());
}

TEST_CASE("a selfish majority's few orphans get an interval of their own size") {
  const auto result = run_point(
      "miners: [{strategy: selfish, hash_power: 3}, {hash_power: 2}]\nsimulation: {blocks: 3e4, "
      "warmup: 0}");
  const MinerResult& pool = result.miners[0];
  const core::RatioSums counts{.y = static_cast<double>(pool.found - pool.won),
                               .x = static_cast<double>(pool.found)};
  REQUIRE(counts.y < 20);
  CHECK(result.of("stale_rate", 0).simulated->high <
        4 * core::Estimator(true).proportion(counts)->high);
}

TEST_CASE("a miner that finds too many blocks is not blamed on its stale rate") {
  Prepared prepared("preset: paper\nminers: [{name: a, delay: 6}, {name: b, delay: 6}]");
  Prepared unfair(
      "preset: paper\nminers: [{hash_power: 51%, delay: 6}, {hash_power: 49%, delay: 6}]");
  Totals totals(prepared.plan());
  for (std::uint64_t replication = 0; replication < 2; ++replication)
    totals.add(play(unfair.race(), replication));
  PointResult result = predict(prepared.plan(), catalogue().repertoire.measures);
  add_measurements(prepared.plan(), totals, Stop::replications, result);
  add_verdicts(prepared.plan(), totals, 1, result);
  REQUIRE(result.verdicts.size() == 2);
  for (const Validation& each : result.verdicts) {
    CHECK(each.verdict == Verdict::differs);
    CHECK_THAT(each.summary, has("The count of finds is off") && has("with 50% of the hash power"));
  }
}

TEST_CASE("advice on blocks names the figure that needs them") {
  const std::string summary =
      judged(
          run_point("preset: paper\nminers: [{count: 2000, delay: 30}]\nsimulation: {blocks: 200}"),
          formula_verdict)
          .summary;
  // 1.4 × (1.96² ÷ 0.1² + 20) events, less those of a rate's complement, at 1 in 2,103 and 1
  // in 20.5.
  CHECK_THAT(summary, has("largest miner's win rate is not yet known to ±10%. About 1,200,000") &&
                          has("overall stale rate, which needs about 12,000"));
}

TEST_CASE("a stale rate that is off by a tenth is caught at 5,000 expected orphans") {
  const int miners = GENERATE(3, 1000);
  const std::string yaml = fmt::format(
      "preset: paper\nminers: [{{count: {}, delay: 6.03}}]\nsimulation: {{blocks: 31250}}", miners);
  int agreed = 0;
  for (int seed = 0; seed < 10; ++seed) {
    CHECK(verdict_with_delays_off(yaml, 1.1, seed) == Verdict::differs);
    CHECK(verdict_with_delays_off(yaml, 0.9, seed) == Verdict::differs);
    agreed += verdict_with_delays_off(yaml, 1, seed) == Verdict::agrees ? 1 : 0;
  }
  CHECK(agreed >= 9);
}

TEST_CASE("a short run is inconclusive, and the length that it advises is enough") {
  const std::string miners =
      "preset: paper\nminers: " + std::string(GENERATE("[{count: 3, delay: 5}]", "[{count: 200}]"));
  for (int seed = 0; seed < 10; ++seed) {
    const Validation brief =
        judged(run_point(miners + "\nsimulation: {blocks: 50}", seed), formula_verdict);
    REQUIRE(brief.verdict == Verdict::inconclusive);
    const auto longer = run_point(
        fmt::format("{}\nsimulation: {{blocks: {}}}", miners, *brief.blocks_needed / 16), seed);
    CHECK(judged(longer, formula_verdict).verdict != Verdict::inconclusive);
  }
}

TEST_CASE("a sweep is one family of tests") {
  int rejected = 0;
  for (int seed = 0; seed < 40; ++seed) {
    // Each point has a seed of its own, so that 100 separate verdicts would reject most sweeps.
    Prepared prepared(fmt::format(
        "preset: paper\nminers: [{{delay: 300}}]\nsimulation: {{blocks: 2000, replications: 1}}\n"
        "sweep: {{seed: {{from: {}, to: {}, step: 1}}}}",
        100 * seed, 100 * seed + 99));
    rejected +=
        judged(prepared.experiment.run(), formula_verdict).verdict == Verdict::differs ? 1 : 0;
  }
  CHECK(rejected <= 3);
}

TEST_CASE("under longest_chain a difference is called expected, with its size") {
  const auto result = run_point(
      "chain: {orphaning: longest_chain}\nminers: [{count: 2, delay: 6}]\nsimulation: {blocks: "
      "1e5}");
  CHECK(judged(result, formula_verdict).verdict == Verdict::differs);
  CHECK_THAT(judged(result, formula_verdict).summary,
             has("expected under longest_chain") && has("0.995%") && has("too high"));
}

TEST_CASE("a precision stops where it is first reached, and the intervals still cover") {
  const std::string rule = GENERATE("window", "longest_chain");
  const std::string base = "miners: [{count: 4, delay: 60}]\nchain: {orphaning: " + rule + "}\n";
  const double truth =
      rule == "window"
          ? 1 - std::exp(-0.1)
          : run_point(base + "simulation: {blocks: 5e5}", 9999).of("stale_rate").simulated->mean;
  constexpr int seeds = 400;
  int covered = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const auto result = run_point(base + "simulation: {blocks: 300, precision: 5%}", seed);
    const RunResult& run = *result.run;
    REQUIRE(run.stopped_by == Stop::precision);
    REQUIRE(result.of("stale_rate").simulated->relative_error() <= 0.05);
    covered += covers(result.of("stale_rate").simulated, truth);
    if (seed > 3) continue;
    const auto fewer = run_point(
        fmt::format("{}simulation: {{blocks: 300, replications: {}}}", base, run.replications - 1),
        seed);
    CHECK(fewer.of("stale_rate").simulated->relative_error() > 0.05);
  }
  CAPTURE(rule, covered);
  CHECK(plausible_count(covered, seeds, 0.95));
}

TEST_CASE("a precision out of reach ends at the maximum, and says so") {
  const auto result = run_point(
      "preset: paper\nminers: [{delay: 1}]\nsimulation: {blocks: 100, precision: 0.001, "
      "max_replications: 30}");
  CHECK(result.run->stopped_by == Stop::max_replications);
  CHECK(result.run->found == 3000);
  CHECK_THAT(result.notes.at(0), has("max_replications"));
  CHECK(run_point("miners: [{}]\nsimulation: {blocks: 100, precision: 0.001}").run->replications ==
        16);
}

TEST_CASE("totals past 2^32 blocks stay exact") {
  Prepared prepared("preset: paper\nminers: [{delay: 6}]");
  Totals totals(prepared.plan());
  for (int i = 0; i < 16; ++i) totals.add({.batches = {{{{0, 10'000'000'001, 99'501'663}}, 6e12}}});
  PointResult result = predict(prepared.plan(), catalogue().repertoire.measures);
  add_measurements(prepared.plan(), totals, Stop::replications, result);
  CHECK(result.run->found == 160'000'000'016);
  CHECK(result.miners[0].won == 158'407'973'408);
  CHECK(validate(prepared.race(), totals, result, 1).verdict == Verdict::agrees);
}

}  // namespace hashrace::sim
