// What follows from the declarations. The JSON Schema is tested in tests/tools/test_schema.py.
#include <nlohmann/json.hpp>

#include "sim/analysis/catalogue.hpp"
#include "sim/scenario/rule_keys.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::sim {
namespace {

void check_declarations(const KeySet& set) {
  for (const Key& key : set.keys) {
    CAPTURE(set.name, key.name);
    CHECK(set.find(key.name) == &key);
    CHECK((key.section != nullptr || !key.help.empty()));
    if (key.section != nullptr) check_declarations(*key.section);
    if (key.items != nullptr) check_declarations(*key.items);
  }
}

struct Toy {
  std::string_view name;
  std::span<const Parameter> parameters;
};

}  // namespace

TEST_CASE("each key has help, and a name of its own in its section") {
  check_declarations(catalogue().vocabulary.keys);
}

TEST_CASE("an axis is labelled by its key, whatever the miner's name") {
  const auto [path, label] = GENERATE(table<std::string, std::string>({
      {"chain.retarget.every", "Retarget period|period|blocks"},
      {"miners.BTC.com.gamma", "Tie parameter γ|γ|"},
      {"miners.a.transactions.mean", "Mean block size|mean|transactions"},
      {"miners.a.transactions.count", "Number of miners|count|"},
      {"miners.file.delay", "Delay τ|delay|s"},
      {"network.topology.links.0.bandwidth", "Link bandwidth|bandwidth|bit/s"},
      {"network.topology.regions.0.latency.count",
       "network.topology.regions.0.latency.count|count|s"},
      {"simulation.work", "simulation.work|work|"},
  }));
  const Axis axis{path};
  const auto [name, brief, unit] = label_of(axis.path, catalogue().vocabulary.keys);
  CHECK(std::string(name) + "|" + std::string(brief) + "|" + std::string(unit) == label);
}

TEST_CASE("rules that share a parameter's name keep their own bounds and defaults") {
  const Parameter few[]{{"window", {Quantity::count, 1, 9}, "", {}, 5}};
  const Parameter many[]{{"window", {Quantity::count, 10, 99}, "", {}, 50},
                         {"eager", {Quantity::flag}, "", {}, 0}};
  const Toy toys[]{{"plain"}, {"short", few}, {"long", many}};
  const Toy* const rules[]{&toys[0], &toys[1], &toys[2]};
  const KeyTable<Chosen<Toy>> keys(
      "", "", {rule_choice<Chosen<Toy>, Toy>({"rule"}, std::identity(), rules)});
  const auto outcome = [&](const std::string& yaml) {
    Diagnostics diagnostics;
    Findings findings{diagnostics, keys};
    const NodePtr map = parse_setting("x=" + yaml, "test", keys, diagnostics).value;
    Chosen<Toy> chosen;
    keys.read({findings, map.get(), "", keys, map->where}, chosen, {});
    diagnostics.throw_if_errors();
    Json json;
    keys.write(json, chosen, {});
    return findings.unused.empty() ? json.dump() : findings.unused.front().message;
  };
  CHECK(outcome("{rule: short}") == R"({"rule":"short","window":5})");
  CHECK(outcome("{rule: long, eager: true}") == R"({"rule":"long","window":50,"eager":true})");
  CHECK_THROWS_WITH(outcome("{rule: short, window: 10}"), has("from 1 to the limit of 9"));
  CHECK_THAT(outcome("{window: 3}"), has("only with 'rule: short' or 'rule: long'"));
}

}  // namespace hashrace::sim
