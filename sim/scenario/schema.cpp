#include "sim/scenario/schema.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "sim/scenario/miner_tables.hpp"
#include "sim/scenario/read_moving_power.hpp"
#include "sim/scenario/resolved.hpp"

namespace hashrace::sim {
namespace {

/// How a quantity is written as text: a number, and then its unit.
struct TextForm {
  Quantity quantity;
  std::string_view name;
  std::string_view unit;
  std::string_view words;  ///< what may stand in place of both
};

constexpr std::string_view number_pattern =
    R"(^\s*\+?(\d[\d_]*\.?[\d_]*|\.\d[\d_]*)([eE][+-]?\d+)?\s*)";
constexpr TextForm text_forms[]{
    {Quantity::number, "plain_text"},
    {Quantity::count, "plain_text"},
    {Quantity::fraction, "fraction_text", "%?"},
    {Quantity::seconds, "duration_text",
     "([nuµμm]?s(ecs?)?|(nano|micro|milli)?seconds?|min(ute)?s?|h(ou)?rs?|h|d(ays?)?|w(ee)?ks?|w|y("
     "ea)?rs?|y)?"},
    {Quantity::bytes, "size_text", "([kKMGT]?i?B|bytes?)?"},
    {Quantity::bandwidth, "bandwidth_text", "([kKMGT]?i?(bits?|b|B)(/s|ps))?", "^unlimited$|"},
    {Quantity::hash_power, "hash_power_text", "(%|[kKMGTPEZ]?[Hh](/s)?)?", "^rest$|"}};

Json reference(std::string_view name) { return {{"$ref", "#/definitions/" + std::string(name)}}; }

Json bound(double value) {
  const bool whole = value == std::round(value) && std::abs(value) <= 1e15;
  return whole ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

/// Editors offer the `usual` values, and accept the names in any case.
Json choice_schema(const Json& usual, keys::Names names) {
  std::string pattern;
  for (const std::string_view name : names) {
    if (!pattern.empty()) pattern += '|';
    for (const char c : name) {
      const bool small = c >= 'a' && c <= 'z';
      pattern +=
          small ? std::string{'[', c, static_cast<char>(c - 'a' + 'A'), ']'} : std::string{c};
    }
  }
  return {{"anyOf", Json::array({Json{{"enum", usual}},
                                 Json{{"type", "string"}, {"pattern", "^(" + pattern + ")$"}}})}};
}

Json value_schema(const Key& key) {
  const Domain& domain = key.domain;
  Json json;
  Json names;
  for (const std::string_view name : domain.choices) names.push_back(name);
  if (domain.quantity == Quantity::text) {
    json = {{"type", {"string", "number", "boolean"}}, {"minLength", 1}};
    if (key.takes_null) json["type"].push_back("null");
  } else if (domain.quantity == Quantity::flag) {
    json = choice_schema({true, false}, keys::names("true", "false"));
  } else if (domain.quantity == Quantity::choice) {
    json = choice_schema(names, domain.choices);
  } else {
    const bool whole = domain.quantity == Quantity::count;
    json["type"] = Json::array({whole ? "integer" : "number", "string"});
    if (key.takes_null) json["type"].push_back("null");
    json[domain.excludes_low ? "exclusiveMinimum" : "minimum"] = bound(domain.low);
    if (std::isfinite(domain.high))
      json["maximum"] = whole ? Json(most_of(domain)) : bound(domain.high);
    json["allOf"].push_back(
        reference(std::ranges::find(text_forms, domain.quantity, &TextForm::quantity)->name));
    // Such words may stand in place of the number.
    if (!names.empty()) json = {{"anyOf", {json, choice_schema(names, domain.choices)}}};
  }
  Json defaults;
  put(defaults, key, {});
  if (!defaults.empty()) json["default"] = defaults.front();
  return json;
}

/// Adds the definitions that the set refers to.
Json set_schema(const KeySet& set, bool may_be_null, Json& definitions) {
  const auto define = [&](const KeySet& inner, bool nullable) {
    Json definition = set_schema(inner, nullable, definitions);
    definitions[std::string(inner.name)] = std::move(definition);
    return reference(inner.name);
  };
  Json json{{"description", set.help}, {"type", "object"}, {"additionalProperties", false}};
  Json required;
  for (const Key& key : set.keys) {
    Json forms;
    if (key.domain.quantity != Quantity::none) forms.push_back(value_schema(key));
    if (key.is_list) forms[0] = {{"type", "array"}, {"minItems", 1}, {"items", value_schema(key)}};
    if (key.items != nullptr)
      forms.push_back({{"type", "array"}, {"minItems", 1}, {"items", define(*key.items, true)}});
    if (key.section != nullptr) forms.push_back(define(*key.section, !key.enables));
    if (forms.empty()) forms.push_back({{"type", Json::array({"number", "string"})}});
    Json form = forms.size() == 1 ? forms.front() : Json{{"anyOf", forms}};
    if (key.by_name)
      form = {{"type", Json::array({"object", "null"})}, {"additionalProperties", form}};
    Json& property = json["properties"][std::string(key.name)];
    if (!key.help.empty()) property["description"] = key.help;
    property.update(form);
    if (!key.if_missing.empty()) required.push_back(key.name);
  }
  if (!required.empty()) json["required"] = required;
  if (required.empty() && may_be_null) json["type"] = Json::array({"object", "null"});
  return json;
}

Json either(const char* one, const char* other) {
  return {Json{{"required", Json::array({one})}}, Json{{"required", Json::array({other})}}};
}

std::string laid_out(const Json& map, const std::string& indent) {
  std::string text;
  for (auto entry = map.begin(); entry != map.end(); ++entry) {
    const bool opens = entry.key() == "properties" || entry.key() == "definitions" ||
                       entry->contains("properties");
    text += (text.empty() ? "{\n  " : ",\n  ") + indent + Json(entry.key()).dump() + ": " +
            (opens ? laid_out(*entry, indent + "  ") : entry->dump());
  }
  return text + "\n" + indent + "}";
}

}  // namespace

std::string scenario_schema(const KeySet& top) {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", top.name}};
  Json definitions;
  schema.update(set_schema(top, false, definitions));
  for (const TextForm& form : text_forms) {
    definitions[std::string(form.name)]["pattern"] =
        std::string(form.words).append(number_pattern).append(form.unit).append("$");
  }
  // What no single declaration says.
  Json& axis = schema["properties"]["sweep"]["additionalProperties"];
  axis = {{"anyOf", {{{"type", "array"}, {"minItems", 1}}, axis}}};
  Json& entry = schema["properties"]["miners"]["anyOf"][0]["items"];
  entry = {{"anyOf", Json::array({entry, reference("miner_table")})}};
  definitions["normal"]["oneOf"] = either("variance", "stddev");
  definitions["random_latency"]["oneOf"] = either("exponential", "uniform");
  definitions["random_latency"]["properties"]["uniform"].update({{"minItems", 2}, {"maxItems", 2}});
  definitions["range"]["oneOf"] = either("step", "count");
  for (const auto& [table, keys] :
       {std::pair{"miner_table", &miner_column_keys()}, {"series", &change_keys()}}) {
    for (const ColumnKey& column : columns_of(*keys))
      definitions[table]["properties"]["columns"]["propertyNames"]["enum"].push_back(column.name);
  }
  schema["definitions"] = std::move(definitions);
  return laid_out(schema, "") + "\n";
}

}  // namespace hashrace::sim
