#include "sim/scenario/resolved.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "sim/scenario/reader.hpp"
#include "sim/scenario/sought.hpp"

namespace hashrace::sim {
namespace {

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

/// Drops what differs between `one` and `other`, except under the name `kept`.
void drop_varying(Json& own, const Json& one, const Json& other, std::string_view kept) {
  if (own.is_array() && one.is_array() && other.is_array()) {
    for (std::size_t i = 0; i < std::min({own.size(), one.size(), other.size()}); ++i)
      drop_varying(own[i], one[i], other[i], kept);
  }
  if (!own.is_object()) return;
  for (auto entry = own.begin(); entry != own.end();) {
    const std::string& name = entry.key();
    const bool differs = one.contains(name) && other.contains(name) && one[name] != other[name];
    if (differs) drop_varying(*entry, one[name], other[name], kept);
    entry = differs && entry->is_primitive() && name != kept ? own.erase(entry) : std::next(entry);
  }
}

/// A default that follows a sought key is left out, so that it would follow it again.
Json resolved_without(const Scenario& scenario, keys::Names left_out) {
  Json json;
  scenario.vocabulary->keys.write(json, scenario, scenario, left_out);
  if (const auto& sought = scenario.sought) {
    drop_varying(json, resolved_without(sought->ends[0], left_out),
                 resolved_without(sought->ends[1], left_out),
                 sought->path.substr(sought->path.rfind('.') + 1));
  }
  return json;
}

}  // namespace

void put(Json& map, const Parameter& key, KeyValue value) {
  if (value.index() == 0) value = value_of(key.fallback);
  if (value.index() == 0) return;
  Json& json = map[std::string(key.name)];
  const Quantity quantity = key.domain.quantity;
  if (auto* text = std::get_if<std::string>(&value)) {
    json = std::move(*text);
  } else if (quantity == Quantity::count || quantity == Quantity::flag ||
             quantity == Quantity::choice) {
    std::uint64_t whole = 0;
    assign(whole, value);
    json = whole;
    if (quantity == Quantity::flag) json = whole != 0;
    if (quantity == Quantity::choice) json = key.domain.choices[whole];
  } else {
    const double number = std::get<double>(value);
    json = std::isinf(number) ? Json("unlimited") : Json(number);
  }
}

Json& put_section(Json& map, const Parameter& key) {
  return map[std::string(key.name)] = Json::object();
}

Json& put_item(Json& map, const Parameter& key) {
  return map[std::string(key.name)].emplace_back(Json::object());
}

Json resolved(const Scenario& scenario) { return resolved_without(scenario, {}); }

Json resolved_outline(const Scenario& scenario) {
  return resolved_without(scenario, keys::names("miners", "network"));
}

Json resolved(const Study& study) {
  Json common = resolved(study.points.front());
  const auto with_files = [&](Json json) {
    if (!study.texts.empty()) json["files"] = study.texts;
    return json;
  };
  if (!study.is_sweep()) return with_files(std::move(common));
  Json sweep;
  std::vector<Json> first_values(study.axes.size());
  for (std::size_t point = 0; point < study.points.size(); ++point) {
    const Json scenario = resolved(study.points[point]);
    merge_agreeing(common, scenario);
    const Json settings = point_settings(study, point, scenario);
    for (std::size_t i = 0; i < study.axes.size(); ++i) {
      const Json* swept = follow_trail(&scenario, study.axes[i].trails[point]);
      if (swept != nullptr && first_values[i].is_null()) first_values[i] = *swept;
      const std::string& path = study.axes[i].path;
      Json& value = sweep[path][value_index(study.axes, i, point)];
      // Miners that stay as they were written need values with the same units.
      if (study.axes[i].changes_table || (study.swept_table && path.ends_with(".hash_power"))) {
        value = as_written(*study.axes[i].values[value_index(study.axes, i, point)]);
        continue;
      }
      // Prefer the resolved form: where a key is unused, its value is as written.
      if (!value.is_null() && !settings[path].is_number()) continue;
      value = settings[path].is_number() && swept != nullptr ? *swept : settings[path];
    }
  }
  for (std::size_t i = 0; i < study.axes.size(); ++i) {
    if (Json* swept = follow_trail(&common, study.axes[i].trails.back())) *swept = first_values[i];
  }
  drop_nulls(common);
  if (study.swept_table) common["miners"] = as_written(*study.swept_table);
  // What one preset has and another lacks would otherwise be taken for common to all.
  if (study.beside_presets)
    common["chain"] = as_written(*study.beside_presets).value("chain", Json::object());
  common["sweep"] = std::move(sweep);
  return with_files(std::move(common));
}

Json point_settings(const Study& study, std::size_t point, const Json& scenario) {
  Json settings = Json::object();
  for (std::size_t i = 0; i < study.axes.size(); ++i) {
    const Axis& axis = study.axes[i];
    const Node& value = *axis.values[value_index(study.axes, i, point)];
    const Json* read =
        value.kind == Node::Kind::scalar ? follow_trail(&scenario, axis.trails[point]) : nullptr;
    settings[axis.path] = read != nullptr ? *read : as_written(value);
    // A hash power is a number here, whether or not the scenario keeps its percent sign.
    if (read != nullptr && read->is_string() && axis.path.ends_with(".hash_power") &&
        read->get<std::string>().ends_with('%')) {
      settings[axis.path] = parse_hash_power(read->get<std::string>()).value;
    }
  }
  return settings;
}

std::string compound_text(std::string_view path, const Json& value, const KeySet& top) {
  if (value.is_string()) return value.get<std::string>();
  if (!value.is_structured()) return value.is_null() ? "none" : value.dump();
  if (value.empty()) return "defaults";
  std::string text;
  for (auto entry = value.begin(); entry != value.end(); ++entry) {
    if (!text.empty()) text += value.is_array() && entry->is_structured() ? "; " : ", ";
    if (value.is_array()) {
      text += compound_text(path, *entry, top);
      continue;
    }
    const std::string inner = std::string(path) + "." + entry.key();
    const Key* key = key_at(inner, top);
    if (key != nullptr && key->domain.quantity == Quantity::choice && entry->is_string()) {
      text += entry->get<std::string>();  // it speaks for itself
    } else if (entry->is_structured()) {
      text += entry.key() + (entry->empty() ? "" : " (" + compound_text(inner, *entry, top) + ")");
    } else {
      text += entry.key() + " " + compound_text(inner, *entry, top);
    }
  }
  return text;
}

std::string describe_point(const Study& study, std::size_t point) {
  const Scenario& scenario = study.points[point];
  return describe_settings(point_settings(study, point, resolved(scenario)),
                           scenario.vocabulary->keys);
}

std::string describe_settings(const Json& settings, const KeySet& top) {
  std::string text;
  for (auto setting = settings.begin(); setting != settings.end(); ++setting) {
    std::string value = setting->is_null() ? "null" : compound_text(setting.key(), *setting, top);
    if (setting->is_structured()) value.insert(0, "{") += "}";
    if (setting->is_number_float() && value.ends_with(".0")) value.resize(value.size() - 2);
    text += (text.empty() ? "" : ", ") + setting.key() + "=" + value;
  }
  return text;
}

}  // namespace hashrace::sim
