// Intervals, theories and verdicts where the network is drawn.

#include <fmt/format.h>

#include "sim/estimate/summary.hpp"
#include "sim/estimate/validation.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

/// Four miners, all linked, each in one of three equally likely regions. No detour is shorter than
/// a link, and the mean link takes (3·2 + 2·(3 + 5 + 6)) ÷ 9 of the `unit`.
std::string in_three_regions(double unit, const std::string& topology, const std::string& more) {
  return fmt::format(R"(
network:
  topology:
    kind: complete
    {}
    regions:
      - {{name: a, latency: {{a: {}, b: {}, c: {}}}}}
      - {{name: b, latency: {{b: {}, c: {}}}}}
      - {{name: c, latency: {{c: {}}}}}
miners: [{{name: m, count: 4}}]
{})",
                     topology, 2 * unit, 3 * unit, 5 * unit, 2 * unit, 6 * unit, 2 * unit, more);
}

constexpr double mean_link = 34.0 / 9;
/// To first order, λ times the mean delay between two blocks' finders.
constexpr double mean_stale_rate = 0.75 * mean_link / 600;

bool holds(const core::Estimate& range, double truth) {
  return range.low <= truth && truth <= range.high;
}

}  // namespace

TEST_CASE("intervals cover the mean over all draws of a network in 95% of seeds") {
  constexpr int seeds = 300;
  const double four_errors = 4 * std::sqrt(seeds * 0.95 * 0.05);
  int by_runs = 0;
  int by_theory = 0;
  int by_four_draws = 0;
  int by_one_draw = 0;
  int rejected = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    const auto run_with = [&](const std::string& draws, const std::string& length) {
      return run_point(in_three_regions(1, draws, "simulation: " + length), seed);
    };
    const PointResult result = run_with("", "{blocks: 3e4, replications: 12}");
    const Value stale = result.of("stale_rate");
    by_runs += holds(*stale.simulated, mean_stale_rate) ? 1 : 0;
    by_theory += holds({0, stale.theory->low, stale.theory->high}, mean_stale_rate) ? 1 : 0;
    rejected += judged(result, theory_verdict).verdict == Verdict::differs ? 1 : 0;
    if (seed > seeds / 3) continue;
    for (const auto& [draws, count] :
         {std::pair{"draws: 4", &by_four_draws}, {"draws: 1", &by_one_draw}})
      *count += holds(*run_with(draws, "{blocks: 3e4}").of("stale_rate").simulated, mean_stale_rate)
                    ? 1
                    : 0;
  }
  CHECK(by_runs == Approx(0.95 * seeds).margin(four_errors));
  CHECK(by_runs < seeds);
  CHECK(by_theory >= 0.95 * seeds - four_errors);
  CHECK(by_four_draws >= 95 - four_errors / std::sqrt(3));
  CHECK(by_one_draw < 40);  // its interval is of that one graph
  CHECK(rejected <= 0.01 * seeds + 4 * std::sqrt(0.01 * seeds));
}

TEST_CASE("each draw is held to its own theory, so their spread hides no error") {
  const std::string length = "simulation: {blocks: 1e6, replications: 8}";
  Prepared believed(in_three_regions(1, "", length));
  const auto verdict_at = [&](double unit) {
    Prepared played(in_three_regions(unit, "", length));
    Totals totals(believed.plan());
    for (std::uint64_t draw = 0; draw < 8; ++draw) {
      Tally tally = play(on_draw(played.plan(), draw).race, draw);
      tally.exposures = on_draw(believed.plan(), draw).exposures;
      totals.add(tally);
    }
    PointResult result = predict(believed.plan(), catalogue().repertoire.measures);
    add_measurements(believed.plan(), totals, Stop::replications, result);
    REQUIRE(result.of("stale_rate").simulated->relative_error() > 0.06);
    return validate_theory(believed.plan(), totals, result, 1)->verdict;
  };
  CHECK(verdict_at(1) == Verdict::agrees);
  CHECK(verdict_at(1.06) == Verdict::differs);
}

TEST_CASE("delays and propagation times are over the draws, and only fixed places are given") {
  const PointResult result = solve_point(in_three_regions(1, "", "simulation: {replications: 64}"));
  // A miner's delay is the mean of three links, whose own standard deviation is below 1.7.
  for (const MinerResult& miner : result.miners)
    CHECK(miner.delay == Approx(mean_link).margin(4 * 1.7 / std::sqrt(64)));
  // Of nine links, three take 2, and two each take 3, 5 and 6.
  CHECK(result.network->median->mean == 3);
  CHECK(result.network->p90->mean == 6);
  CHECK(result.network->median->high > 3);
  CHECK(result.network->draws == 64);
  CHECK(result.place(1).node == "1");
  CHECK(result.place(1).region.empty());
  CHECK_FALSE(solve_point(in_three_regions(1, "draws: 1", "")).place(1).region.empty());
}

TEST_CASE("replications past the surveyed draws get their own") {
  const PointResult result =
      run_point(in_three_regions(1, "", "simulation: {blocks: 5000, replications: 1500}"));
  CHECK(result.network->draws == 1500);
  // The second order takes under a hundredth off.
  check_estimate(result.of("stale_rate").simulated, 0.995 * mean_stale_rate,
                 0.04 * mean_stale_rate);
  CHECK(judged(result, theory_verdict).verdict == Verdict::agrees);
}

TEST_CASE("a double spend's interval covers the draws too") {
  // The two honest miners are together with chance a half, and else a tenth of an interval apart.
  const auto chance_with = [](const std::string& regions) {
    return *run_point(fmt::format(R"(
network:
  topology:
    kind: complete
    regions: [{{name: a, latency: {{a: 0, b: 60}}}}, {{name: b, latency: {{b: 0}}}}]
miners: [{{name: thief, region: a, hash_power: 2}}, {{region: a, hash_power: 4}}, {{hash_power: 4{}}}]
double_spend: {{attacker: thief, risk: 100%}}
simulation: {{blocks: 1, replications: 32}}
sweep: {{name: [a]}})",
                                  regions))
                .of("success")
                .simulated;
  };
  const core::Estimate near = chance_with(", region: a");
  const core::Estimate far = chance_with(", region: b");
  const core::Estimate drawn = chance_with("");
  REQUIRE(far.low > near.high);
  const double error = (far.mean - near.mean) / 2 / std::sqrt(32);
  CHECK(drawn.mean == Approx((near.mean + far.mean) / 2).margin(4 * error));
  CHECK(drawn.high - drawn.mean > 1.5 * error);
}

TEST_CASE("a market plans for the mean over the draws, and a game asks for one") {
  const std::string market =
      "chain: {block_interval: 100s}\nmarket: {}\nsimulation: {replications: 64}\n";
  const PointResult result = solve_point(in_three_regions(1, "", market));
  // To first order, miners with the share α buy R·(1 − α)·(1 + λτ·(3α − 1)) ÷ p in all.
  CHECK(*result.of("total_demand").formula == Approx(75 * (1 - mean_link / 400)).epsilon(0.003));
  CHECK_THROWS_WITH(solve_point(in_three_regions(1, "", market + "game: {}")),
                    has("write 'draws: 1'"));
  CHECK_THROWS_WITH(solve_point(in_three_regions(1, "", "simulation: {replications: 1}")),
                    has("write 'draws: 1'"));
}

}  // namespace hashrace::sim
