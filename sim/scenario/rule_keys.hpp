// Rows of a KeyTable for the keys that the rules of sim/protocol own.
#pragma once

#include "sim/scenario/key_table.hpp"

namespace hashrace::sim {

template <class Rule>
void read_parameters(const Section& section, Chosen<Rule>& chosen) {
  for (const Parameter& key : chosen.rule->parameters) {
    std::optional<double> given;
    assign(given, section.value(key));
    if (given) chosen.values.set(key, *given);
  }
}

template <class Rule>
void write_parameters(Json& json, const Chosen<Rule>& chosen) {
  for (const Parameter& key : chosen.rule->parameters) put(json, key, value_of(chosen.values[key]));
}

/// The parameters of a rule that has no alternative.
template <class Settings, class Rule>
KeyRow<Settings> parameters_of(Chosen<Rule> Settings::* member) {
  KeyRow<Settings> row{Key{}};
  for (const Parameter& key : (Settings{}.*member).rule->parameters)
    row.parameters.push_back({key});
  return row
      .read_by([member](auto& section, auto&, auto& settings, auto&) {
        read_parameters(section, settings.*member);
      })
      .written_by([member](Json& json, auto&, auto& settings, auto&) {
        write_parameters(json, settings.*member);
      });
}

/// A key that chooses among `rules`, followed by all their parameters. Rules may share the name of
/// a parameter, and each then reads it with its own bounds and default.
template <class Settings, class Rule, class Member>
KeyRow<Settings> rule_choice(Parameter choice, Member member, std::span<const Rule* const> rules) {
  KeyRow<Settings> row{Key{choice}};
  const auto names =
      std::make_shared<std::vector<std::string_view>>();  // the reader keeps it alive
  std::vector<std::pair<std::string_view, std::string>> conditions;
  for (const Rule* rule : rules) {
    names->push_back(rule->name);
    const std::string chosen = quote(std::string(choice.name) + ": " + std::string(rule->name));
    for (const Parameter& key : rule->parameters) {
      const auto known = std::ranges::find(row.parameters, key.name, &Key::name);
      if (known == row.parameters.end()) {
        conditions.emplace_back(key.name, "with " + chosen);
        row.parameters.push_back({key});
        // Spelling out this default would need another rule too, so the schema offers none.
        if (rule != rules.front()) row.parameters.back().fallback.reset();
      } else {
        conditions[known - row.parameters.begin()].second += " or " + chosen;
        known->domain.low = std::min(known->domain.low, key.domain.low);
        known->domain.high = std::max(known->domain.high, key.domain.high);
      }
    }
  }
  row.key.domain = one_of(*names);
  return row.with_default(0)
      .read_by([member, rules, names, conditions](auto& section, auto& key, auto& settings, auto&) {
        std::optional<std::size_t> index;
        assign(index, section.value(key));
        Chosen<Rule>& chosen = std::invoke(member, settings);
        chosen.rule = rules[index.value_or(0)];
        if (!index && section.has(key.name)) return;  // the parameters' bounds are unknown
        read_parameters(section, chosen);
        for (const auto& [name, condition] : conditions) {
          section.applies_if(
              std::ranges::count(chosen.rule->parameters, name, &Parameter::name) > 0, name,
              condition);
        }
      })
      .written_by([member](Json& json, auto& key, auto& settings, auto&) {
        const Chosen<Rule>& chosen = std::invoke(member, settings);

        put(json, key, std::string(chosen.rule->name));
        write_parameters(json, chosen);
      });
}

}  // namespace hashrace::sim
