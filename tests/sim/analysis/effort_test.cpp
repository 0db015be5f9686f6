#include <fmt/format.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::string timed_attack(double share, const std::string& keys, const std::string& rest = "") {
  return fmt::format(
      "miners: [{{name: t, hash_power: {}%, cost: 7}}, {{count: 20, hash_power: rest}}]\n"
      "sweep: {{name: [a]}}\nsimulation: {{blocks: 1, replications: 2}}\n"
      "chain: {{reward: 1e4}}\ndouble_spend: {{attacker: t, {}}}\n{}",
      100 * share, keys, rest);
}

}  // namespace

TEST_CASE("timed attempts give the tabulated duration, work and cost") {
  const auto [share, keys, duration, work] = GENERATE(table<double, std::string, double, double>(
      {{0.3, "give_up: 3", 12.820, 1.9674},
       {0.3, "risk: 50%", 14.055, 0},
       {0.4, "confirmations: 10, head_start: 0, give_up: 5", 23.127, 5.6334},
       {0.6, "confirmations: 10", 27.669, 16.601},
       {0.2, "confirmations: 4, head_start: 5", 4 / 0.8, 1}}));
  CAPTURE(keys);
  const PointResult result = run_point(timed_attack(share, keys));
  check_estimate(result.of("duration").simulated, 600 * duration, 600 * duration * 0.02);
  CHECK(*result.of("duration").formula == Approx(600 * duration).epsilon(5e-5));
  for (const auto& [name, factor] : {std::pair{"work", 1}, {"cost", 7}}) {
    const Value value = result.of(name);
    if (work > 0) check_estimate(value.simulated, factor * work, factor * work * 0.025);
    CHECK(value.simulated.has_value() == (work > 0));
    CHECK(value.formula.value_or(0) == Approx(factor * work).epsilon(5e-5));
  }
}

TEST_CASE("with a delay, the confirmations come as slowly as the honest chain grows") {
  // Very many miners add a block in 1/p + x intervals, and need no delay before the first.
  const PointResult result = run_point(
      "miners: [{name: t, hash_power: 20%}, {count: 2000, hash_power: rest}]\n"
      "network: {base_delay: 300}\nsimulation: {blocks: 1, replications: 2}\nsweep: {name: [a]}\n"
      "double_spend: {attacker: t, confirmations: 5, head_start: 6, risk: 100%}");
  check_estimate(result.of("duration").simulated, 600 * (5 / 0.8 + 4 * 0.5), 60, 1);
}

TEST_CASE("weights leave the duration as plain attempts give it, with or without the fast path") {
  const std::string network = GENERATE("network: {base_delay: 200}",
                                       "network: {topology: {kind: ring, degree: 2, latency: 60}}");
  Prepared prepared(timed_attack(0.3, "confirmations: 3, give_up: 4, attempts: 1e5", network));
  const AttackPlan& plan = *inquiry_of<AttackPlan>(prepared.plan());
  REQUIRE(plan.effort.attacks.size() == 2);
  core::Estimator estimator(true);
  std::vector<core::Estimate> durations;
  for (const Attack& attack : plan.effort.attacks) {
    const auto timed = [&](bool shortcut) {
      return time_attempts(plan.race, attack, durations.size(), {.shortcut = shortcut})
          .of_successes;
    };
    const core::RatioSums sums = timed(true);
    CHECK(sums.y == Approx(timed(false).y).epsilon(1e-9));
    durations.push_back(*estimator.ratio(sums));
  }
  check_estimate(durations[0], durations[1].mean, 0.9, (durations[1].high - durations[1].low) / 4);
}

TEST_CASE("in a market an attempt costs what the attacker pays for that time") {
  const PointResult result = solve_point(
      "market: {pricing: fixed, price: 5}\nminers: [{name: t, demand: 60}, {demand: 40}]\n"
      "double_spend: {attacker: t, confirmations: 10}");
  CHECK(*result.of("cost").formula == Approx(5 * 60 * 27.669).epsilon(5e-5));
}

TEST_CASE("an even race is not timed, and a note says so") {
  const PointResult result = run_point(timed_attack(0.5, "attempts: 100"));
  CHECK_FALSE(result.of("duration").simulated);
  CHECK_FALSE(result.of("duration").formula);
  CHECK_THAT(result.notes.back(), has("too long to be timed"));
}

}  // namespace hashrace::sim
