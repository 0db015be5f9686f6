// A double spend beside a difficulty rule.
#include <fmt/format.h>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

constexpr double bitcoins_pace = 2016.0 / 2014;

double held_in(const PointResult& result) {
  return found_at(result, "double_spend").at("held_difficulty");
}

}  // namespace

TEST_CASE("a held difficulty makes up for the delay of very many miners") {
  // Their chain takes a delay and the time between finds for each block. The longer of these
  // delays is beyond the theory of forks.
  const double delay = GENERATE(0.0, 0.02, 0.6);
  const auto result = run_point(fmt::format(R"(
miners: [{{name: t, hash_power: 1%, cost: 7}}, {{count: 1000, hash_power: rest}}]
network: {{base_delay: {}}}
chain: {{retarget: {{}}, reward: 10}}
simulation: {{blocks: 1, replications: 2, warmup: 0}}
sweep: {{name: [a]}}
double_spend: {{attacker: t, confirmations: 2, give_up: 3, risk: 100%}})",
                                            600 * delay));
  const double level = held_in(result);
  CHECK(level == Approx(bitcoins_pace - delay).epsilon(delay == 0 ? 1e-12 : 0.02 * delay));
  const double truth = models::double_spend_chance(0.01, delay / level, {2, 1, 3});
  check_estimate(result.of("success").simulated, truth, 0.04 * truth, 0.001 * truth);
  CHECK(*result.of("duration").formula ==
        Approx(600 * level * *models::double_spend_times(0.01, {2, 1, 3})->success));
  CHECK(result.of("cost").simulated->mean == Approx(7 * level * result.of("work").simulated->mean));
}

TEST_CASE("a held difficulty makes up for a lag, and sets the time of an attack") {
  const auto with_lag = [](int lag) {
    return run_point(fmt::format(R"(
miners: [{{name: t, hash_power: 2, lag: {0}}}, {{hash_power: 8, lag: {0}}}]
chain: {{retarget: {{}}}}
simulation: {{blocks: 1, replications: 2, warmup: 0}}
sweep: {{name: [a]}}
double_spend: {{attacker: t, confirmations: 5, head_start: 6, risk: 100%}})",
                                 lag));
  };
  const auto result = with_lag(200);
  const double interval = 600 * held_in(result);
  CHECK(interval == Approx(600 * bitcoins_pace - 200).epsilon(0.008));
  check_estimate(result.of("duration").simulated, 5 * interval / 0.8 + 4 * 200, 50);
  CHECK_THROWS_WITH(with_lag(700), has("no long-run level"));
}

TEST_CASE("a held difficulty is the one at which the race itself finds blocks") {
  const auto [rule, network] = GENERATE(table<std::string, std::string>(
      {{"{algorithm: lwma}", "{}"},
       {"{algorithm: bitcoin, every: 10}", "{}"},
       {"{algorithm: digishield}", "{base_delay: 30}"},
       {"{algorithm: asert}", "{base_delay: 900}"},
       {"{algorithm: wtema}", "{topology: {kind: random, nodes: 12, degree: 3, latency: 250}}"}}));
  CAPTURE(rule, network);
  const auto result = run_point(fmt::format(R"(
miners: [{{name: t}}, {{count: 3, hash_power: 3}}]
network: {}
chain: {{retarget: {}}}
simulation: {{blocks: 2e4}}
sweep: {{name: [a]}}
double_spend: {{attacker: t, attempts: 16, risk: 100%}})",
                                            network, rule));
  const RunResult& run = *result.run;
  const double accepted = static_cast<double>(run.won) / static_cast<double>(run.found);
  CHECK(held_in(result) ==
        Approx(result.of("relative_interval").simulated->mean * accepted).epsilon(0.008));
}

}  // namespace hashrace::sim
