#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/math/special_functions/beta.hpp>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

/// A sweep of one point attempts no curve.
std::string attack_by(double share, const std::string& keys, const std::string& rest = "") {
  return fmt::format(
      "miners: [{{name: t, hash_power: {}%}}, {{count: 400, hash_power: rest}}]\nsweep: {{name: "
      "[a]}}\n"
      "simulation: {{blocks: 1, replications: 2}}\ndouble_spend: {{attacker: t, {}}}\n{}",
      100 * share, keys, rest);
}

Measured success_of(const PointResult& result) { return result.of("success").simulated; }

}  // namespace

TEST_CASE("attempts give the tabulated chances, within 2% by default") {
  const auto [share, keys, delay, expected] = GENERATE(table<double, std::string, int, double>(
      {{0.1, "confirmations: 6", 0, 5.914122e-4},
       {0.1, "confirmations: 19, head_start: 0", 0, 1.148791e-10},
       {0.1, "confirmations: 25", 0, 1.122469e-12},
       {0.3, "give_up: 3", 0, 0.10313},
       {0.1, "confirmations: 19", 10, 6.69197e-10},
       {0.1, "risk: 50%", 300, 1.8677e-3},
       {0.3, "risk: 60%", 300, 0.308573}}));
  CAPTURE(share, keys, delay);
  const auto result =
      run_point(attack_by(share, keys, fmt::format("network: {{base_delay: {}}}", delay)));
  // 400 miners fall short of very many by a part in 400 of their stale blocks.
  check_estimate(success_of(result), expected, 0.04 * expected, 0.001 * expected);
  CHECK(success_of(result)->relative_error() < 0.02);
  CHECK(result.of("success").refined.has_value() == (delay == 0));
  CHECK(judged(result, double_spend_verdict).verdict == Verdict::agrees);
}

TEST_CASE("the intervals of weighted attempts cover") {
  const auto [share, confirmations, delay] =
      GENERATE(table<double, std::uint64_t, double>({{0.1, 19, 0}, {0.3, 4, 0}, {0.2, 8, 0.5}}));
  Prepared prepared(
      attack_by(share, fmt::format("confirmations: {}, attempts: 3000, risk: 100%", confirmations),
                fmt::format("network: {{base_delay: {}}}", 600 * delay)));
  const AttackPlan& plan = *inquiry_of<AttackPlan>(prepared.plan());
  const double truth = models::double_spend_chance(share, delay, {confirmations});
  int covered = 0;
  int given = 0;
  constexpr int runs = 300;
  for (int run = 0; run < runs; ++run) {
    Totals totals(prepared.plan());
    totals.of_analyses.get<AttackPlan::Sums>().assign(
        plan.attacks.size(), attempt(plan.race, plan.attacks[plan.asked], run, {}));
    const core::Estimate found = plan.success_at(totals, plan.asked);
    if (found.high == 1) continue;
    ++given;
    covered += found.low <= truth && truth <= found.high ? 1 : 0;
  }
  CAPTURE(share, delay);
  CHECK(given > 0.8 * runs);
  CHECK(std::abs(covered - 0.95 * given) < 3.5 * std::sqrt(0.95 * 0.05 * given));
}

TEST_CASE("uneven weights give no interval") {
  const auto result = run_point(attack_by(0.02, "confirmations: 60, attempts: 2000, risk: 100%",
                                          "network: {base_delay: 1h}"));
  CHECK(success_of(result)->low == 0);
  CHECK(success_of(result)->high == 1);
  CHECK_THAT(fmt::format("{}", fmt::join(result.notes, " ")),
             has("At 60 confirmations, too few attempts"));
  CHECK(judged(result, double_spend_verdict).verdict == Verdict::inconclusive);
}

TEST_CASE("beyond the threshold the chance is 1, unless the attacker gives up") {
  for (const auto& [share, delay] : {std::pair{0.5, "0"}, {0.99, "0"}, {0.45, "300"}}) {
    const auto result =
        run_point(attack_by(share, "", fmt::format("network: {{base_delay: {}}}", delay)));
    CHECK(success_of(result) == core::Estimate{1, 1, 1});
    CHECK_FALSE(result.of("confirmations_needed").formula);
    CHECK_THAT(result.notes.at(0), has("always overtakes"));
  }
  // It needs two of the first three blocks, and gives up if the first is not one of them.
  const auto result = run_point(attack_by(0.6, "confirmations: 1, head_start: 0, give_up: 2"));
  const double expected = 0.6 * (0.6 + 0.4 * 0.6);
  check_estimate(success_of(result), expected, 0.01);
  CHECK(*result.of("success").refined == Approx(expected));
}

TEST_CASE("on a graph the attacker relays nothing, and paths give what floods do") {
  const auto star = [](const std::string& hub) {
    return fmt::format(R"(
miners: [{{name: t, hash_power: 2}}, {{name: a, hash_power: 4}}, {{name: b, hash_power: 4}}]
network: {{topology: {{latency: 0.01, links: [{{from: a, to: {0}}}, {{from: b, to: {0}}}, {{from: t, to: x}}, {{from: x, to: a}}]}}}}
double_spend: {{attacker: t, confirmations: 3, attempts: 4e4, risk: 100%}}
sweep: {{name: [a]}}
simulation: {{blocks: 1}})",
                       hub);
  };
  // The incomplete beta function at q = 0.2.
  const double connected = 2 * (std::pow(0.2, 3) * (1 + 3 * 0.8 + 6 * 0.64));
  check_estimate(success_of(run_point(star("x"))), connected, 0.005);
  CHECK(success_of(run_point(star("t")))->low > 2 * connected);
  Prepared prepared(R"(
miners: [{name: t}, {count: 6}]
chain: {block_interval: 1}
network:
  block_bytes: {base: 80}
  topology: {kind: random, nodes: 30, degree: 2, regions: internet-2019, draws: 1}
double_spend: {attacker: t, attempts: 16000})");
  const AttackPlan& plan = *inquiry_of<AttackPlan>(prepared.plan());
  const Attack& attack = plan.attacks[plan.asked];
  CHECK(attempt(plan.race, attack, 0, {}) == attempt(plan.race, attack, 0, {.shortcut = false}));
}

TEST_CASE("without a graph, blocks played many at a time give what events do") {
  const std::string delay = GENERATE("0", "30", "600", "2e4");
  const std::string terms =
      GENERATE("confirmations: 1", "confirmations: 70, head_start: 0", "give_up: 1",
               "confirmations: 40, give_up: 9, head_start: 3", "head_start: 9");
  CAPTURE(delay, terms);
  Prepared prepared(fmt::format(R"(
miners: [{{name: t, hash_power: 1}}, {{hash_power: 4, delay: {0}}}, {{count: 2, delay: 200}},
         {{hash_power: 2, delay: {0}}}]
simulation: {{blocks: 1, replications: 1}}
sweep: {{name: [a]}}
double_spend: {{attacker: t, attempts: 2000, risk: 100%, {1}}})",
                                delay, terms));
  const AttackPlan& plan = *inquiry_of<AttackPlan>(prepared.plan());
  const Attack& attack = plan.attacks.at(plan.asked);
  const Weights weights = attempt(plan.race, attack, 3, {});
  CHECK(weights.sum > 0);
  CHECK(weights == attempt(plan.race, attack, 3, {.shortcut = false}));
}

TEST_CASE("attempts at very many confirmations give the exact chance") {
  const auto result = run_point(attack_by(0.499, "confirmations: 93000, attempts: 1500"));
  const double exact = boost::math::ibeta(93'000.0, 0.5, 4 * 0.499 * 0.501);
  CHECK(result.of("success").refined == Approx(exact).epsilon(1e-7));
  check_estimate(success_of(result), exact, 0.15 * exact);
}

TEST_CASE("confirmations that only theory reaches are needed, but not attempted") {
  Prepared prepared(R"(
miners: [{name: t, hash_power: 49.5%}, {hash_power: rest}]
double_spend: {attacker: t})");
  const AttackPlan& plan = *inquiry_of<AttackPlan>(prepared.plan());
  CHECK(plan.needed.most == std::ceil(boost::math::ibeta_inva(0.5, 4 * 0.495 * 0.505, 1e-3)));
  CHECK(plan.curve.back().confirmations == 10);
}

TEST_CASE("with delays, the simulation narrows down the confirmations needed") {
  const auto needed = [](const std::string& miners) {
    return run_point(
        fmt::format("miners: [{{name: t, hash_power: 20%}}, {}]\nnetwork: {{base_delay: "
                    "300}}\nsimulation: {{blocks: 1}}\n"
                    "double_spend: {{attacker: t}}\nsweep: {{name: [a]}}",
                    miners));
  };
  const auto bound = *models::confirmations_for(
      1e-3, [](auto z) { return models::double_spend_chance(0.2, 0.5, {z}); });
  CHECK(needed("{count: 400, hash_power: rest}").of("confirmations_needed").formula == bound);
  CHECK(needed("{hash_power: rest}").of("confirmations_needed").formula == 13);
  const auto pools = needed("{count: 2, hash_power: rest}");
  CHECK(attack_in(pools).needed.from == "simulation");
  CHECK(pools.of("confirmations_needed").formula > 13);
  CHECK(pools.of("confirmations_needed").formula < bound);
}

TEST_CASE("forks are counted apart as far as an honest miner had adopted them") {
  const double gamma = GENERATE(0.0, 1.0);
  const auto result =
      run_point(fmt::format("miners: [{{hash_power: 3, strategy: selfish, gamma: {}}}, {{count: "
                            "7}}]\nsimulation: {{blocks: 2e5, warmup: 0}}",
                            gamma));
  // Eyal and Sirer's chain: the chance of agreement, and from there of each outcome of a race.
  const double q = 0.3;
  const double p = 0.7;
  const double agreed = (1 - 2 * q) / (2 * q * q * q - 4 * q * q + 1);
  const RunResult& run = *result.run;
  if (gamma == 0) {
    check_estimate(deep_forks_in(result).all[0].per_block, agreed * q, 0.002);
    check_estimate(deep_forks_in(result).adopted[0].per_block, agreed * (q * q + q * p * q), 0.002);
    check_estimate(deep_forks_in(result).adopted[1].per_block, agreed * q * q * q, 0.001);
    check_estimate(deep_forks_in(result).adopted[1].seconds, 600 / (agreed * q * q * q), 1500);
  } else {
    // Every honest block of a tie is left at once, and no withheld one is lost.
    CHECK(deep_forks_in(result).adopted[0].count == run.found - run.won);
    CHECK(deep_forks_in(result).adopted[1].count == 0);
  }
}

TEST_CASE("a lost tie was adopted if it reached an honest miner first") {
  const auto [direct, adopted] =
      GENERATE(table<std::string, bool>({{"0.2", false}, {"0.4", true}}));
  const auto result = run_point(fmt::format(R"(
miners: [{{name: s, strategy: selfish}}, {{name: a}}, {{name: b}}]
network: {{topology: {{links: [{{from: a, to: s, latency: 0.1}}, {{from: s, to: b, latency: 0.2}}, {{from: a, to: b, latency: {}}}]}}}}
chain: {{block_interval: 1e7}}
simulation: {{blocks: 2000}})",
                                            direct));
  CHECK((deep_forks_in(result).adopted[0].count == deep_forks_in(result).all[0].count) == adopted);
}

TEST_CASE("the first depth that was not seen has Poisson's upper bound") {
  const auto result = run_point(
      "miners: [{count: 9, delay: 2}]\nchain: {orphaning: longest_chain}\nsimulation: {blocks: "
      "1e4}");
  REQUIRE(deep_forks_in(result).all.size() == deepest(*deep_forks_in(result).depths) + 1);
  check_estimate(deep_forks_in(result).all.front().per_block, 8.0 / 9 * 2 / 600, 0.0007);
  CHECK(deep_forks_in(result).all.back().count == 0);
  CHECK(deep_forks_in(result).all.back().per_block.high == Approx(-std::log(0.025) / 160'000));
  CHECK(deep_forks_in(result).adopted.front().count == deep_forks_in(result).all.front().count);
}

}  // namespace hashrace::sim
