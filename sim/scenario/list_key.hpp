// A row of a KeyTable for a key that takes a list of single values.
#pragma once

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "sim/scenario/key_table.hpp"

namespace hashrace::sim {

/// The values of a list, in order and each once. A choice is given by its name.
template <class Value>
std::vector<Value> read_list(const Section& section, const Key& key, std::string_view example) {
  constexpr std::size_t most_entries = 100;
  std::vector<Value> values;
  for (KeyValue& given : section.values(key, example)) {
    if (key.domain.quantity == Quantity::choice)
      given = std::string(key.domain.choices[std::get<std::uint64_t>(given)]);
    Value value{};
    assign(value, given);
    if (std::ranges::count(values, value) > 0) {
      section.error(key.name,
                    fmt::format("has {} twice; remove one", quote(fmt::to_string(value))));
    } else if (values.size() == most_entries) {
      section.error(key.name, fmt::format("has more than the limit of {} entries", most_entries));
      break;
    }
    values.push_back(std::move(value));
  }
  return values;
}

/// An empty list is left out of the resolved scenario.
template <class Settings, class Value>
KeyRow<Settings> list_row(std::string_view name, Domain domain, std::string_view help,
                          std::vector<Value> Settings::* member, std::string_view example) {
  Key key{{name, domain, help}};
  key.is_list = true;
  return KeyRow<Settings>(key)
      .read_by([=](const Section& section, const Key& self, Settings& settings, auto&) {
        if (section.has(name)) settings.*member = read_list<Value>(section, self, example);
      })
      .written_by([=](Json& json, auto&, const Settings& settings, auto&) {
        if (!(settings.*member).empty()) json[std::string(name)] = settings.*member;
      });
}

}  // namespace hashrace::sim
