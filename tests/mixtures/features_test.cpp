// Every pair of features has an entry in the table, and does what that says.
#include "sim/scenario/features.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tests/mixtures/invariants.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

const std::map<Feature, std::vector<Override>> samples{
    {Feature::window, {{"chain.orphaning=window"}}},
    {Feature::market, {{"market.pricing=uniform"}}},
    {Feature::fork_market, {{"market.model=forks"}}},
    {Feature::gradient, {{"market.method=gradient"}}},
    {Feature::graph, {{"network.topology.kind=ring"}}},
    {Feature::drawn_hops,
     {{"network.topology.kind=ring"}, {"network.topology.latency={exponential: 1s}"}}},
    {Feature::retarget, {{"chain.retarget={}"}}},
    {Feature::schedule, {{"miners.c.schedule=[{at: 1h, hash_power: 2}]"}}},
    {Feature::hop, {{"chain.retarget={}"}, {"miners.c.hop={}"}}},
    {Feature::uncles, {{"chain.uncles={}"}}},
    {Feature::withholding, {{"miners.a.strategy=selfish"}}},
    {Feature::optimal, {{"miners.a.strategy=optimal"}, {"miners.a.truncation=6"}}},
    {Feature::gamma, {{"miners.a.strategy=selfish"}, {"miners.a.gamma=0.5"}}},
    {Feature::rivals, {{"miners.a.strategy=selfish"}, {"miners.b.strategy=selfish"}}},
    {Feature::real_work, {{"simulation.work=sha256"}, {"simulation.difficulty=20"}}},
    {Feature::precision, {{"simulation.precision=50%"}, {"simulation.max_replications=3"}}},
    {Feature::deviations, {{"deviations={vary: transactions, factors: [2], miners: [d]}"}}},
    {Feature::double_spend, {{"double_spend={attacker: d, confirmations: 1, attempts: 20}"}}},
    {Feature::demands,
     {{"market.pricing=fixed"},
      {"market.price=90"},
      {"miners.a.demand=10"},
      {"miners.b.demand=20"},
      {"miners.c.demand=20"},
      {"miners.d.demand=30"}}},
    {Feature::game, {{"game={blocks: 100, tolerance: 50%}"}}},
    {Feature::hypothesis, {{"hypothesis.share=alpha"}}},
    {Feature::cost, {{"miners.d.cost=9000"}}},
    {Feature::luck, {{"luck.period=1h"}}}};

bool is_on(Feature feature, const Plan& plan) {
  const FeatureInfo& info = features()[static_cast<std::size_t>(feature)];
  const Scenario& scenario = *plan.scenario;
  if (feature == Feature::drawn_hops) return plan.roster.network->graph.is_random();
  if (info.is_on != nullptr) return info.is_on(scenario);
  return std::ranges::any_of(scenario.groups,
                             [&](auto& group) { return info.is_on_for(group, scenario); });
}

/// The error, or else the notes of a sound result that has both features.
std::pair<bool, std::string> outcome_of(Feature a, Feature b) {
  // The optimal strategy replaces the selfish one that the others bring.
  if (a == Feature::optimal) std::swap(a, b);
  std::vector<Override> both = samples.at(a);
  std::ranges::copy(samples.at(b), std::back_inserter(both));
  try {
    Prepared prepared(
        "miners: [{name: a}, {name: b}, {name: c}, {name: d, transactions: 200}]\n"
        "preset: paper\nsimulation: {blocks: 50, warmup: 0, replications: 2}",
        both);
    CHECK(is_on(a, prepared.plan()));
    CHECK(is_on(b, prepared.plan()));
    const StudyResult result = prepared.experiment.run();
    check_result(prepared.study, result);
    return {true, fmt::format("{}", fmt::join(result.points.front().notes, "\n"))};
  } catch (const InputError& error) {
    return {false, error.what()};
  }
}

void list_switches(const KeySet& set, const std::string& prefix, std::vector<std::string>& paths) {
  for (const Key& key : set.keys) {
    const std::string path = prefix + std::string(key.name);
    if (key.enables) paths.push_back(path);
    const KeySet* inner = key.items != nullptr ? key.items : key.section;
    if (inner != nullptr) list_switches(*inner, path + ".", paths);
  }
}

}  // namespace

TEST_CASE("each pair of features does what the table says") {
  for (std::size_t i = 0; i < features().size(); ++i) {
    REQUIRE(static_cast<std::size_t>(features()[i].feature) == i);
    for (const FeatureInfo& other : features().first(i)) {
      CAPTURE(features()[i].title, other.title);
      const Meeting& meeting = meeting_of(features()[i].feature, other.feature);
      const auto [ran, said] = outcome_of(other.feature, features()[i].feature);
      CAPTURE(said);
      CHECK(ran == (meeting.outcome == Outcome::works || meeting.outcome == Outcome::noted));
      CHECK((meeting.outcome == Outcome::works) == meeting.words.empty());
      if (meeting.outcome != Outcome::works) {
        CHECK_THAT(said, has(std::string(meeting.words.substr(0, meeting.words.find(';')))));
        continue;
      }
      CHECK_THAT(said, !has("no effect"));
      for (const Meeting& each : meetings()) {
        if (each.outcome == Outcome::noted) CHECK_THAT(said, !has(std::string(each.words)));
      }
    }
  }
}

TEST_CASE("each section that turns something on is a feature") {
  std::vector<std::string> paths;
  list_switches(scenario_keys(), "", paths);
  CHECK(paths.size() >= 7);
  for (const std::string& path : paths) {
    CAPTURE(path);
    // Compact blocks are a graph's, and matter to others only as hops that are drawn.
    if (path != "network.relay.compact")
      CHECK(std::ranges::count(features(), path, &FeatureInfo::key) > 0);
  }
}

TEST_CASE("a double spend beside real work has the chance that it has beside sampled work") {
  const std::string scenario =
      "miners: [{name: t, hash_power: 3}, {hash_power: 7}]\ndouble_spend: {attacker: t, attempts: "
      "2e4}\nsimulation: {blocks: 20, replications: 2, work: sha256, difficulty: 50}";
  const PointResult result = run_point(scenario);
  check_estimate(result.of("success").simulated, 0.1564496, 0.006);
  CHECK(result.run->hashes > 0);
}

}  // namespace hashrace::sim
