// The theory that fits each race: when it applies, its values, and the power of its test.
#include <fmt/format.h>

#include "models/network/fork_survey.hpp"
#include "sim/estimate/validation.hpp"
#include "tests/support/counts.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

constexpr const char* real_forks = "chain: {orphaning: longest_chain}\n";

/// Bitcoin's, as darosior/miningsimulation has them.
std::string nine_pools(double delay) {
  return fmt::format(R"(network: {{base_delay: {}s}}
miners: [{{hash_power: 30}}, {{hash_power: 29}}, {{hash_power: 12}}, {{hash_power: 11}}, {{hash_power: 8}},
         {{hash_power: 5}}, {{hash_power: 3}}, {{hash_power: 1, count: 2}}]
)",
                     delay);
}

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
      {"miners: [{count: 2, delay: 600}]\nchain: {orphaning: longest_chain}", "forks", ""},
      {"miners: [{count: 2, delay: 606}]\nchain: {orphaning: longest_chain}", "", "1.01 block"},
      {"miners: [{count: 2}, {delay: 1e4, hash_power: 0}]\nchain: {retarget: {}}", "forks", ""},
      {"miners: [{count: 2}]\nchain: {retarget: {every: 99}}", "", "steady difficulty"},
      {"miners: [{count: 4}]\nnetwork: {topology: {kind: ring, latency: 1}}", "forks", ""},
      {"miners: [{count: 99, delay: 500}]\nchain: {retarget: {}}", "", "under 1/3 of its start"},
      {"miners: [{count: 3}, {delay: 70}]\nnetwork: {topology: {kind: ring}}", "",
       "0.2 with unequal blocks"},
      {"miners: [{strategy: selfish}, {count: 2}]", "selfish", ""},
      {"miners: [{strategy: selfish}, {}]", "", "under half"},
      {"miners: [{strategy: selfish}, {count: 2, delay: 1}]", "", "no delay"},
      {"miners: [{strategy: selfish, count: 2}, {count: 5}]", "", "one selfish miner"},
      {"miners: [{lag: 6000}, {}]", "lag", ""},
      {"miners: [{lag: 6, delay: 1}, {}]", "forks", ""},
      {"miners: [{lag: 500}]\nchain: {retarget: {}}", "", "under 1/3 of its start"},
      {"miners: [{strategy: selfish}, {count: 2, lag: 1}]", "", "without lag"},
      {"miners: [{count: 3}, {delay: 70}]\nnetwork: {topology: {kind: ring}}\nchain: {ties: "
       "random}",
       "forks", ""},
  }));
  CAPTURE(scenario);
  const PointResult result = solve_point(scenario);
  CHECK(result.theory.name == name);
  CHECK_THAT(result.theory.why_none, has(reason));
  CHECK(result.of("share", 0).theory.has_value() == !name.empty());
}

TEST_CASE("the theory of one tie rule, or of no lag, fails on a race with another") {
  const auto pools = [](const char* ties, const char* lag = "0") {
    return fmt::format(
        "chain: {{ties: {}}}\nnetwork: {{base_delay: 30}}\nsimulation: {{blocks: 2e4}}\n"
        "miners: [{{hash_power: 6}}, {{hash_power: 3}}, {{hash_power: 1, lag: {}}}]\n",
        ties, lag);
  };
  CHECK(verdict_on(pools("random"), pools("random"), 1) == Verdict::agrees);
  CHECK(verdict_on(pools("random"), pools("first_seen"), 1) == Verdict::differs);
  CHECK(verdict_on(pools("first_seen"), pools("lowest_hash"), 1) == Verdict::differs);
  CHECK(verdict_on(pools("random", "30"), pools("random", "30"), 1) == Verdict::agrees);
  CHECK(verdict_on(pools("random", "30"), pools("random", "45"), 1) == Verdict::differs);
}

TEST_CASE("theories give the published values") {
  const Band share = *solve_point("miners: [{strategy: selfish, hash_power: 4}, {hash_power: 6}]")
                          .of("share", 0)
                          .theory;
  CHECK(share.value == Approx(0.48372).margin(5e-6));
  CHECK((share.low == share.value && share.high == share.value));

  // Simulated values of darosior/miningsimulation, its stale rates converted from stale ÷ accepted.
  const auto pools = solve_point(nine_pools(10));
  for (const auto& [measure, miner, seen] :
       {std::tuple{"stale_rate", 0, 0.00999}, {"stale_rate", 8, 0.01954}, {"share", 0, 0.3009}}) {
    const Band band = *pools.of(measure, miner).theory;
    CHECK(band.value == Approx(seen).margin(1e-4));  // about their noise
  }
}

TEST_CASE("the band of real forks is narrow, and a gain's is narrower than its parts allow") {
  const auto [delay, widest] = GENERATE(table<double, double>({{60, 0.01}, {300, 0.15}}));
  const PointResult result = solve_point(nine_pools(delay));
  const Band all = *result.of("stale_rate").theory;
  for (std::size_t i = 0; i < 9; ++i) {
    const Band stale = *result.of("stale_rate", i).theory;
    CHECK(stale.high <= (1 + widest) * stale.value);
    CHECK(stale.low >= (1 - widest) * stale.value);
    const Band gain = *result.of("gain", i).theory;
    CHECK(gain.high > gain.value);
    CHECK(gain.high < (1 - stale.low) / (1 - all.high) - 1);
    CHECK(gain.high - gain.low < stale.high - stale.low);
  }
}

TEST_CASE("the race lies in the band of real forks up to a delay of a block interval") {
  const std::string line = R"(
miners: [{name: a, hash_power: 4}, {name: b, hash_power: 3}, {name: c, hash_power: 2}, {name: d}]
network: {topology: {links: [{from: a, to: b, latency: 60}, {from: b, to: c, latency: 120},
                             {from: c, to: d, latency: 60}]}}
)";
  const std::string by_finder =
      "miners: [{hash_power: 4, delay: 60}, {hash_power: 7, delay: 120}, {hash_power: 9, delay: "
      "180}]\n";
  const auto [scenario, widest] = GENERATE_COPY(table<std::string, double>(
      {{nine_pools(600), 0.6},
       {nine_pools(120) + "chain: {retarget: {}}\n", 0.04},
       {nine_pools(120) + "chain: {retarget: {algorithm: monero}}\n", 0.04},
       {by_finder, 0.03},
       // The large miner's slow blocks leave it nearly the others' rate, by accident.
       {"miners: [{hash_power: 79, delay: 320}, {hash_power: 70, count: 6, delay: 230}]\n", 0.12},
       {by_finder + "chain: {retarget: {algorithm: asert}}\n", 0.7},
       {line, 0.06},
       {line + "chain: {retarget: {}}\n", 0.08}}));
  CAPTURE(scenario);
  const PointResult result = run_point(scenario + "simulation: {blocks: 2e4}");
  for (std::size_t i = 0; i < result.miners.size(); ++i) {
    for (const char* measure : {"stale_rate", "gain", "win_rate", "revenue_per_hour"}) {
      CAPTURE(i, measure);
      const Value value = result.of(measure, i);
      const double noise = value.simulated->high - value.simulated->low;  // four standard errors
      CHECK(value.simulated->mean > value.theory->low - noise);
      CHECK(value.simulated->mean < value.theory->high + noise);
    }
    const Band stale = *result.of("stale_rate", i).theory;
    CHECK(stale.high < (1 + widest) * stale.value);
  }
}

TEST_CASE("with unequal blocks on a graph, only the overall stale rate has a band") {
  const PointResult result = run_point(
      "miners: [{count: 3, delay: 2}, {delay: 6}]\nnetwork: {topology: {kind: ring}}\n"
      "simulation: {blocks: 3e4}");
  CHECK_FALSE(result.of("stale_rate", 0).theory);
  CHECK_FALSE(result.of("gain", 0).theory);
  CHECK_THAT(result.theory.why_none, has("only the overall stale rate"));
  // Each block takes one hop to half of the power, and two to a quarter.
  const Band all = *result.of("stale_rate").theory;
  CHECK(all.high == Approx(3.0 / 600));
  CHECK(all.value < all.high);
  CHECK(judged(result, theory_verdict).verdict == Verdict::agrees);
  CHECK_THAT(judged(result, theory_verdict).summary, has("own stale rates are not tested"));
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

TEST_CASE("a stale rate that is 2% off is caught at a delay of a tenth of the interval") {
  // The rate grows a little more slowly than the delay: by 1/(1 + ρ), and ρ is near 0.09.
  const auto with = [](double change) {
    return nine_pools(60 * (1 + 1.09 * change)) + "simulation: {blocks: 2e5}";
  };
  CHECK(verdict_on(with(0), with(0), 0) == Verdict::agrees);
  CHECK(verdict_on(with(0), with(0.02), 0) == Verdict::differs);
  CHECK(verdict_on(with(0), with(-0.02), 0) == Verdict::differs);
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
  const std::string ties = GENERATE("first_seen", "random");
  Prepared prepared(fmt::format(
      "miners: [{{hash_power: 60, transactions: 100}}, {{count: 260, transactions: {}}}]\nnetwork: "
      "{{delay_per_transaction: "
      "0.1ms, topology: {{kind: random, nodes: 1001, degree: 3, regions: internet-2019, draws: "
      "1}}}}\nchain: {{block_interval: 2, ties: {}}}",
      sizes, ties));
  const SurveyedForks& sampled = *prepared.plan().presolved.forks;
  const RelayNetwork& network = *prepared.race().network;
  models::Searches searches(network.graph);
  const std::vector<double>& shares = prepared.race().hash_shares;
  const SurveyedForks exact(*prepared.plan().scenario,
                            models::survey_forks(models::delay_table(searches, network.senders),
                                                 shares, 2, ties_of(*prepared.plan().scenario), {}),
                            shares, {});
  REQUIRE(sampled.errors.size() == 262);
  const double guide = sampled.range.equal_blocks ? 0 : 0.1;
  // The second order takes more than the errors allow, so that this tests it too.
  CHECK(exact.first_order[1] > 1.15 * exact.stale_rates[1]);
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
