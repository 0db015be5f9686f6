// Policies from tables, in the engine.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "models/mining.hpp"
#include "sim/scenario/policies.hpp"
#include "tests/support/experiments.hpp"
#include "tests/support/policies.hpp"

namespace hashrace::sim {
namespace {

std::string race_with_table(const std::string& csv, double power, double gamma,
                            const std::string& more) {
  return fmt::format(
      "miners: [{{name: a, hash_power: {}%, strategy: table, policy: t.csv, gamma: {}}}, "
      "{{count: 2, hash_power: rest}}]\nfiles: {{t.csv: {}}}\n{}",
      power, gamma, Json(csv).dump(), more);
}

}  // namespace

TEST_CASE("Eyal and Sirer's strategy as a table plays the very race of the selfish strategy") {
  const std::string table = race_with_table(policy_csv(selfish_policy(150)), 35, 0.5,
                                            "simulation: {blocks: 2e5, warmup: 300}");
  const PointResult result = run_point(table);
  check_estimate(result.of("share", 0).simulated, models::selfish_share(0.35, 0.5), 0.004);
  CHECK(result.of("share", 0).theory->value == Approx(models::selfish_share(0.35, 0.5)));
  CHECK(judged(result, theory_verdict).verdict == Verdict::agrees);
  CHECK(*result.of("shortfall", 0).formula ==
        Approx(0.430177 - models::selfish_share(0.35, 0.5)).margin(1e-4));
  CHECK(play(Prepared(table).race(), 0) ==
        play(Prepared(table, {{"miners.a.strategy=selfish"}, {"miners.a.policy=null"}}).race(), 0));
}

TEST_CASE("each point of a sweep has the theory of its own table, hash share and gamma") {
  const std::array policies{selfish_policy(12), selfish_policy(12, true)};
  Prepared sweep(fmt::format(
      "miners: [{{name: a, strategy: table}}, {{hash_power: rest}}]\nfiles: {{s: {}, l: {}}}\n"
      "sweep: {{miners.a.policy: [s, l], miners.a.hash_power: [25%, 40%], miners.a.gamma: [0, 1], "
      "network.base_delay: [0s, 1s]}}",
      Json(policy_csv(policies[0])).dump(), Json(policy_csv(policies[1])).dump()));
  REQUIRE(sweep.study.points.size() == 16);
  for (std::size_t point = 0; point < 16; ++point) {
    const Plan& plan = sweep.experiment.plan(point);
    const Deviant& deviant = plan.race.deviants.front();
    const auto expected = models::policy_yield(policies[plan.scenario->groups[0].policy == "l"],
                                               plan.race.hash_shares[0], *deviant.gamma);
    CHECK(deviant.theory.yield->share == expected.yield.share);
    CHECK(deviant.theory.policy == plan.strategy_values(0).policy);
  }
}

TEST_CASE("the written optimum meets its own share, and plays as the optimum does anywhere") {
  const std::string csv = optimal_policy_csv("35%", "0.5", "");
  const PointResult result = run_point(race_with_table(csv, 35, 0.5, "simulation: {blocks: 2e5}"));
  check_estimate(result.of("share", 0).simulated, 0.430177, 0.004);
  CHECK(*result.of("shortfall", 0).formula == 0);

  const std::string more =
      GENERATE("network: {base_delay: 60s}", "chain: {retarget: {algorithm: asert}, uncles: {}}",
               "network: {topology: {kind: ring, nodes: 9, latency: {exponential: 9s}}}");
  CAPTURE(more);
  const std::string table =
      race_with_table(csv, 35, 0.5, more + "\nsimulation: {blocks: 3000, warmup: 300}");
  CHECK(play(Prepared(table).race(), 0) ==
        play(Prepared(table, {{"miners.a.strategy=optimal"}, {"miners.a.policy=null"}}).race(), 0));
}

TEST_CASE("any table gets the share of its chain, on the fast paths too") {
  core::Random random(2, core::Purpose::ties);
  int lingering = 0;
  for (std::size_t trial = 0; trial < 12; ++trial) {
    const double power = 15 + random.below(50);
    const double gamma = 0.25 * random.below(5);
    const std::string csv = policy_csv(random_policy(random, 1 + trial % 5));
    CAPTURE(trial, power, gamma, csv);
    Prepared prepared(race_with_table(csv, power, gamma, "simulation: {blocks: 7e4}"));
    lingering += prepared.race().deviants[0].may_trail ? 1 : 0;
    CHECK(play(prepared.race(), 0) == play(prepared.race(), 0, {.shortcut = false}));
    const PointResult result = prepared.experiment.run().points[0];
    check_estimate(result.of("share", 0).simulated, result.of("share", 0).theory->value, 0.008);
    check_estimate(result.of("stale_rate").simulated, result.of("stale_rate").theory->value, 0.008);
  }
  CHECK(lingering >= 3);
}

TEST_CASE("past its longest branch a table overrides if it can, and otherwise adopts") {
  // It waits for a second block. With none of the rival's it then publishes one; against one it
  // overrides with both, and against two it gives up.
  const std::string csv = "own,rival,after,action\n1,0,,wait\n0,1,,adopt\n1,1,,wait\n";
  Race race = Prepared(race_with_table(csv, 40, 0, "")).race();
  const auto move_at = [&](Height own, Height rival) {
    struct Fixed final : History {
      Branches lengths;
      Branches branches(BlockId /*own*/, BlockId /*rival*/) const override { return lengths; }
    } history;
    history.lengths = {own, rival};
    return race.deviants[0].player(
        {.lead = static_cast<double>(own) - static_cast<double>(rival), .history = &history});
  };
  CHECK(move_at(1, 1) == Move::wait);
  CHECK(move_at(2, 1) == Move::overtake);
  CHECK(move_at(1, 2) == Move::concede);
  CHECK(move_at(2, 2) == Move::concede);
}

TEST_CASE("a table with gaps gets a note only where the race can leave its chain") {
  const std::string csv = "own,rival,after,action\n1,0,,override\n0,1,,adopt\n";
  CHECK(solve_point(race_with_table(csv, 40, 0, "")).notes.empty());
  CHECK_THAT(solve_point(race_with_table(csv, 40, 0, "network: {base_delay: 9s}")).notes.at(0),
             has("states that its table has no row for"));
}

}  // namespace hashrace::sim
