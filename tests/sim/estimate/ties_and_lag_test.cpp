// Even tie rules and lag, by theory and by simulation. The figures are from a separate plain race,
// and are good to ±0.05%.
#include <fmt/format.h>

#include "sim/estimate/validation.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

using Rates = std::array<double, 4>;

/// With shares of 40, 30, 20 and 10%. Times are in block intervals.
std::string four_miners(const std::string& chain, double delay, const Rates& lags = {}) {
  return fmt::format(
      "chain: {{block_interval: 1, {}}}\nnetwork: {{base_delay: {}}}\nminers: [{{hash_power: 4, "
      "lag: {}}}, {{hash_power: 3, lag: {}}}, {{hash_power: 2, lag: {}}}, {{hash_power: 1, lag: "
      "{}}}]\nsimulation: {{blocks: 1e5}}\n",
      chain, delay, lags[0], lags[1], lags[2], lags[3]);
}

void check_published(const PointResult& result, const Rates& percent, double theory_within) {
  for (std::size_t i = 0; i < percent.size(); ++i) {
    CAPTURE(i);
    const Value stale = result.of("stale_rate", i);
    check_estimate(stale.simulated, percent[i] / 100, 0.006, 0.00025);
    CHECK(100 * stale.theory->value == Approx(percent[i]).margin(theory_within));
    CHECK(100 * stale.theory->low < percent[i] + 0.05);
    CHECK(100 * stale.theory->high > percent[i] - 0.05);
  }
  CHECK(judged(result, theory_verdict).verdict == Verdict::agrees);
}

/// To four standard errors, which with the band come to no more than `within`.
void check_band(const Value& value, double within) {
  REQUIRE((value.simulated && value.theory));
  const double noise = value.simulated->high - value.simulated->low;
  CHECK(value.simulated->mean >= value.theory->low - noise);
  CHECK(value.simulated->mean <= value.theory->high + noise);
  CHECK(value.theory->high - value.theory->value + noise <= within);
}

void check_bands(const PointResult& result, std::initializer_list<const char*> measures,
                 double within) {
  for (const char* measure : measures) {
    CAPTURE(measure);
    check_band(result.of(measure), within);
    for (std::size_t i = 0; i < result.miners.size(); ++i)
      check_band(result.of(measure, i), within);
  }
}

/// The file t.csv: a policy that matches, and does this if it then finds a block.
std::string matching_table(const char* action) {
  return fmt::format(
      R"(files: {{t.csv: "own,rival,after,action\n1,0,own,wait\n2,0,own,override\n0,1,rival,adopt\n)"
      R"(1,1,rival,match\n1,2,rival,adopt\n2,1,match,{}\n"}})",
      action);
}

bool has_note(const PointResult& result, std::string_view words) {
  return std::ranges::any_of(result.notes,
                             [&](auto& note) { return note.find(words) != std::string::npos; });
}

}  // namespace

TEST_CASE("even ties narrow a large miner's advantage") {
  const auto [ties, percent] =
      GENERATE(table<std::string, Rates>({{"first_seen", {8.12, 11.69, 15.18, 18.70}},
                                          {"random", {9.67, 11.67, 13.64, 15.60}},
                                          {"lowest_hash", {9.67, 11.67, 13.64, 15.60}}}));
  CAPTURE(ties);
  const PointResult result = run_point(four_miners("ties: " + ties, 0.2));
  check_published(result, percent, 0.15);
  CHECK_FALSE(result.has_lags());
}

TEST_CASE("under even ties, the first order is the mean of the delays out and in") {
  const PointResult result = solve_point(
      "chain: {ties: random}\nminers: [{hash_power: 5, delay: 6}, {hash_power: 3, delay: 12}, "
      "{hash_power: 2, delay: 30}]");
  CHECK(*result.of("stale_rate", 0).refined == Approx((0.3 * 18 + 0.2 * 36) / 2 / 600));
  CHECK(*result.of("stale_rate", 2).refined == Approx((0.5 * 36 + 0.3 * 42) / 2 / 600));
}

TEST_CASE("under even ties, miners have a band on a graph, even with unequal blocks") {
  const std::string chain = GENERATE("ties: random", "ties: lowest_hash, retarget: {}");
  const PointResult result = run_point(fmt::format(
      "chain: {{{}}}\nnetwork: {{topology: {{kind: ring, latency: 5}}}}\nminers: [{{hash_power: 4, "
      "delay: 30}}, {{hash_power: 3}}, {{hash_power: 2, delay: 10}}, {{count: 2, hash_power: "
      "1}}]\nsimulation: {{blocks: 5e4}}",
      chain));
  check_bands(result, {"stale_rate"}, 0.006);
}

TEST_CASE("under even ties, a selfish miner's γ is a half however the others are divided") {
  const std::string ties = GENERATE("random", "lowest_hash");
  const auto [others, network] = GENERATE(table<int, std::string>(
      {{1, "{}"}, {20, "{}"}, {5, "{topology: {kind: complete, latency: 10ms}}"}}));
  CAPTURE(ties, others, network);
  const PointResult result = run_point(fmt::format(
      "chain: {{ties: {}}}\nnetwork: {}\nminers: [{{strategy: selfish, hash_power: 30%}}, "
      "{{hash_power: rest, count: {}}}]\nsimulation: {{blocks: 3e4}}\nhypothesis: {{share: gamma}}",
      ties, network, others));
  // Eyal and Sirer's equation 8.
  const double share = (0.3 * 0.49 * (1.2 + 0.5 * 0.4) - 0.027) / (1 - 0.3 * (1 + 1.7 * 0.3));
  check_estimate(result.of("gamma", 0).simulated, 0.5, 0.012);
  check_estimate(result.of("share", 0).simulated, share, 0.007);
  CHECK(*result.of("hypothesis.share", 0).formula == 0.5);
  if (network == "{}") CHECK(result.of("share", 0).theory->value == Approx(share));
}

TEST_CASE("under even ties, the other strategies' theories hold with that γ") {
  const std::string ties = GENERATE("random", "lowest_hash");
  const std::string strategy = GENERATE(
      "optimal", "stubborn, lead: true, equal_fork: true, trail: 2", "table, policy: t.csv");
  CAPTURE(ties, strategy);
  const PointResult result = run_point(
      fmt::format("chain: {{ties: {}}}\nminers: [{{strategy: {}}}, {{count: 2}}]\nsimulation: "
                  "{{blocks: 5e4}}\n{}",
                  ties, strategy, strategy.starts_with("table") ? matching_table("override") : ""));
  check_band(result.of("share", 0), 0.009);
}

TEST_CASE("a table that adopts during a match has no theory under even ties") {
  const auto theory = [](const char* ties) {
    return solve_point(fmt::format("chain: {{ties: {}}}\nminers: [{{strategy: table, policy: "
                                   "t.csv}}, {{count: 2}}]\n{}",
                                   ties, matching_table("adopt")))
        .theory;
  };
  CHECK(theory("first_seen").name == "table");
  CHECK_THAT(theory("random").why_none, has("adopts during a match"));
}

TEST_CASE("with no delay, the theory of lag is exact") {
  const auto [scenario, stale] = GENERATE(table<std::string, double>(
      {{four_miners("", 0, {0.25, 0.25, 0.25, 0.25}), 0.25 / 1.25},
       {four_miners("", 0, {0, 0.2, 0, 0}), 0.1767},
       {"miners: [{hash_power: 0}, {hash_power: 1, lag: 1h}]\nsimulation: {blocks: 1e5}",
        6 / 7.0}}));
  const PointResult result = run_point(scenario);
  for (const char* measure : {"stale_rate", "lag_loss"}) {
    const Value value = result.of(measure, 1);
    check_estimate(value.simulated, stale, 0.004);
    CHECK(value.theory->value == Approx(stale).margin(5e-5));
    CHECK(value.theory->low == value.theory->high);
  }
  CHECK(result.of("fork_loss").simulated->high == 0);
  CHECK(result.of("fork_loss").theory->high < 1e-15);
  CHECK(judged(result, theory_verdict).verdict == Verdict::agrees);
}

TEST_CASE("a difficulty rule that makes up for lag lengthens it") {
  const PointResult common = run_point(four_miners("retarget: {}", 0, {0.25, 0.25, 0.25, 0.25}));
  check_estimate(common.of("lag_loss").simulated, 0.25, 0.002);
  check_bands(common, {"stale_rate"}, 0.007);
  check_bands(run_point(four_miners("retarget: {}", 0, {0.5, 0, 0.2, 0})), {"lag_loss"}, 0.006);
  CHECK_THROWS_WITH(solve_point(four_miners("retarget: {}", 0, {1, 1, 2, 1})), has("no long run"));
}

TEST_CASE("lag beside a delay is lost apart from the forks") {
  const PointResult result = run_point(four_miners("", 0.1, {0.1, 0, 0.05, 0}));
  check_published(result, {13.29, 5.91, 12.31, 9.69}, 0.2);
  check_bands(result, {"lag_loss"}, 0.005);
  check_bands(result, {"fork_loss"}, 0.02);
  for (std::size_t i = 0; i < 4; ++i) {
    const auto mean = [&](const char* measure) { return result.of(measure, i).simulated->mean; };
    CHECK(mean("lag_loss") + mean("fork_loss") == Approx(mean("stale_rate")));
  }
  CHECK(*result.of("stale_rate", 0).refined == Approx(0.1 + 0.1 * (1 - 0.8 + 0.3)));
  CHECK(result.of("lag_loss", 1).simulated->high == 0);
}

TEST_CASE("a common lag leaves the band as narrow as it is without lag") {
  check_bands(run_point(four_miners("", 0.1, {0.5, 0.5, 0.5, 0.5})),
              {"stale_rate", "lag_loss", "fork_loss"}, 0.008);
}

TEST_CASE("under even ties, the band allows for a common lag's time to hear of a rival") {
  const PointResult result = run_point(
      "chain: {ties: random}\nnetwork: {base_delay: 48}\nminers: [{hash_power: 9, lag: 120}, "
      "{hash_power: 1, lag: 120}]\nsimulation: {blocks: 3e5}");
  check_bands(result, {"fork_loss"}, 0.012);
}

TEST_CASE("a small miner seldom forks with a large one that lags") {
  const PointResult result = run_point(
      "miners: [{hash_power: 95, delay: 30, lag: 1200}, {hash_power: 5}]\nsimulation: {blocks: "
      "1e5}");
  const Value forks = result.of("fork_loss", 1);
  CHECK(forks.simulated->mean == Approx(forks.theory->value).epsilon(0.2));
}

TEST_CASE("miners share a row only if they share a lag") {
  const PointResult result =
      run_point("miners: [{count: 3, lag: 60}, {count: 3}]\nsimulation: {blocks: 2e4}");
  const PointResult& rows = result.groups.at(0);
  REQUIRE(rows.miners.size() == 2);
  CHECK(rows.miners[0].lag == Approx(60));
  check_band(rows.of("lag_loss", 0), 0.004);
  CHECK(rows.of("lag_loss", 1).simulated->high == 0);
}

TEST_CASE("luck, uncles and precision allow for lag") {
  const PointResult luck = solve_point("miners: [{lag: 150, count: 2}]\nluck: {period: 6000}");
  CHECK(*luck.of("luck.expected_blocks", 0).formula == Approx(5 / 1.25));
  CHECK_FALSE(luck.of("luck.chance_of_a_block", 0).formula);  // its blocks are not Poisson

  const PointResult uncles = run_point(four_miners("uncles: {}", 0.02, {0.2, 0.2, 0.2, 0.2}));
  check_bands(uncles, {"uncle_rate"}, 0.003);

  const PointResult precise =
      run_point("miners: [{lag: 6}]\nsimulation: {blocks: 1e3, precision: 5%}");
  CHECK(precise.run->replications > 16);
}

TEST_CASE("miners who know of lag and of even ties buy what no deviation beats") {
  const auto market = [](const char* model) {
    return fmt::format(
        "chain: {{ties: random, orphaning: longest_chain}}\nnetwork: {{base_delay: 30}}\nminers: "
        "[{{lag: 120}}, {{count: 2}}]\nmarket: {{model: {}}}\ndeviations: {{}}\nsimulation: "
        "{{blocks: 5e4}}",
        model);
  };
  CHECK(judged(run_point(market("forks")), equilibrium_verdict).verdict == Verdict::agrees);
  const PointResult paper = run_point(market("paper"));
  CHECK(judged(paper, equilibrium_verdict).verdict == Verdict::differs);
  CHECK(has_note(paper, "are no equilibrium"));
}

}  // namespace hashrace::sim
