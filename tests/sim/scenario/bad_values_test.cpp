// Every key, in scenarios that lean on it: its value spoilt, and its choice in capitals.
#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include "sim/analysis/catalogue.hpp"
#include "sim/scenario/resolved.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace::sim {
namespace {

/// Their values are far from the defaults, so that a default in place of one upsets the others.
constexpr const char* sound_scenarios[]{
    R"(chain: {block_interval: 1, retarget: {algorithm: asert, half_life: 5}, uncles: {}}
miners:
- {name: a, hash_power: 30%, strategy: stubborn, gamma: 0.5, lead: true, trail: 2}
- {name: b, hash_power: 5%, schedule: [{at: 5, hash_power: 9%}, {at: 6, hash_power: 0}]}
- {name: d, hash_power: rest}
- {name: c, count: 3, hash_power: 5%, hop: {join_below: 2, leave_above: 3}}
- {name: c-2, count: 2, hash_power: 5%, hop: {join_below: 0.2, leave_above: 0.3}})",
    R"(preset: paper
chain: {retarget: {algorithm: lwma, window: 9}}
miners: [{strategy: optimal, gamma: 0, truncation: 20, hash_power: 0.3},
         {transactions: {mean: 5, stddev: 1}, hash_power: 0.7}])",
    R"(chain: {retarget: {every: 5}}
simulation: {work: sha256, replications: 2, precision: 1%, max_replications: 3, blocks: 1e14,
             precision_of: chain.block_interval, warmup: 7}
miners: [{transactions: {mean: 5, variance: 1}, delay: 1}])",
    R"(market: {pricing: fixed, price: 500, max_price: 900, min_demand: 200, max_demand: 300}
deviations: {factors: [2], tolerance: 1%, miners: [a]}
miners: [{name: a, price: 600}, {}])",
    R"(chain: {fee_halving: 50}
market: {pricing: fixed, price: 5}
game: {choose: [demand, transactions], max_transactions: 70, tolerance: 2%, blocks: 9}
miners: [{demand: 1}, {demand: 2}])",
    R"(market: {method: gradient, step_size: 2, min_demand: 0.001, max_demand: 0.002}
miners: [{}, {}])",
    R"(show: [gain]
deviations: {vary: transactions}
double_spend: {attacker: a, give_up: 9}
network:
  delay_per_transaction: 1
  relay: {round_trips: 1.5, compact: {}}
  topology: {kind: small_world, nodes: 30, degree: 20, rewiring: 0.5, regions: internet-2019,
             directed: true, latency: {uniform: [1, 2]}, draws: 3}
miners: [{name: a, region: europe, node: 3}, {transactions: 9}])",
    R"(network:
  block_bytes: {base: 9}
  relay: {pushers: 2}
  topology:
    kind: ring
    degree: 5
    bandwidth: 1e6
    latency: {exponential: 1}
    regions: [{name: x, share: 0, latency: {x: 1, y: 2}}, {name: y, latency: {y: 1}}]
miners: [{count: 9, region: x}])",
    R"(preset: paper
network: {topology: {links: [{from: a, to: b, latency: 1, bandwidth: 1e6}]}}
miners: [{name: a}, {name: b}])",
    R"(hypothesis: {win_rate: alpha, stale_rate: tau, share: 1/n, tolerance: 1%, miners: [a]}
miners: [{name: a, strategy: table, policy: p}, {}]
files: {p: "own,rival,action\n0,1,adopt\n1,0,override"})",
    R"(market:
  competition: quantity
  providers: [{name: fog, count: 2, cost_rate: 0.05, capacity: 9, lag: 1}]
miners: [{budget: 7}, {}])",
    R"(chain:
  coin: BTC
  ties: random
  retarget: {algorithm: bitcoin, warp_limit: 1h}
  timestamps: {median_of: 3, may_equal: true, future_limit: 9, median_limit: 9h}
miners: [{lag: 2, timestamps: latest}, {}])",
    R"(miners:
- schedule:
  - {at: 1, strategy: stubborn, gamma: 0.5, lead: true, equal_fork: true, trail: 2}
  - {at: 2, strategy: optimal, gamma: 0.5, truncation: 9}
  - {at: 3, strategy: table, policy: p}
- hash_power: 3
files: {p: "own,rival,action\n0,1,adopt\n1,0,override"})",
    R"(find: {key: network.base_delay, between: [1, 2], where: chain.stale_rate,
       equals: {count: 4, of: 900}}
miners: [{}, {}])",
    R"(simulation: {cover: 2d}
miners: [{hash_power: rest, rest_weight: 3}, {hash_power: 9%, split: 4}])",
    R"(chain: {reward: 2, retarget: {algorithm: wtema}}
luck: {period: 1d}
miners: [{cost: 3}, {}])",
    R"(network: {topology: {file: links.csv, round_trip_times: true, ignore: [weight],
  columns: {from: from, to: to, latency: rtt_ms, bandwidth: rate}, latency_unit: ms,
  bandwidth_unit: Mbit/s, zero_is_link: true, square: false, decimal_comma: false, comments: true}}
miners: [{name: a}, {name: b}])"};

/// A value in a resolved scenario.
struct Site {
  const Key* key;
  Json::json_pointer place;
};

void find_sites(const Json& map, const KeySet& set, const Json::json_pointer& at,
                std::vector<Site>& sites) {
  for (auto entry = map.begin(); entry != map.end(); ++entry) {
    const Key* key = set.find(entry.key());
    const auto place = at / entry.key();
    sites.push_back({key, place});
    if (entry->is_object() && key->section != nullptr)
      find_sites(*entry, *key->section, place, sites);
    for (std::size_t i = 0; entry->is_array() && i < entry->size(); ++i) {
      if (key->items != nullptr) find_sites(entry->at(i), *key->items, place / i, sites);
      if (key->is_list) sites.push_back({key, place / i});
    }
    if (key->by_name) sites.push_back({key, place / entry->begin().key()});
  }
}

/// A resolved scenario has no sweep, and lists its miners and their schedules.
void check_reached(const KeySet& set, const std::set<const Key*>& reached) {
  for (const Key& key : set.keys) {
    if (key.name == "sweep") continue;
    CAPTURE(set.name, key.name);
    INFO("add the key to one of sound_scenarios");
    CHECK(reached.contains(&key));
    if (key.section != nullptr && key.name != "miners" && key.name != "schedule")
      check_reached(*key.section, reached);
    if (key.items != nullptr) check_reached(*key.items, reached);
  }
}

/// Calls `visit` with each value of each scenario, and a function that loads one.
void for_each_site(const auto& visit) {
  const Scratch scratch;
  scratch.write("links.csv", "from,to,rtt_ms,rate\na,b,8,");
  const auto load = [&](const std::string& text) {
    return resolved(load_study(source_from_text(text, scratch.folder())));
  };
  std::set<const Key*> reached;
  for (const char* text : sound_scenarios) {
    const Json sound = load(text);
    std::vector<Site> sites;
    find_sites(sound, catalogue().vocabulary.keys, Json::json_pointer(), sites);
    for (const Site& site : sites) {
      // Whatever stands in the place of a sought key is replaced.
      if (sound.contains("find") && site.place.to_string().starts_with("/network")) continue;
      reached.insert(site.key);
      visit(sound, site, load);
    }
  }
  check_reached(catalogue().vocabulary.keys, reached);
}

}  // namespace

TEST_CASE("a bad value gives one error, which is about its own key") {
  for_each_site([](const Json& sound, const Site& site, const auto& load) {
    const bool is_text = site.key->domain.quantity == Quantity::text;
    for (const Json& bad : {Json(""), Json::array(), Json(is_text ? "" : "-1")}) {
      Json spoilt = sound;
      spoilt[site.place] = bad;
      CAPTURE(site.place.to_string(), bad.dump());
      try {
        load(spoilt.dump());
        FAIL_CHECK("it was accepted");
      } catch (const InputError& error) {
        INFO(error.what());
        CHECK(error.faults().size() == 1);
        CHECK_THAT(error.faults().front().key, has(std::string(site.key->name)));
      }
    }
  });
}

TEST_CASE("a choice is read in any case") {
  for_each_site([](const Json& sound, const Site& site, const auto& load) {
    const Quantity quantity = site.key->domain.quantity;
    const Json& value = sound[site.place];
    if ((quantity != Quantity::choice && quantity != Quantity::flag) || value.is_array()) return;
    std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    for (char& c : text) c = static_cast<char>(std::toupper(c));
    Json shouted = sound;
    shouted[site.place] = text;
    CHECK(load(shouted.dump()) == sound);
  });
}

}  // namespace hashrace::sim
