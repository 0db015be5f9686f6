#include "tests/mixtures/draw.hpp"

#include <fmt/format.h>

#include <fstream>
#include <map>

#include "sim/analysis/catalogue.hpp"
#include "sim/estimate/json_values.hpp"
#include "sim/scenario/policies.hpp"
#include "sim/scenario/reader.hpp"
#include "tests/support/policies.hpp"

namespace hashrace::sim {
namespace {

using Values = std::vector<Json>;

/// Keys that are always given, since their defaults would make a run long.
const std::map<std::string_view, Values> costly{
    {"blocks", {1, 2, 40, 300, 300, 1000, 1000, 2500}},
    {"replications", {1, 1, 2, 2, 3, 4}},
    {"max_replications", {4, 17}},
    {"attempts", {1, 20, 200}},
    {"difficulty", {1, 3, 30}},
    {"truncation", {2, 6, 12}},
    {"factors", {Json::array({0}), Json::array({0.5, 2}), Json::array({0.9, 100})}}};

/// Keys whose domains do not tell which values make sense.
const std::map<std::string_view, Values> particular{
    {"warmup", {0, 1, 30, 700, nullptr}},
    {"draws", {1, 2, 3, nullptr}},
    {"format", {1, 2, 2, 2}},
    {"transactions", {0, 1, 20, 3000}},
    {"cost", {0, 1, 9000}},
    {"price", {0, 1, 30, 100}},
    {"budget", {1, 300, 3000}},
    {"capacity", {0.02, 20, 1000}},
    {"cost_rate", {0, 1e-5, 0.001, 0.001, 0.05, 0.1}},
    {"half_life", {2000, 1e5}},
    {"max_transactions", {1, 20, 3000}},
    {"timestamps", {"honest", "earliest", "latest", "warp", "-90s", "0.2s"}},
    {"median_limit", {1, 5400, 3e4}},
    {"coin", {"BTC"}},
    {"preset",
     {"paper", "paper", "paper", "paper", "paper", "paper", "bitcoin", "monero", "zcash-nu7",
      "grin"}},
    {"count", {1, 2, 3, 9}},
    {"split", {1, 2, 5}},
    {"degree", {1, 2, 3}},
    {"win_rate", {"alpha * exp(-lambda * tau)", "alpha", "1"}},
    {"stale_rate", {"min(1, lambda * mean_tau)", "0", "t / tau", "gamma * sum_alpha2"}},
    {"latency_unit", {"ms", "s"}},
    {"bandwidth_unit", {"Mbit/s"}},
    {"region", {"r0", "r1", "Europe", "Japan"}},
    {"precision_of",
     {"chain.block_interval", "double_spend.success", "miners.m0.gain", "miners.m0.win_rate",
      "chain.uncle_rate", "chain.mean_wait", "double_spend.duration", "miners.m0.luck.pay.p50"}}};

/// For the keys that a refusal may ask for, by their last name.
const std::map<std::string, Json> wanted{{"delay_per_transaction", 1e-4},
                                         {"reward", 50},
                                         {"fee_per_transaction", 0.5},
                                         {"base", 1e4},
                                         {"latency", 0.01},
                                         {"draws", 1},
                                         {"warmup", 30},
                                         {"hash_power", 1},
                                         {"model", "paper"},
                                         {"max_demand", 100},
                                         {"min_demand", 0.01},
                                         {"cost_rate", 0.001}};

class Drawer {
 public:
  Drawer(core::Random& random, std::filesystem::path folder)
      : random_(random), folder_(std::move(folder)), interval_(one_of({0.5, 13, 600})) {}

  Json scenario() {
    const Json miners = miner_list();
    Json all = section(catalogue().vocabulary.keys);
    all["chain"]["block_interval"] = interval_;
    all["miners"] = miners;
    // Demands are for all miners or none, which chance would seldom arrange.
    if (all.contains("market") && happens(0.15)) {
      all["market"] = {{"pricing", "fixed"}, {"price", 30}, {"min_demand", 0}};
      for (Json& miner : all["miners"]) miner["demand"] = one_of({0, 0.01, 5, 100});
    }
    if (happens(0.15)) make_shares(all["miners"]);
    if (!all.contains("market") && happens(0.1)) follow_series(all["miners"]);
    if (happens(0.1)) add_table(all);
    const std::string policy = policy_csv(random_policy(random_, 1 + random_.below(5)));
    std::ofstream(folder_ / "policy.csv") << policy;
    if (happens(0.3)) all["files"]["policy.csv"] = policy;
    if (happens(0.12)) add_find(all);
    if (happens(0.1)) add_sweep(all);
    return all;
  }

 private:
  bool happens(double likelihood) { return random_.fraction() < likelihood; }
  Json one_of(const Values& values) { return values[random_.below(values.size())]; }
  double multiple(double unit, const Values& factors) {
    return unit * one_of(factors).get<double>();
  }

  /// A scenario does without some keys altogether, so that the others get their turn. A game plays
  /// hundreds of races, and so is rare.
  bool uses(const KeySet& set, const Key& key) {
    const auto [entry, added] = used_.try_emplace(&key);
    if (added)
      entry->second = happens(key.name == "topology" ? 0.55 : key.name == "game" ? 0.12 : 0.45);
    return entry->second && (set.name != "miner" || happens(0.6));
  }

  Json section(const KeySet& set) {
    Json json = Json::object();
    for (const Key& key : set.keys) {
      if (key.by_name || key.name == "find" || (key.name == "miners" && !key.is_list)) continue;
      const bool holds_keys = key.section != nullptr && !key.enables && key.name != "topology" &&
                              key.domain.quantity == Quantity::none;
      const bool needed =
          !key.if_missing.empty() || costly.contains(key.name) || key.name == "kind";
      if (holds_keys || needed || uses(set, key)) json[std::string(key.name)] = value(key);
    }
    if (set.name == "topology") fit_to_kind(set, json);
    if (set.name == "hypothesis" && json.contains("share"))
      json["share"] = one_of({"alpha", "1/n"});
    if (set.name == "change" && happens(0.5)) change_strategy(set, json);
    if (json.value("strategy", "") == "table") json["policy"] = "policy.csv";
    if (set.name == "game") {
      json["blocks"] = one_of({1, 20, 100});  // for each of its races
      json["choose"] = one_of({Json::array({"demand"}), Json::array({"transactions"}),
                               Json::array({"demand", "transactions"})});
    }
    return json;
  }

  /// With all of its keys, since few scenarios have a schedule.
  void change_strategy(const KeySet& keys, Json& change) {
    const Strategy& strategy = *strategies()[random_.below(strategies().size())];
    change["strategy"] = strategy.name;
    for (const Parameter& key : strategy.parameters)
      change[std::string(key.name)] = value(*keys.find(key.name));
    if (strategy.needs_fixed_share) change.erase("hash_power");
  }

  Json value(const Key& key) {
    const bool single = key.domain.quantity != Quantity::none && happens(0.7);
    if (key.items != nullptr && !single) return list(key);
    if (key.section != nullptr && !single) return section(*key.section);
    for (const auto* table : {&costly, &particular}) {
      if (table->contains(key.name)) return one_of(table->at(key.name));
    }
    if (!key.is_list) return scalar(key);
    Json both = Json::array({scalar(key), scalar(key)});
    std::sort(both.begin(), both.end());
    return both;
  }

  Json list(const Key& key) {
    Json items = Json::array();
    for (std::uint32_t left = 1 + random_.below(2); left > 0; --left)
      items.push_back(section(*key.items));
    for (std::size_t i = 0; key.name == "providers" && i < items.size(); ++i)
      items[i]["name"] = fmt::format("p{}", i);
    for (std::size_t i = 0; key.name == "regions" && i < items.size(); ++i) {
      items[i]["name"] = fmt::format("r{}", i);
      for (std::size_t j = 0; j <= i; ++j) items[i]["latency"][fmt::format("r{}", j)] = seconds();
    }
    return items;
  }

  /// From none to a hundred block intervals.
  double seconds() {
    return multiple(interval_, {0, 0.001, 0.001, 0.01, 0.03, 0.1, 0.3, 1, 3, 100});
  }

  Json scalar(const Key& key) {
    const Domain& domain = key.domain;
    const auto within = [&](double number) { return std::clamp(number, domain.low, domain.high); };
    switch (domain.quantity) {
      case Quantity::flag:
        return happens(0.5);
      case Quantity::choice:
        return domain.choices[random_.below(domain.choices.size())];
      case Quantity::count:
        if (!domain.choices.empty() && happens(0.3)) return domain.choices.front();
        return static_cast<std::uint64_t>(
            within(domain.low + random_.below(one_of({2, 8, 30}).get<std::size_t>())));
      case Quantity::fraction:
        return within(one_of({0, 0.001, 0.1, 0.5, 1, random_.fraction()}));
      case Quantity::seconds:
        return key.name == "delay_per_transaction" ? seconds() / 100 : seconds();
      case Quantity::bytes:
        return one_of({0, 100, 1e4, 1e6});
      case Quantity::bandwidth:
        return one_of({1e5, 1e7, 1e9});
      case Quantity::hash_power:
        return one_of({0, 0.001, 0.5, 1, 2, 10});
      case Quantity::text:
        return names_.empty() ? Json("m0") : one_of(names_);
      default:
        return within(
            multiple(key.fallback.value_or(0) > 0 ? *key.fallback : 1, {0, 0.01, 0.5, 1, 2, 100}));
    }
  }

  Json miner_list() {
    Json miners = Json::array();
    for (std::uint32_t left = 1 + random_.below(5); left > 0; --left) {
      Json miner = section(*catalogue().vocabulary.keys.find("miners")->items);
      const std::string name = fmt::format("m{}", miners.size());
      miner["name"] = name;
      if (miner.contains("count")) miner.erase("split");
      const int members =
          miner.value("split", 1) > 1 ? miner["split"].get<int>() : miner.value("count", 0);
      if (members == 0) names_.emplace_back(name);
      for (int i = 1; i <= members; ++i) names_.emplace_back(fmt::format("{}-{}", name, i));
      miners.push_back(miner);
    }
    return miners;
  }

  /// Percentages that add up, which chance would never arrange.
  void make_shares(Json& miners) {
    const Values shares{"0%", "0.1%", "2.5%"};
    for (Json& miner : miners) {
      miner["hash_power"] = one_of(shares);
      if (!miner.contains("schedule")) continue;
      for (Json& change : miner["schedule"]) change["hash_power"] = one_of(shares);
    }
    Json& last = miners[random_.below(miners.size())];
    last["hash_power"] = "rest";
    last["rest_weight"] = one_of({0.5, 3});
  }

  /// Daily rows, alone or beside the other miners.
  void add_table(Json& all) {
    std::ofstream(folder_ / "miners.json") << R"({"rows": [
        {"date": "1/2/2030", "name": "p0", "power": 3}, {"date": "1/2/2030", "name": "p1", "power": 0},
        {"date": "2/2/2030", "name": "p0", "power": 1}, {"date": "2/2/2030", "name": "Others", "power": 9}]})";
    Json table = {{"file", "miners.json"},
                  {"name", "pools"},
                  {"columns", {{"hash_power", "power"}}},
                  {"combine", "sum"},
                  {"from", "2030-02"},
                  {"to", "2030"},
                  {"date_format", "day_first"},
                  {"records", "rows"},
                  {"ignore", Json::array({"rank"})},
                  {"delay_unit", "ms"},
                  {"skip_totals", false},
                  {"decimal_comma", false},
                  {"comments", true}};
    if (all.contains("market")) return;
    if (happens(0.5)) table["split_unknown"] = one_of({1, 4});
    if (happens(0.3)) table["lag"] = seconds();
    if (happens(0.4)) {
      table["total"] = one_of({"rest", "5 EH/s"});
      all["miners"] = table;
    } else {
      all["miners"].push_back(table);
    }
  }

  void follow_series(Json& miners) {
    const bool has_dates = happens(0.5);
    Json rows;
    for (int i = 0; i < 3; ++i) {
      rows["rows"].push_back({{"time", has_dates ? Json(fmt::format("2030-01-01 00:0{}", i))
                                                 : Json(20 * i * interval_)},
                              {"hash rate", one_of({1, 2, 10})}});
    }
    std::ofstream(folder_ / "rates.json") << rows;
    Json series = {
        {"file", "rates.json"},      {"columns", {{"at", "time"}}},     {"records", "rows"},
        {"hash_power_unit", "TH/s"}, {"ignore", Json::array({"rank"})}, {"decimal_comma", false},
        {"comments", true}};
    series.update(has_dates ? Json{{"from", "2030"}, {"to", "2030"}, {"date_format", "day_first"}}
                            : Json{{"time_unit", "s"}});
    for (Json& miner : miners) {
      miner.erase("schedule");
      miner["hash_power"] = "2 TH/s";
    }
    miners[0].erase("hash_power");
    miners[0]["schedule"] = series;
  }

  /// A tree over the miners and some relays, and a few more links.
  Json links(const KeySet& keys) {
    Values nodes = names_;
    for (std::uint32_t left = random_.below(3); left > 0 || nodes.size() < 2;
         left -= left > 0 ? 1 : 0)
      nodes.emplace_back(fmt::format("relay{}", nodes.size()));
    Json all = Json::array();
    for (std::size_t i = 1; i < nodes.size() + random_.below(3); ++i) {
      const std::size_t from = i < nodes.size() ? i : 1 + random_.below(nodes.size() - 1);
      Json link = section(keys);
      if (!link.contains("latency")) link["latency"] = seconds();
      link["from"] = nodes[from];
      link["to"] = nodes[random_.below(from)];
      all.push_back(link);
    }
    return all;
  }

  void fit_to_kind(const KeySet& keys, Json& topology) {
    topology.erase("links");
    topology.erase("file");
    topology.erase("columns");
    if (happens(0.25)) topology["kind"] = "links";
    if (topology["kind"] != "links" && topology["kind"] != "file") return;
    const Json drawn = links(*keys.find("links")->items);
    if (topology["kind"] == "links") {
      topology["links"] = drawn;
      return;
    }
    topology["file"] = "links.csv";
    if (happens(0.5))
      topology["columns"] = {
          {"from", "from"}, {"to", "to"}, {"latency", "latency"}, {"bandwidth", "rate"}};
    std::ofstream file(folder_ / "links.csv");
    file << "from,to,latency,rate\n";
    for (const Json& link : drawn) {
      file << fmt::format("{},{},{} s,\n", link["from"].get<std::string>(),
                          link["to"].get<std::string>(), seconds());
    }
  }

  /// Its keys make sense only together.
  void add_find(Json& all) {
    const Json key = one_of({Json::array({"network.base_delay", 0, interval_ / 2}),
                             Json::array({"network.base_delay", interval_ / 1e3, interval_}),
                             Json::array({"chain.block_interval", interval_ / 2, 20 * interval_}),
                             Json::array({"miners.m0.hash_power", 0, 3}),
                             Json::array({"miners.m0.lag", 0, interval_ / 4}),
                             Json::array({"miners.*.transactions", 0, 3000})});
    const Json figure =
        one_of({Json::array({"chain.stale_rate", "10%"}),
                Json::array({"chain.stale_rate", {{"count", 9}, {"of", 90}}}),
                Json::array({"chain.stale_rate", {{"count", 0}, {"of", 90}}}),
                Json::array({"chain.block_interval", 1.2 * interval_}),
                Json::array({"miners.m0.gain", 0}), Json::array({"miners.m0.share", 0.3}),
                all.contains("double_spend") ? Json::array({"double_spend.success", 0.1})
                : all.contains("market")     ? Json::array({"market.total_demand", 50})
                                             : Json::array({"miners.m0.stale_rate", 0.05})});
    all["find"] = {{"key", key[0]},
                   {"between", Json::array({key[1], key[2]})},
                   {"where", figure[0]},
                   {"equals", figure[1]}};
  }

  /// Over any key outside the lists, or one of every miner.
  void add_sweep(Json& all) {
    std::string path;
    const KeySet* set = &catalogue().vocabulary.keys;
    while (true) {
      const Key& key = set->keys[random_.below(set->keys.size())];
      if (key.name == "miners" && key.items != nullptr)
        all["sweep"]["miners.*.delay"] = Json::array({seconds(), seconds()});
      if (key.by_name || key.items != nullptr || key.name == "find") return;
      path += key.name;
      if (key.section == nullptr || (key.enables && happens(0.5))) {
        all["sweep"][path] = Json::array({key.enables ? Json() : value(key), value(key)});
        return;
      }
      path += '.';
      set = key.section;
    }
  }

  core::Random& random_;
  std::filesystem::path folder_;
  double interval_;
  Values names_;  ///< of the miners
  std::map<const Key*, bool> used_;
};

void list_keys(const KeySet& set, const Json* json, std::set<std::string>& found) {
  for (const Key& key : set.keys) {
    if (json != nullptr && !json->contains(key.name)) continue;
    if (set.name == "miner_table" && miner_keys().find(key.name) != nullptr) continue;
    found.insert(fmt::format("{}.{}", set.name, key.name));
    if (key.by_name) continue;
    const Json* given = json != nullptr ? &json->at(std::string(key.name)) : nullptr;
    if (key.section != nullptr && (given == nullptr || given->is_object()))
      list_keys(*key.section, given, found);
    if (key.items == nullptr) continue;
    if (given == nullptr) list_keys(*key.items, nullptr, found);
    for (std::size_t i = 0; given != nullptr && given->is_array() && i < given->size(); ++i)
      list_keys(key.name == "miners" && (*given)[i].contains("file") ? *key.section : *key.items,
                &(*given)[i], found);
  }
}

/// A member by its key, or an item by its name or position.
Json::iterator step_into(Json& json, const std::string& step) {
  for (std::size_t i = 0; json.is_array() && i < json.size(); ++i) {
    const bool named = json[i].is_object() && json[i].value("name", Json()) == step;
    if (named || std::to_string(i) == step) return json.begin() + static_cast<std::ptrdiff_t>(i);
  }
  return json.find(step);
}

/// Whether anything at or around the path was removed.
bool drop_within(Json& json, std::string_view path) {
  const std::size_t dot = path.find('.');
  const auto found = step_into(json, std::string(path.substr(0, dot)));
  if (found == json.end()) return false;
  if (dot == std::string_view::npos || !drop_within(*found, path.substr(dot + 1)))
    json.erase(found);
  return true;
}

/// Whether the path had no value, and now has that one.
bool add_within(Json& json, std::string_view path, const Json& value) {
  const std::size_t dot = path.find('.');
  const std::string step(path.substr(0, dot));
  const auto found = step_into(json, step);
  if (found == json.end() && !json.is_object() && !json.is_null()) return false;
  Json& inner = found != json.end() ? *found : json[step];
  if (dot != std::string_view::npos) return add_within(inner, path.substr(dot + 1), value);
  if (!inner.is_null()) return false;
  inner = value;
  return true;
}

/// Whether the path is into a row of the table that add_table() made, which then goes.
bool drop_table_of(Json& miners, std::string_view path) {
  if (!path.starts_with("miners.p") && !path.starts_with("miners.Others")) return false;
  if (miners.is_object()) miners = Json::array({Json{{"name", "m0"}}});
  if (!miners.empty() && miners.back().contains("file")) miners.erase(miners.size() - 1);
  return true;
}

}  // namespace

Json draw_scenario(core::Random& random, const std::filesystem::path& folder) {
  return Drawer(random, folder).scenario();
}

void mend(Json& scenario, const Diagnostic& fault) {
  const std::string& path = fault.key;
  if (!scenario.contains("miners")) return;  // another fault has left nothing to mend
  if (path == "miners" && fault.message.starts_with("the hash powers add up")) {
    for (Json& miner : scenario["miners"]) miner["hash_power"] = 2;
    return;
  }
  if (drop_table_of(scenario["miners"], path)) return;
  if (fault.message.find("hash_power_unit") != std::string::npos) {
    for (Json& miner : scenario["miners"]) miner["hash_power"] = "2 TH/s";
    return;
  }
  if (path == "miners" && fault.message.starts_with("the first difficulty suits") &&
      scenario["miners"].is_array()) {
    scenario["miners"].push_back({{"name", "steady"}});
    return;
  }
  const auto value = wanted.find(path.substr(path.rfind('.') + 1));
  const bool swept = scenario.contains("sweep") && scenario["sweep"].contains(path);
  if (scenario.contains("find") && value_at(scenario, "find.key") == path) {
    scenario.erase("find");
  } else if (swept) {
    scenario.erase("sweep");
  } else if (value == wanted.end() || !add_within(scenario, path, value->second)) {
    if (!drop_within(scenario, path)) scenario.erase("sweep");
  }
  if (!scenario.contains("simulation")) scenario["simulation"] = {{"blocks", 300}};
}

std::set<std::string> declared_keys() {
  std::set<std::string> found;
  list_keys(catalogue().vocabulary.keys, nullptr, found);
  return found;
}

std::set<std::string> keys_in(const Json& scenario) {
  std::set<std::string> found;
  list_keys(catalogue().vocabulary.keys, &scenario, found);
  return found;
}

}  // namespace hashrace::sim
