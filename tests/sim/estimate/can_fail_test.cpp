// No verdict passes on a test that a large error would pass too.
#include <fmt/format.h>

#include "sim/run/job.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::string spend_on(const std::string& network, const std::string& terms = "") {
  return fmt::format(
      "network: {}\nminers: [{{name: t, hash_power: 10%}}, {{name: p, count: 9, hash_power: "
      "rest}}]\ndouble_spend: {{attacker: t, attempts: 3e4{}}}\nsimulation: {{blocks: 1}}\n"
      "sweep: {{name: [a]}}",
      network, terms);
}

/// The verdict if every attempt had weighed `factor` times as much.
Verdict verdict_when_off_by(const std::string& yaml, double factor) {
  Prepared prepared(yaml);
  Plans plans(prepared.study, catalogue().planners);
  Totals totals(prepared.plan());
  for (const Tally& tally : perform({.count = 16}, plans, {}).tallies) totals.add(tally);
  auto& sums = totals.of_analyses.get<AttackPlan::Sums>();
  for (Weights& each : sums)
    each = {each.attempts, each.sum * factor, each.squares * factor * factor,
            each.largest * factor};
  return inquiry_of<AttackPlan>(prepared.plan())->validate(totals, 1).verdict;
}

Validation equilibrium_with(const std::string& market, const std::string& deviations) {
  return judged(
      run_point(fmt::format("miners: [{{price: 30}}, {{price: 30}}, {{price: 100}}]\nmarket: "
                            "{{pricing: fixed, "
                            "{}}}\ndeviations: {}\nsimulation: {{blocks: 1e5}}",
                            market, deviations)),
      equilibrium_verdict);
}

}  // namespace

TEST_CASE("on a graph, a double spend is bounded by the longest honest path") {
  const std::string ring = spend_on("{topology: {kind: ring, latency: 1s}}");
  // Without the attacker's node, the ring is a line of eight links.
  const Odds odds = attack_in(solve_point(ring)).curve.front().odds;
  CHECK(odds.most == Approx(models::double_spend_chance(0.1, 8.0 / 600, {odds.confirmations})));
  CHECK(verdict_when_off_by(ring, 1) == Verdict::agrees);
  CHECK(verdict_when_off_by(ring, 1.2) == Verdict::differs);
  CHECK(verdict_when_off_by(ring, 0.8) == Verdict::differs);
}

TEST_CASE("the bound on a double spend allows for giving up") {
  const std::string yaml = spend_on("{base_delay: 10s}", ", give_up: 2");
  CHECK(verdict_when_off_by(yaml, 1) == Verdict::agrees);
  CHECK(verdict_when_off_by(yaml, 1.3) == Verdict::differs);
}

TEST_CASE("a certain outcome is judged by the attempts too") {
  const std::string yaml = spend_on("{}", ", head_start: 7");
  CHECK(verdict_when_off_by(yaml, 1) == Verdict::agrees);
  CHECK(verdict_when_off_by(yaml, 0.5) == Verdict::differs);
}

TEST_CASE("a double spend with no upper bound, or a far one, does not agree") {
  const auto [network, words] = GENERATE(table<std::string, std::string>(
      {{"{topology: {kind: ring, latency: 20min}}", "no upper bound"},
       {"{topology: {kind: ring, latency: {exponential: 5s}}}", "times apart"}}));
  const Validation verdict =
      judged(run_point(spend_on(network, ", risk: 1")), double_spend_verdict);
  CHECK(verdict.verdict == Verdict::inconclusive);
  CHECK_THAT(verdict.summary, has(words) && has("not tested"));
}

TEST_CASE("a theory says what its wide band leaves untested") {
  const auto summary_of = [](const std::string& more) {
    const Validation verdict = judged(
        run_point("miners: [{count: 5}]\nsimulation: {blocks: 1e4}\n" + more), theory_verdict);
    CHECK(verdict.verdict == Verdict::agrees);
    return verdict.summary;
  };
  CHECK_THAT(summary_of("network: {base_delay: 500s}\nchain: {uncles: {}}"),
             has("would have missed an overall stale rate between") &&
                 has("Uncles and their rewards are not tested"));
  CHECK_THAT(summary_of("network: {topology: {kind: ring, latency: {exponential: 5s}}}"),
             has("own stale rates are not tested"));
  CHECK_THAT(summary_of("network: {base_delay: 15s}\nchain: {orphaning: longest_chain}"),
             has("would have caught") && !has("untested"));
}

TEST_CASE("an equilibrium holds only if each demand could have been shown wrong both ways") {
  CHECK(equilibrium_with("min_demand: 1", "{factors: [0.5, 2]}").verdict == Verdict::agrees);
  for (const char* deviations : {"{factors: [0.5]}", "{factors: [0.9999, 1.0001]}",
                                 "{factors: [0.5, 2], tolerance: 100%}"}) {
    const Validation verdict = equilibrium_with("min_demand: 1", deviations);
    CHECK(verdict.verdict == Verdict::inconclusive);
    CHECK_THAT(verdict.summary, has("is not tested"));
  }
  // At over twice the others' price, the third buys nothing.
  const Validation some = equilibrium_with("min_demand: 0", "{factors: [0.5, 2]}");
  CHECK(some.verdict == Verdict::agrees);
  CHECK_THAT(some.summary, has("'miner-3' would gain by entering is not tested"));
  CHECK(equilibrium_with("min_demand: 0", "{miners: [miner-3]}").verdict == Verdict::inconclusive);
  CHECK(equilibrium_with("min_demand: 5, max_demand: 5", "{}").verdict == Verdict::agrees);
}

}  // namespace hashrace::sim
