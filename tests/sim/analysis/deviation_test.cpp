// The market's equilibrium, tested by simulation.
#include <fmt/format.h>

#include "tests/support/counts.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::string three_buyers(const std::string& rule, const std::string& model,
                         const std::string& rest = "deviations: {}\nsimulation: {blocks: 2e4}") {
  return fmt::format(
      "chain: {{block_interval: 10s, orphaning: {}}}\nmarket: {{model: {}}}\n"
      "miners: [{{name: small, transactions: 100}}, {{transactions: 200}}, {{name: large, "
      "transactions: 300}}]\n{}",
      rule, model, rest);
}

}  // namespace

TEST_CASE("the paper's equilibrium holds under its own rule") {
  const auto result = run_point(three_buyers("window", "paper"));
  CHECK(judged(result, equilibrium_verdict).verdict == Verdict::agrees);
  REQUIRE(deviations_in(result).size() == 3);
  for (const TriedCurve& curve : deviations_in(result)) CHECK(curve.best_factor == 1);
}

TEST_CASE("under longest_chain the paper's equilibrium fails, and that of real forks holds") {
  const auto paper = run_point(three_buyers("longest_chain", "paper"));
  CHECK(judged(paper, equilibrium_verdict).verdict == Verdict::differs);
  CHECK(deviations_in(paper)[2].best_factor == 1.25);
  // From a separate simulation: a gain of about 72 on a utility of 2,604.
  check_estimate(deviations_in(paper)[2].at(1.25).gain, 72, 12, 1);
  check_estimate(deviations_in(paper)[2].at(1).utility, 2604, 30, 1);
  CHECK_THAT(paper.notes.at(0), has("Set market.model to forks"));
  CHECK(*paper.market->fork_regret * 16'000 == Approx(72).epsilon(0.25));

  const auto forks = run_point(three_buyers("longest_chain", "forks"));
  CHECK(judged(forks, equilibrium_verdict).verdict == Verdict::agrees);
  CHECK(*forks.of("profit").formula == Approx(9200.489).epsilon(0).margin(1e-3));
  CHECK(forks.notes.empty());
}

TEST_CASE("a demand that is off by a fifth is caught") {
  const std::string model = GENERATE("paper", "forks");
  Prepared prepared(three_buyers(model == "paper" ? "window" : "longest_chain", model,
                                 "deviations: {miners: [small]}\nsimulation: {blocks: 2e4}"));
  Plan plan = prepared.plan();
  models::Equilibrium& market = *plan.presolved.market;
  const double change = market.demands[0] * GENERATE(-0.2, 0.2);
  market.demands[0] += change;
  market.total_demand += change;
  plan.presolved.hash_shares = shares_of(market.demands);
  plan.race = race_of(plan, plan.presolved.hash_shares);
  plan.inquiries = {
      std::make_shared<Deviations>(*plan.scenario->asked.find<DeviationSettings>(), plan)};
  std::vector<Tally> tallies(16);
  for (std::size_t i = 0; i < tallies.size(); ++i) tallies[i] = play(plan.race, i);
  plan.inquiries.front()->play(plan, 0, tallies, {});
  Totals totals(plan);
  for (const Tally& tally : tallies) totals.add(tally);
  PointResult result = predict(plan, catalogue().repertoire.measures);
  add_measurements(plan, totals, Stop::replications, result);
  conclude(plan, &totals, 1, result);
  CAPTURE(model, change);
  CHECK(judged(result, equilibrium_verdict).verdict == Verdict::differs);
  CHECK((*deviations_in(result)[0].best_factor < 1) == (change > 0));
}

TEST_CASE("intervals of gains cover, and a true equilibrium seldom fails") {
  const std::string shape = GENERATE("{blocks: 400}", "{blocks: 6400, replications: 1}");
  // The paper's utility, with the demands of its closed form.
  const double values[]{12'000 * std::exp(-0.05), 14'000 * std::exp(-0.1),
                        16'000 * std::exp(-0.15)};
  const double total = 2 / (100 / values[0] + 100 / values[1] + 100 / values[2]);
  const double demand = total - total * total * 100 / values[2];
  const auto utility = [&](double x) { return values[2] * x / (total - demand + x) - 100 * x; };
  constexpr int seeds = 300;
  int covered = 0;
  int failed = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const auto result = run_point(
        three_buyers(
            "window", "paper",
            "deviations: {miners: [large], factors: [1.02, 1.5], tolerance: 1e-9}\nsimulation: " +
                shape),
        seed);
    const DeviationPoint more = deviations_in(result)[0].at(1.5);
    const double truth = utility(1.5 * demand) - utility(demand);
    REQUIRE(*more.predicted_gain == Approx(truth));
    covered += more.gain->low <= truth && truth <= more.gain->high ? 1 : 0;
    failed += judged(result, equilibrium_verdict).verdict == Verdict::differs ? 1 : 0;
  }
  CAPTURE(shape, covered, failed);
  CHECK(plausible_count(covered, seeds, 0.95));
  CHECK(failed <= 8);  // 1% is 3
}

TEST_CASE("a short test is inconclusive, and the length that it advises settles it") {
  const auto run = [](std::uint64_t blocks, int seed) {
    return judged(
        run_point(three_buyers("window", "paper",
                               fmt::format("deviations: {{miners: [small], factors: [0.98, "
                                           "1.02]}}\nsimulation: {{blocks: {}}}",
                                           blocks)),
                  seed),
        equilibrium_verdict);
  };
  for (int seed = 0; seed < 5; ++seed) {
    const Validation brief = run(30, seed);
    REQUIRE(brief.verdict == Verdict::inconclusive);
    CHECK(run(*brief.blocks_needed / 16, seed).verdict == Verdict::agrees);
  }
}

TEST_CASE("deviations keep within the bounds on demand") {
  Prepared prepared(
      three_buyers("window", "paper"),
      {{"market.min_demand=20"}, {"market.max_demand=30"}, {"simulation.blocks=2000"}});
  const PointResult result = prepared.experiment.run().points[0];
  const TriedCurve large = deviations_in(result)[2];
  CHECK(large.at(0.5).value == 20);
  CHECK(large.at(1.5).value == 30);
  CHECK(large.at(1.5).gain->high == 0);
  CHECK(judged(result, equilibrium_verdict).verdict != Verdict::differs);
}

TEST_CASE("block sizes need no market, and get the best size but no verdict") {
  // (R + r·t)·e^(−λ·z·t) is greatest at t = 1/(λ·z) − R/r.
  const auto result = run_point(
      "chain: {block_interval: 10s}\nminers: [{transactions: 1000}, {}]\nsimulation: {blocks: "
      "2e4}\n"
      "preset: paper\ndeviations: {vary: transactions, miners: [miner-1], factors: [0, 1.5, 2]}");
  const TriedCurve curve = deviations_in(result)[0];
  CHECK(curve.best_factor == 1.5);
  CHECK(verdict_on(result.verdicts, equilibrium_verdict) == nullptr);
  check_estimate(curve.at(0).utility, 5000, 1);
  check_estimate(curve.at(1.5).utility, 20'000 * std::exp(-0.75), 150);
  check_estimate(curve.at(1.5).gain, 20'000 * std::exp(-0.75) - 15'000 * std::exp(-0.5), 120);
}

TEST_CASE("a deviation on a graph is the race that a scenario with that change has") {
  const auto ring = [](int size, const std::string& rest) {
    return fmt::format(
        "chain: {{block_interval: 30}}\nminers: [{{name: a, transactions: {}}}, {{count: 4, "
        "transactions: 50}}]\n"
        "network: {{topology: {{kind: ring, latency: 0.2, bandwidth: 1Mbit/s}}}}\nsimulation: "
        "{{blocks: 4000, warmup: 0}}\npreset: paper\n{}",
        size, rest);
  };
  const auto result =
      run_point(ring(50, "deviations: {vary: transactions, miners: [a], factors: [3]}"));
  const Value stale = run_point(ring(150, "")).of("stale_rate", 0);
  const DeviationPoint larger = deviations_in(result)[0].at(3);
  CHECK(larger.utility->mean == Approx(13'000 * 0.2 * (1 - stale.simulated->mean)).epsilon(1e-12));
  CHECK(*larger.predicted == Approx(13'000 * 0.2 * (1 - *stale.refined)).epsilon(0.01));
}

TEST_CASE("a size that changes no delay needs no race of its own, and is paid as in one") {
  const std::string network = GENERATE("base_delay: 3s", "topology: {kind: ring, latency: 1s}");
  const auto scenario = [&](int size, const std::string& rest) {
    return fmt::format(R"(
chain: {{block_interval: 10s, reward: 100, fee_per_transaction: 1, uncles: {{}}}}
network: {{delay_per_transaction: 0, {}}}
miners: [{{name: a, transactions: {}}}, {{count: 4, transactions: 50}}]
simulation: {{blocks: 4000, warmup: 0}}
deviations: {{vary: transactions, miners: [a], factors: [{}]}})",
                       network, size, rest);
  };
  Prepared prepared(scenario(50, "3"));
  for (const auto& inquiry : prepared.plan().inquiries)
    CHECK(inquiry->extra_blocks(prepared.plan()) == 0);
  const DeviationPoint tripled = deviations_in(run_point(scenario(50, "3")))[0].at(3);
  const DeviationPoint own = deviations_in(run_point(scenario(150, "2")))[0].at(1);
  CHECK(tripled.utility->mean == Approx(own.utility->mean).epsilon(1e-12));
}

namespace {

/// Three miners with 100, 200 and 300 transactions, and blocks every 10 s.
std::string with_demands(const std::string& chain, const std::array<double, 3>& demands,
                         const std::string& rest) {
  return fmt::format(
      "chain: {{block_interval: 10s, {}}}\nmarket: {{pricing: fixed, price: 100}}\n"
      "miners: [{{name: a, transactions: 100, demand: {}}}, {{transactions: 200, demand: {}}}, "
      "{{transactions: 300, demand: {}}}]\n{}",
      chain, demands[0], demands[1], demands[2], rest);
}

}  // namespace

TEST_CASE("with retargeting or uncles, a deviation gets what that race pays in an interval") {
  const std::string chain =
      GENERATE("retarget: {every: 500}", "uncles: {}", "retarget: {every: 500}, uncles: {}");
  CAPTURE(chain);
  const auto tried = run_point(with_demands(
      chain, {20, 30, 40}, "deviations: {miners: [a], factors: [2]}\nsimulation: {blocks: 1e4}"));
  const auto raced =
      run_point(with_demands(chain, {40, 30, 40}, "simulation: {blocks: 4e4, warmup: 2000}"), 2);
  const core::Estimate paid = raced.of("profit_per_hour", 0).simulated->scaled(10.0 / 3600);
  // At a fixed difficulty without uncles it would be 300 less.
  check_estimate(deviations_in(tried)[0].at(2).utility, paid.mean, 60, (paid.high - paid.low) / 4);
}

TEST_CASE("given demands are tested with the difficulty adapted") {
  const auto run = [](const std::array<double, 3>& demands) {
    return run_point(with_demands(
        "retarget: {}", demands, "deviations: {factors: [0.85, 1.15]}\nsimulation: {blocks: 3e4}"));
  };
  // The equilibrium of a plain event-by-event race, and then the paper's.
  const PointResult adapted = run({20.5, 34.4, 43.5});
  CHECK(judged(adapted, equilibrium_verdict).verdict == Verdict::agrees);
  for (const TriedCurve& curve : deviations_in(adapted))
    check_estimate(curve.at(1.15).gain, *curve.at(1.15).predicted_gain, 12, 2);
  CHECK(judged(run({22.4, 28.4, 32.8}), equilibrium_verdict).verdict == Verdict::differs);
}

TEST_CASE("a deviation beyond the theory's delays has no prediction") {
  const auto solved = solve_point(R"(
preset: paper
chain: {block_interval: 10s, orphaning: longest_chain}
miners: [{name: a, transactions: 200}, {count: 4}]
deviations: {vary: transactions, miners: [a], factors: [2, 10, 10.1]})");
  const TriedCurve curve = deviations_in(solved)[0];
  // Against rivals with no delay, s₁ = (1 − α)²·d, and ρ = ((1 − α) ÷ 2 + α²)·d.
  CHECK(*curve.at(2).predicted == Approx(18'000 * 0.2 * (1 - 0.64 * 0.2 / (1 + 0.44 * 0.2))));
  CHECK(curve.at(10).predicted);
  CHECK_FALSE(curve.at(10.1).predicted);
  CHECK_FALSE(curve.best_factor);
}

TEST_CASE("the forks market on a graph is an equilibrium of that graph's race") {
  const auto result = run_point(R"(
chain: {block_interval: 30s}
miners: [{name: a}, {name: b}, {name: c}, {name: d, node: a}, {name: e, node: b}]
network: {topology: {links: [{from: a, to: b, latency: 0.5}, {from: b, to: c, latency: 3}]}}
market: {model: forks}
deviations: {miners: [a, c], factors: [0.9, 1.1]}
simulation: {blocks: 3e5})");
  CHECK(result.market->max_regret < 1e-9);
  CHECK(*result.of("demand", 2).formula < 0.9 * *result.of("demand", 1).formula);
  CHECK(judged(result, equilibrium_verdict).verdict == Verdict::agrees);
}

}  // namespace hashrace::sim
