// Property: a resolved scenario, written and read again, is the same scenario.
#include <rapidcheck.h>

#include <nlohmann/json.hpp>

#include "sim/analysis/catalogue.hpp"
#include "sim/scenario/resolved.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::sim {
namespace {

int any_below(int bound) { return *rc::gen::resize(100, rc::gen::inRange(0, bound)); }
bool perhaps() { return any_below(2) == 1; }

/// With all its digits in use, over several orders of magnitude.
double any_amount() { return (1 + any_below(1'000'000)) / 7.0 * std::pow(10, any_below(12) - 11); }

std::string any_name(int index) {
  const std::vector<std::string> names{"null",  "010",     "1e3",    "true",     "a: b", "#x",
                                       "'\"\\", "BTC.com", "矿池😀", " padded ", "<<",   "a\nb",
                                       "~",     "=1+1",    "*",      "0,5"};
  return names.at((any_below(4) * 4 + index) % names.size());
}

Json any_topology(int miners) {
  Json topology;
  const int kind = any_below(6);
  topology["kind"] = keys::kinds.at(kind);
  if (kind == 0)
    topology["links"][0] = {{"from", any_name(0)}, {"to", any_name(1)}, {"latency", any_amount()}};
  if (kind > 0 && perhaps()) topology["nodes"] = 3 * miners + any_below(50);
  if (kind > 0) topology["latency"] = any_amount();
  if (perhaps()) topology["draws"] = 1 + any_below(9);
  if (perhaps()) topology["bandwidth"] = 1 + any_amount();
  if (perhaps()) topology["regions"] = "internet-2019";
  if (const std::string name = any_name(3); perhaps()) {
    topology["regions"] = Json::array({{{"name", name}, {"latency", {{name, any_amount()}}}}});
  }
  return topology;
}

Json any_scenario() {
  Json json;
  json["name"] = any_name(any_below(4));
  json["seed"] = *rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>());
  json["chain"]["block_interval"] = 1 + any_amount();
  json["network"]["base_delay"] = any_amount();
  const bool paper = perhaps();
  if (paper) json["preset"] = "paper";
  if (!paper) json["network"]["delay_per_transaction"] = any_amount();
  if (perhaps()) json["chain"]["retarget"]["every"] = 2 + any_below(3000);
  if (perhaps()) json["simulation"] = {{"work", "sha256"}, {"precision", 1 / (2 + any_amount())}};
  if (perhaps()) json["simulation"]["warmup"] = any_below(3);
  const bool market = perhaps();
  if (market) json["market"] = {{"pricing", "discriminatory"}, {"cost_rate", any_amount()}};
  if (market && !paper) json["market"]["model"] = "paper";
  if (market && perhaps()) json["market"]["method"] = "gradient";
  const int miners = 1 + any_below(4);
  for (int i = 0; i < miners; ++i) {
    Json miner{{"name", any_name(i)}, {"transactions", any_below(5000)}};
    if (!market) miner["hash_power"] = 1 + any_amount();
    if (perhaps()) miner["count"] = 1 + any_below(3);
    if (perhaps()) miner["delay"] = any_amount();
    if (perhaps())
      miner["transactions"] = {{"mean", any_amount()},
                               {perhaps() ? "stddev" : "variance", any_amount()}};
    json["miners"].push_back(miner);
  }
  const bool graph = perhaps();
  if (graph) json["network"]["topology"] = any_topology(miners);
  if (graph && !paper) json["network"]["block_bytes"]["base"] = 1 + any_below(1000);
  // Each of these changes the defaults of other keys.
  if (perhaps()) json["sweep"]["simulation.work"] = {"sampled", "sha256"};
  if (perhaps()) json["sweep"]["miners.0.count"] = {1, 3};
  if (perhaps()) json["sweep"]["miners.0.strategy"] = {"honest", "selfish"};
  if (!graph && perhaps()) {
    json["network"]["topology"]["latency"] = any_amount();
    json["sweep"]["network.topology.kind"] = {"complete", "small_world", "ring"};
  }
  return json;
}

void check_round_trip() {
  const Json written = any_scenario();
  const Study first = load_study(source_from_text(written.dump()));
  const std::string text = resolved(first).dump(perhaps() ? 2 : -1, ' ', perhaps());
  const Study second = load_study(source_from_text(text));
  RC_ASSERT(resolved(second).dump() == resolved(first).dump());
  RC_ASSERT(second.points.size() == first.points.size());
  for (std::size_t i = 0; i < first.points.size(); ++i) {
    const Scenario& scenario = second.points[i];
    RC_ASSERT(resolved(scenario).dump() == resolved(first.points[i]).dump());
    RC_ASSERT(scenario.name == written["name"].get<std::string>());
    RC_ASSERT(scenario.seed == written["seed"].get<std::uint64_t>());
    RC_ASSERT(scenario.network.base_delay == written["network"]["base_delay"].get<double>());
  }
}

}  // namespace

TEST_CASE("a resolved scenario reads back as itself") {
  rc::detail::TestParams params;
  params.seed = 1;
  params.maxSuccess = 300;
  const auto outcome =
      rc::detail::checkTestable(check_round_trip, rc::detail::TestMetadata{}, params);
  std::ostringstream message;
  rc::detail::printResultMessage(outcome, message);
  INFO(message.str());
  CHECK(outcome.is<rc::detail::SuccessResult>());
}

}  // namespace hashrace::sim
