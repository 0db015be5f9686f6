// Every pair of features runs, unless one of them needs the other to be off.
#include "sim/scenario/features.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tests/mixtures/invariants.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

const std::map<std::string_view, std::vector<Override>> samples{
    {"window", {{"chain.orphaning=window"}}},
    {"market", {{"market.pricing=uniform"}}},
    {"fork_market", {{"market.model=forks"}}},
    {"gradient", {{"market.method=gradient"}}},
    {"budget", {{"market.min_demand=0.1"}, {"miners.c.budget=2000"}}},
    {"own_prices", {{"market.pricing=discriminatory"}}},
    {"competition", {{"market.providers=[{cost_rate: 0.05, count: 2}]"}}},
    {"provider_lag", {{"market.providers=[{cost_rate: 0.05}, {cost_rate: 0.05, lag: 20s}]"}}},
    {"graph", {{"network.topology.kind=ring"}}},
    {"random_latency",
     {{"network.topology.kind=ring"}, {"network.topology.latency={exponential: 1s}"}}},
    {"retarget", {{"chain.retarget={}"}}},
    {"schedule", {{"miners.c.schedule=[{at: 1h, strategy: honest}]"}}},
    {"power_schedule", {{"miners.c.schedule=[{at: 1h, hash_power: 2}]"}}},
    {"false_timestamps", {{"chain.retarget={}"}, {"miners.c.timestamps=latest"}}},
    {"hop", {{"chain.retarget={}"}, {"miners.c.hop={}"}}},
    {"ties", {{"chain.ties=random"}}},
    {"lag", {{"miners.c.lag=20s"}}},
    {"uncles", {{"chain.uncles={}"}}},
    {"withholding", {{"miners.a.strategy=selfish"}}},
    {"optimal", {{"miners.a.strategy=optimal"}, {"miners.a.truncation=6"}}},
    {"gamma", {{"miners.a.strategy=selfish"}, {"miners.a.gamma=0.5"}}},
    {"rivals", {{"miners.a.strategy=selfish"}, {"miners.b.strategy=selfish"}}},
    {"real_work", {{"simulation.work=sha256"}, {"simulation.difficulty=20"}}},
    {"precision", {{"simulation.precision=50%"}, {"simulation.max_replications=3"}}},
    {"deviations", {{"deviations={vary: transactions, factors: [2], miners: [d]}"}}},
    {"double_spend", {{"double_spend={attacker: d, confirmations: 1, attempts: 20}"}}},
    {"demands",
     {{"market.pricing=fixed"},
      {"market.price=90"},
      {"miners.a.demand=10"},
      {"miners.b.demand=20"},
      {"miners.c.demand=20"},
      {"miners.d.demand=30"}}},
    {"game", {{"game={blocks: 100, tolerance: 50%}"}}},
    {"hypothesis", {{"hypothesis.share=alpha"}}},
    {"cost", {{"miners.d.cost=9000"}}},
    {"find",
     {{"find={key: network.base_delay, between: [1s, 60s], where: chain.stale_rate, equals: 5%}"}}},
    {"luck", {{"luck.period=1h"}}}};

const std::vector<Feature>& features() { return catalogue().vocabulary.features; }

bool is_on(const Feature& feature, const Scenario& scenario) {
  if (feature.is_on_for == nullptr)
    return feature.is_on != nullptr ? feature.is_on(scenario) : scenario.gives(feature.key);
  return std::ranges::any_of(scenario.groups,
                             [&](auto& group) { return feature.is_on_for(group, scenario); });
}

/// Its own name, and those of the features that its sample turns on too.
std::vector<std::string_view> brought_by(std::string_view name) {
  static const std::multimap<std::string_view, std::string_view> more{
      {"fork_market", "market"},        {"gradient", "market"},    {"demands", "market"},
      {"random_latency", "graph"},      {"hop", "retarget"},       {"optimal", "withholding"},
      {"gamma", "withholding"},         {"rivals", "withholding"}, {"power_schedule", "schedule"},
      {"false_timestamps", "retarget"}, {"budget", "market"},      {"own_prices", "market"},
      {"demands", "own_prices"},        {"competition", "market"}, {"provider_lag", "market"},
      {"provider_lag", "competition"}};
  std::vector names{name};
  for (auto [each, end] = more.equal_range(name); each != end; ++each)
    names.push_back(each->second);
  return names;
}

/// The needs that the two samples together leave unmet.
std::vector<const Need*> unmet_needs(const Feature& a, const Feature& b) {
  std::vector<std::string_view> on = brought_by(a.name);
  std::ranges::copy(brought_by(b.name), std::back_inserter(on));
  std::vector<const Need*> unmet;
  for (const Feature& feature : features()) {
    for (const Need& need : feature.needs) {
      if (std::ranges::count(on, feature.name) > 0 &&
          std::ranges::find_first_of(on, need.without) != on.end())
        unmet.push_back(&need);
    }
  }
  return unmet;
}

struct Attempted {
  std::optional<Study> study;  ///< unless it was refused
  std::string said;            ///< the error, or else the notes
};

Attempted try_together(const Feature& first, const Feature& second) {
  // The optimal strategy replaces the selfish one that the others bring.
  const auto [a, b] = first.name == "optimal" ? std::pair(second.name, first.name)
                                              : std::pair(first.name, second.name);
  std::vector<Override> both = samples.at(a);
  std::ranges::copy(samples.at(b), std::back_inserter(both));
  try {
    Prepared prepared(
        "miners: [{name: a}, {name: b}, {name: c}, {name: d, transactions: 200}]\n"
        "preset: paper\nsimulation: {blocks: 50, warmup: 0, replications: 2}",
        both);
    for (const Feature* each : {&first, &second}) {
      CHECK((each->name == "random_latency" ? prepared.plan().roster.network->graph.is_random()
                                            : is_on(*each, prepared.study.points[0])));
    }
    const StudyResult result = prepared.experiment.run();
    check_result(prepared.study, result);
    return {prepared.study, fmt::format("{}", fmt::join(result.points.front().notes, "\n"))};
  } catch (const InputError& error) {
    return {std::nullopt, error.what()};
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

TEST_CASE("each pair of features runs, or is refused or noted as their needs say") {
  for (std::size_t i = 0; i < features().size(); ++i) {
    for (const Need& need : features()[i].needs) {
      for (const std::string_view name : need.without) REQUIRE(samples.contains(name));
    }
    for (const Feature& other : std::span(features()).first(i)) {
      const std::vector<const Need*> unmet = unmet_needs(other, features()[i]);
      const Attempted outcome = try_together(other, features()[i]);
      CAPTURE(features()[i].title, other.title, outcome.said);
      const auto is_said = [&](const Need& need) {
        return outcome.said.find(need.words.substr(0, need.words.find(';'))) != std::string::npos;
      };
      const auto refuses = [](const Need* need) { return need->outcome != Outcome::noted; };
      if (std::ranges::any_of(unmet, refuses)) {
        CHECK_FALSE(outcome.study);
        CHECK(std::ranges::any_of(unmet,
                                  [&](auto* need) { return refuses(need) && is_said(*need); }));
        continue;
      }
      REQUIRE(outcome.study);
      if (unmet.empty()) CHECK_THAT(outcome.said, !has("no effect"));
      for (const Feature& feature : features()) {
        for (const Need& need : feature.needs) {
          CAPTURE(need.words);
          const bool due = std::ranges::count(unmet, &need) > 0 &&
                           (need.matters == nullptr || need.matters(outcome.study->points[0]));
          if (need.outcome == Outcome::noted) CHECK(is_said(need) == due);
        }
      }
    }
  }
}

TEST_CASE("each section that turns something on is a feature") {
  std::vector<std::string> paths;
  list_switches(catalogue().vocabulary.keys, "", paths);
  CHECK(paths.size() >= 7);
  for (const std::string& path : paths) {
    CAPTURE(path);
    // Compact blocks are a graph's, and matter to others only as hops that are drawn.
    if (path != "network.relay.compact")
      CHECK(std::ranges::count(features(), path, &Feature::key) > 0);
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

TEST_CASE("a race that breaks down is shown and stored beside every feature that it can have") {
  const std::string limits = GENERATE("[null]", "[null, 0s]", "[0s, null]");
  for (const auto& [name, sample] : samples) {
    CAPTURE(name, limits);
    std::vector<Override> overrides = sample;
    overrides.push_back({"chain.retarget.every=12"});
    overrides.push_back({"sweep.chain.retarget.warp_limit=" + limits});
    std::optional<Prepared> prepared;
    try {
      prepared.emplace(R"(
preset: paper
chain: {orphaning: longest_chain, timestamps: {median_of: 3}}
network: {base_delay: 1ms}
miners: [{name: a, timestamps: warp}, {name: b, timestamps: warp}, {name: c, timestamps: warp},
         {name: d, timestamps: warp}]
simulation: {blocks: 400, replications: 3, warmup: 0})",
                       overrides);
    } catch (const InputError&) {
      continue;  // the test of pairs has those
    }
    const StudyResult result = prepared->experiment.run();
    check_result(prepared->study, result);
    check_outputs(prepared->study, result);
    const PointResult& warped =
        limits.ends_with("0s]") ? result.points.front() : result.points.back();
    if (name != "real_work" && name != "false_timestamps")
      CHECK(found_at(warped, "chain.breakdown").contains("time"));
  }
}

}  // namespace hashrace::sim
