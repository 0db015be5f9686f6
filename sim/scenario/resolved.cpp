#include "sim/scenario/resolved.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace hashrace::sim {
namespace {

Json bandwidth_json(double bandwidth) {
  return std::isinf(bandwidth) ? Json("unlimited") : Json(bandwidth);
}

Json chain_json(const ChainSettings& chain) {
  Json json;
  json["block_interval"] = chain.block_interval;
  for (const Parameter& key : chain.reward.rule->parameters) {
    json[std::string(key.name)] = *chain.reward.values[key];
  }
  json["orphaning"] = keys::name_of(chain.orphaning, keys::orphanings);
  if (const auto& chosen = chain.retarget) {
    json["retarget"]["every"] = static_cast<Height>(*chosen->values[chosen->rule->parameters[0]]);
  }
  return json;
}

Json links_json(const GraphFile& graph) {
  Json links;
  for (const FileLink& link : graph.links) {
    Json& json = links.emplace_back();
    json["from"] = graph.nodes[link.from].id;
    json["to"] = graph.nodes[link.to].id;
    if (link.latency) json["latency"] = *link.latency;
    if (link.bandwidth) json["bandwidth"] = bandwidth_json(*link.bandwidth);
  }
  return links;
}

Json regions_json(const models::Regions& regions) {
  Json all;
  for (const models::Region& region : regions) {
    Json& json = all.emplace_back();
    json["name"] = region.name;
    json["share"] = region.share;
    json["download"] = bandwidth_json(region.download);
    json["upload"] = bandwidth_json(region.upload);
    for (std::size_t i = 0; i < regions.size(); ++i) {
      json["latency"][regions[i].name] = region.latency[i];
    }
  }
  return all;
}

Json topology_json(const Topology& topology) {
  Json json;
  json["kind"] = keys::name_of(topology.kind, keys::kinds);
  if (topology.kind == TopologyKind::links) json["links"] = links_json(*topology.listed);
  if (topology.kind == TopologyKind::file) {
    json["file"] = topology.file;
    json["latency_from_distance"] = topology.latency_from_distance;
  }
  if (topology.generated()) json["nodes"] = topology.nodes;
  if (topology.has_degree()) json["degree"] = topology.degree;
  if (topology.kind == TopologyKind::small_world) json["rewiring"] = topology.rewiring;
  json["latency"] = topology.latency.value_or(0);
  json["bandwidth"] = bandwidth_json(topology.bandwidth);
  if (topology.bundled_regions) {
    json["regions"] = keys::region_tables.front();
  } else if (!topology.regions.empty()) {
    json["regions"] = regions_json(topology.regions);
  }
  return json;
}

Json network_json(const NetworkSettings& network) {
  Json json;
  json["delay_per_transaction"] = network.delay_per_transaction;
  json["base_delay"] = network.base_delay;
  if (network.topology) {
    json["block_bytes"]["base"] = network.base_bytes;
    json["block_bytes"]["per_transaction"] = network.bytes_per_transaction;
    json["topology"] = topology_json(*network.topology);
  }
  return json;
}

Json group_json(const MinerGroup& group, const Scenario& scenario) {
  Json json;
  json["name"] = group.name;
  if (group.count) json["count"] = *group.count;
  if (const auto* normal = std::get_if<Normal>(&group.transactions)) {
    json["transactions"]["mean"] = normal->mean;
    json["transactions"][normal->spread_is_variance ? "variance" : "stddev"] = normal->spread;
  } else {
    json["transactions"] = std::get<std::uint64_t>(group.transactions);
  }
  if (!scenario.market) json["hash_power"] = group.hash_power;
  if (group.delay) json["delay"] = *group.delay;
  if (group.price) json["price"] = *group.price;
  json["strategy"] = group.strategy.rule->name;
  if (const auto gamma = group.strategy.values[tie_gamma]) json["gamma"] = *gamma;
  if (group.region) json["region"] = scenario.network.topology->regions[*group.region].name;
  if (group.node) json["node"] = *group.node;
  return json;
}

Json market_json(const MarketSettings& market) {
  Json json;
  json["pricing"] = keys::name_of(market.pricing, keys::pricings);
  if (market.price) json["price"] = *market.price;
  json["max_price"] = market.max_price;
  json["min_demand"] = market.min_demand;
  json["max_demand"] = market.max_demand;
  json["cost_rate"] = market.cost_rate;
  if (market.pricing != Pricing::fixed)
    json["method"] = keys::name_of(market.method, keys::methods);
  if (market.method == Method::gradient) {
    json["step_size"] = market.gradient.step_size;
    json["tolerance"] = market.gradient.tolerance;
    json["max_iterations"] = market.gradient.max_iterations;
  }
  return json;
}

Json simulation_json(const SimulationSettings& simulation) {
  Json json;
  json["blocks"] = simulation.blocks;
  json["replications"] = simulation.replications;
  json["work"] = keys::name_of(simulation.work, keys::works);
  json["difficulty"] = simulation.difficulty;
  if (simulation.precision) {
    json["precision"] = *simulation.precision;
    json["max_replications"] = simulation.max_replications;
  }
  return json;
}

/// The tree as written. Text becomes a number only if it prints back the same.
Json as_written(const Node& node) {
  if (node.kind == Node::Kind::scalar) {
    const bool numeric = node.text.find_first_not_of("0123456789.-e") == std::string::npos;
    Json number = numeric ? Json::parse(node.text, nullptr, false) : Json();
    return number.is_number() && number.dump() == node.text ? number : Json(node.text);
  }
  Json json;
  if (node.kind == Node::Kind::list) json = Json::array();
  if (node.kind == Node::Kind::map) json = Json::object();
  for (const NodePtr& item : node.items) json.push_back(as_written(*item));
  for (const Entry& entry : node.entries) json[entry.key] = as_written(*entry.value);
  return json;
}

template <class Value>
Value* follow_trail(Value* json, const Trail& trail) {
  for (const auto& step : trail) {
    if (const auto* key = std::get_if<std::string>(&step)) {
      if (!json->contains(*key)) return nullptr;
      json = &(*json)[*key];
    } else {
      const std::size_t index = std::get<std::size_t>(step);
      if (!json->is_array() || index >= json->size()) return nullptr;
      json = &(*json)[index];
    }
  }
  return json;
}

/// Keeps what only one side has, and nulls what they disagree on. A resolved scenario has no other
/// nulls.
void merge_agreeing(Json& common, const Json& other) {
  if (common.is_object() && other.is_object()) {
    for (auto entry = other.begin(); entry != other.end(); ++entry) {
      if (!common.contains(entry.key())) common[entry.key()] = entry.value();
      merge_agreeing(common[entry.key()], entry.value());
    }
  } else if (common.is_array() && other.is_array() && common.size() == other.size()) {
    for (std::size_t i = 0; i < common.size(); ++i) merge_agreeing(common[i], other[i]);
  } else if (common != other) {
    common = nullptr;
  }
}

void drop_nulls(Json& json) {
  if (!json.is_structured()) return;
  for (auto entry = json.begin(); entry != json.end();) {
    drop_nulls(*entry);
    entry = entry->is_null() ? json.erase(entry) : std::next(entry);
  }
}

}  // namespace

Json resolved(const Scenario& scenario) {
  Json json;
  json["name"] = scenario.name;
  json["seed"] = scenario.seed;
  json["chain"] = chain_json(scenario.chain);
  json["network"] = network_json(scenario.network);
  if (scenario.market) json["market"] = market_json(*scenario.market);
  json["simulation"] = simulation_json(scenario.simulation);
  // Last, because an ordered object copies its members as it grows.
  Json& miners = json["miners"];
  for (const MinerGroup& group : scenario.groups) miners.push_back(group_json(group, scenario));
  return json;
}

Json resolved(const Study& study) {
  Json common = resolved(study.points.front());
  if (!study.is_sweep()) return common;
  Json sweep;
  std::vector<Json> first_values(study.axes.size());
  for (std::size_t point = 0; point < study.points.size(); ++point) {
    const Json scenario = resolved(study.points[point]);
    merge_agreeing(common, scenario);
    const Json settings = point_settings(study, point, scenario);
    for (std::size_t i = 0; i < study.axes.size(); ++i) {
      const Json* swept = follow_trail(&scenario, study.axes[i].trail);
      if (swept != nullptr && first_values[i].is_null()) first_values[i] = *swept;
      const std::string& path = study.axes[i].path;
      Json& value = sweep[path][value_index(study.axes, i, point)];
      // Prefer the resolved form: where a key is unused, its value is as written.
      if (value.is_null() || settings[path].is_number()) value = settings[path];
    }
  }
  for (std::size_t i = 0; i < study.axes.size(); ++i) {
    if (Json* swept = follow_trail(&common, study.axes[i].trail)) *swept = first_values[i];
  }
  drop_nulls(common);
  if (study.swept_table) common["miners"] = as_written(*study.swept_table);
  common["sweep"] = std::move(sweep);
  return common;
}

Json point_settings(const Study& study, std::size_t point, const Json& scenario) {
  Json settings = Json::object();
  for (std::size_t i = 0; i < study.axes.size(); ++i) {
    const Axis& axis = study.axes[i];
    const Node& value = *axis.values[value_index(study.axes, i, point)];
    const Json* read =
        value.kind == Node::Kind::scalar ? follow_trail(&scenario, axis.trail) : nullptr;
    settings[axis.path] = read != nullptr ? *read : as_written(value);
  }
  return settings;
}

std::string describe_point(const Study& study, std::size_t point) {
  const Json settings = point_settings(study, point, resolved(study.points[point]));
  std::string text;
  for (auto setting = settings.begin(); setting != settings.end(); ++setting) {
    std::string value = setting->is_string() ? setting->get<std::string>() : setting->dump();
    if (setting->is_number_float() && value.ends_with(".0")) value.resize(value.size() - 2);
    text += (text.empty() ? "" : ", ") + setting.key() + "=" + value;
  }
  return text;
}

}  // namespace hashrace::sim
