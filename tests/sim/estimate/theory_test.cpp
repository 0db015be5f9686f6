// The theory that fits each race: when it applies, its values, and the power of its test.
#include <fmt/format.h>

#include "models/network/fork_survey.hpp"
#include "sim/estimate/validation.hpp"
#include "tests/support/counts.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

constexpr const char* real_forks = "chain: {orphaning: longest_chain}\n";

/// The verdict when the engine plays `played`, and the theory is that of `believed`.
Verdict verdict_on(const std::string& believed, const std::string& played, int seed) {
  Prepared prepared(believed);
  const Race race = Prepared(played, {{fmt::format("seed={}", seed)}}).race();
  Totals totals(prepared.plan());
  for (std::uint64_t replication = 0; replication < 16; ++replication) {
    totals.add(play(race, replication));
  }
  PointResult result = predict(prepared.plan(), catalogue().repertoire.measures);
  add_measurements(prepared.plan(), totals, Stop::replications, result);
  return validate_theory(prepared.plan(), totals, result, 1)->verdict;
}

}  // namespace

TEST_CASE("each race gets the theory that fits it, or the reason why none does") {
  const auto [scenario, name, reason] = GENERATE(table<std::string, std::string, std::string>({
      {"miners: [{count: 2, delay: 900}]\nchain: {orphaning: window}", "window", ""},
      {"miners: [{count: 2, delay: 120}]\nchain: {orphaning: longest_chain}", "forks", ""},
      {"miners: [{count: 2, delay: 121}]\nchain: {orphaning: longest_chain}", "", "0.202 block"},
      {"miners: [{count: 2}, {delay: 1e4, hash_power: 0}]\nchain: {retarget: {}}", "forks", ""},
      {"miners: [{count: 2}]\nchain: {retarget: {every: 99}}", "", "steady difficulty"},
      {"miners: [{count: 4}]\nnetwork: {topology: {kind: ring, latency: 1}}", "forks", ""},
      {"miners: [{count: 3}, {delay: 1}]\nnetwork: {topology: {kind: ring}}", "", "equal blocks"},
      {"miners: [{strategy: selfish}, {count: 2}]", "selfish", ""},
      {"miners: [{strategy: selfish}, {}]", "", "under half"},
      {"miners: [{strategy: selfish}, {count: 2, delay: 1}]", "", "no delay"},
      {"miners: [{strategy: selfish, count: 2}, {count: 5}]", "", "one selfish miner"},
  }));
  CAPTURE(scenario);
  const PointResult result = solve_point(scenario);
  CHECK(result.theory.name == name);
  CHECK_THAT(result.theory.why_none, has(reason));
  CHECK(result.of("share", 0).theory.has_value() == !name.empty());
}

TEST_CASE("theories give the published values") {
  const Band share = *solve_point("miners: [{strategy: selfish, hash_power: 4}, {hash_power: 6}]")
                          .of("share", 0)
                          .theory;
  CHECK(share.value == Approx(0.48372).margin(5e-6));
  CHECK((share.low == share.value && share.high == share.value));

  // Simulated values of darosior/miningsimulation, its stale rates converted from stale ÷ accepted.
  const auto pools = solve_point(std::string(real_forks) + R"(network: {base_delay: 10s}
miners: [{hash_power: 30}, {hash_power: 29}, {hash_power: 12}, {hash_power: 11}, {hash_power: 8},
         {hash_power: 5}, {hash_power: 3}, {hash_power: 1, count: 2}])");
  for (const auto& [measure, miner, seen] :
       {std::tuple{"stale_rate", 0, 0.00999}, {"stale_rate", 8, 0.01954}, {"share", 0, 0.3009}}) {
    const Band band = *pools.of(measure, miner).theory;
    CHECK((band.low < seen && seen < band.high && band.high - band.low < 0.001));
  }
}

TEST_CASE("a true theory is rarely rejected, short replications and discrete hashing included") {
  const std::string selfish =
      "miners: [{strategy: selfish, hash_power: 4, gamma: 0.5}, {count: 2, hash_power: 3}]\n";
  const std::string scenario = GENERATE_COPY(
      std::string("miners: [{count: 3, delay: 70}]\nchain: {orphaning: window}\n"
                  "simulation: {blocks: 400, work: sha256, difficulty: 12}"),
      std::string("miners: [{count: 3, delay: 20}]\n"
                  "simulation: {blocks: 400, work: sha256, difficulty: 12}"),
      std::string("miners: [{count: 5, delay: 12}]\n"
                  "simulation: {blocks: 3, warmup: 0, replications: 1e4}"),
      std::string(
          "miners: [{hash_power: 9}, {count: 4}]\nnetwork: {topology: {kind: ring, latency: 4}}\n"
          "simulation: {blocks: 2000}"),
      std::string("miners: [{count: 3, delay: 3}]\nchain: {retarget: {every: 100}}\n"
                  "simulation: {blocks: 2e4}"),
      selfish + "simulation: {blocks: 2000}",
      selfish + "simulation: {blocks: 30, warmup: 0, replications: 1000}",
      selfish + "simulation: {blocks: 2e4, replications: 1}",
      selfish + "chain: {retarget: {every: 100}}\nsimulation: {blocks: 2000, warmup: 0}");
  int rejected = 0;
  for (int seed = 0; seed < 40; ++seed) {
    rejected +=
        judged(run_point(scenario, seed), theory_verdict).verdict == Verdict::differs ? 1 : 0;
  }
  CAPTURE(scenario);
  CHECK(rejected <= 3);  // at 1%, four or more of 40 come once in 1,400
}

TEST_CASE("discrete hashing that fools the formula's test leaves the theory's inconclusive") {
  const auto result = run_point(
      "miners: [{count: 3, delay: 70}]\nchain: {orphaning: window}\n"
      "simulation: {blocks: 4000, work: sha256, difficulty: 12}");
  CHECK(judged(result, formula_verdict).verdict == Verdict::differs);
  CHECK(judged(result, theory_verdict).verdict == Verdict::inconclusive);
  CHECK_THAT(judged(result, theory_verdict).summary, has("discrete hashing"));
}

TEST_CASE("an engine that is off by a tenth is caught") {
  const std::string pattern = GENERATE(
      "miners: [{{count: 4, delay: {0}}}]\nchain: {{orphaning: longest_chain}}\nsimulation: "
      "{{blocks: 1e5}}",
      "miners: [{{hash_power: 3}}, {{count: 3}}]\nnetwork: {{topology: {{kind: ring, latency: "
      "{0}}}}}\n"
      "simulation: {{blocks: 1e5}}",
      "miners: [{{strategy: selfish, gamma: {0}e-1}}, {{count: 2}}]\nsimulation: {{blocks: 1e5}}");
  const auto with = [&](double value) { return fmt::format(fmt::runtime(pattern), value); };
  CAPTURE(pattern);
  for (int seed = 0; seed < 2; ++seed) {
    CHECK(verdict_on(with(6), with(6), seed) == Verdict::agrees);
    CHECK(verdict_on(with(6), with(6.6), seed) == Verdict::differs);
    CHECK(verdict_on(with(6), with(5.4), seed) == Verdict::differs);
  }
}

TEST_CASE("a far miner with no power does not spoil the first-order rate") {
  const auto result = solve_point(R"(
miners: [{name: a, hash_power: 1}, {name: b, hash_power: 1}, {name: far, hash_power: 1e-6}]
network: {topology: {links: [{from: a, to: b, latency: 3}, {from: b, to: far, latency: 100}]}})");
  CHECK(result.of("stale_rate").refined.value() == Approx(0.5 * 3 / 600).epsilon(1e-3));
  CHECK_THAT(result.notes.back(), has("unweighted"));
  CHECK(solve_point("miners: [{count: 9}]\nnetwork: {topology: {kind: ring, latency: 1}}")
            .notes.empty());
}

TEST_CASE("on graphs the first-order rate is each miner's, with one-way links and unequal blocks") {
  const std::string sizes = GENERATE("200", "{mean: 200, stddev: 80}");
  const auto result = run_point(fmt::format(R"(
chain: {{block_interval: 200}}
miners: [{{name: a, hash_power: 6, transactions: {0}}}, {{name: b, hash_power: 3, transactions: {0}}},
         {{name: c, transactions: {0}}}]
network:
  delay_per_transaction: 5ms
  topology: {{directed: true, latency: 0, links: [{{from: a, to: b}}, {{from: b, to: c, latency: 2}}, {{from: c, to: a}}]}}
simulation: {{blocks: 2e5}})",
                                            sizes));
  for (std::size_t i = 0; i < 3; ++i) {
    const Value stale = result.of("stale_rate", i);
    check_estimate(stale.simulated, *stale.refined, 0.12 * *stale.refined, 0.015 * *stale.refined);
  }
}

TEST_CASE("a sampled survey is within its own errors of the whole table") {
  const std::string sizes = GENERATE("100", "{mean: 100, stddev: 20}");
  Prepared prepared(fmt::format(
      "miners: [{{hash_power: 60, transactions: 100}}, {{count: 260, transactions: {}}}]\nnetwork: "
      "{{delay_per_transaction: "
      "0.1ms, topology: {{kind: random, nodes: 1001, degree: 3, regions: internet-2019, draws: "
      "1}}}}",
      sizes));
  const models::ForkSurvey& sampled = *prepared.plan().presolved.forks;
  const RelayNetwork& network = *prepared.race().network;
  models::Searches searches(network.graph);
  const auto exact = models::survey_forks(models::delay_table(searches, network.senders),
                                          prepared.race().hash_shares, 600);
  REQUIRE(sampled.errors.size() == 261);
  const double guide = exact.equal_blocks ? 0 : 0.1;
  double mean_error = 0;
  for (std::size_t i = 0; i < 261; ++i) {
    const double rate = exact.stale_rates[i];
    REQUIRE(std::abs(sampled.stale_rates[i] - rate) <= 4 * sampled.errors[i] + guide * rate);
    mean_error += sampled.errors[i] / rate / 261;
  }
  CHECK(mean_error < 0.08);
  CHECK_THAT(prepared.plan().presolved.notes.back(), has("seeded sample"));
}

TEST_CASE("the gain's interval covers, and is far narrower than the share's") {
  const bool selfish = GENERATE(false, true);
  const std::string race =
      selfish ? "miners: [{strategy: selfish, hash_power: 3}, {hash_power: 7}]\n"
              : std::string(real_forks) +
                    "miners: [{hash_power: 3, delay: 30}, {count: 7, delay: 30}]\n";
  // Eyal and Sirer's share, or one that was measured apart from the gain.
  const double share =
      selfish ? 0.273126
              : run_point(race + "simulation: {blocks: 2e6}", 999).of("share", 0).simulated->mean;
  constexpr int seeds = 200;
  int covered = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const auto result = run_point(race + "simulation: {blocks: 1500}", seed);
    const core::Estimate gain = *result.of("gain", 0).simulated;
    const core::Estimate plain = *result.of("share", 0).simulated;
    covered += gain.low <= share / 0.3 - 1 && share / 0.3 - 1 <= gain.high ? 1 : 0;
    if (!selfish) REQUIRE(gain.high - gain.low < (plain.high - plain.low) / 0.3 / 2);
  }
  CAPTURE(selfish, covered);
  CHECK(plausible_count(covered, seeds, 0.95));
}

}  // namespace hashrace::sim
