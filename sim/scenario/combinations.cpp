// Holds a scenario to the needs of its features.
#include <fmt/format.h>
#include <utility>

#include "sim/scenario/vocabulary.hpp"

namespace hashrace::sim {
namespace {

/// A feature that is on, and the key that says so.
struct Presence {
  std::string title;
  std::string key;
  Location where;
};

/// `place_of` finds a key outside the miners.
std::optional<Presence> presence_of(const Feature& feature, const Scenario& scenario,
                                    const auto& place_of) {
  if (feature.is_on_for == nullptr) {
    if (!(feature.is_on != nullptr ? feature.is_on(scenario) : scenario.gives(feature.key)))
      return std::nullopt;
    return Presence{std::string(feature.title), std::string(feature.key), place_of(feature.key)};
  }
  const auto group = std::ranges::find_if(
      scenario.groups, [&](const MinerGroup& each) { return feature.is_on_for(each, scenario); });
  if (group == scenario.groups.end()) return std::nullopt;
  const std::string key =
      fmt::format("miners.{}{}", group->name, feature.key.substr(feature.key.find('.')));
  return Presence{fmt::format("{} ({})", feature.title, key), key, group->where};
}

/// Words that have a semicolon go on to say how to mend it.
Diagnostic clash(const Presence& first, const Presence& second, std::string_view words,
                 const Scenario& scenario) {
  for (const auto& [one, other] : {std::pair{&first, &second}, {&second, &first}}) {
    if (one->key == "market.model" && !scenario.gives(one->key))
      return {one->where, one->key, no_market_model("conflicts with " + other->title)};
  }
  const std::size_t mend = words.find(';');
  return {
      first.where, first.key,
      fmt::format("{}, and conflicts with {}{}", words.substr(0, mend), second.title,
                  mend == std::string_view::npos ? "; change one of them" : words.substr(mend))};
}

/// The deepest part of a dotted path that was written.
Location place_in(const Section& top, std::string_view path) {
  const std::size_t dot = path.find('.');
  const Node* section = top.find(path.substr(0, dot));
  const Entry* entry = section != nullptr && dot != std::string_view::npos
                           ? section->find(path.substr(dot + 1))
                           : nullptr;
  return entry != nullptr ? entry->where : top.where(path.substr(0, dot));
}

}  // namespace

bool wants_branches(const Scenario& scenario) {
  return std::ranges::any_of(scenario.vocabulary->features, [&](const Feature& feature) {
    return feature.real_forks != RealForks::optional &&
           presence_of(feature, scenario, [](std::string_view) { return Location(); });
  });
}

std::string no_market_model(std::string_view why) {
  return fmt::format(
      "missing, and its default under longest_chain, the theory of real forks, {}; write "
      "'game: {{}}' to find what miners buy in the race itself, or 'model: paper' under market to "
      "have them plan by the paper's formula all the same",
      why);
}

void check_features(const Section& top, const Scenario& scenario) {
  std::map<std::string_view, Presence> on;
  for (const Feature& feature : scenario.vocabulary->features) {
    const auto place_of = [&](std::string_view key) { return place_in(top, key); };
    if (auto found = presence_of(feature, scenario, place_of)) on[feature.name] = std::move(*found);
  }
  const auto is_on = [&](std::string_view name) { return on.contains(name); };
  bool model_refused = false;
  for (const Feature& feature : scenario.vocabulary->features) {
    if (!is_on(feature.name)) continue;
    const Presence& own = on[feature.name];
    for (const auto& [without, words, outcome, matters] : feature.needs) {
      const auto other = std::ranges::find_if(without, is_on);
      if (other == without.end() || (matters != nullptr && !matters(scenario))) continue;
      if (outcome == Outcome::noted) top.diagnostics().note(own.where, own.key, std::string(words));
      if (outcome != Outcome::refused) continue;
      const Diagnostic fault = clash(own, on[*other], words, scenario);
      if (fault.key == "market.model" && std::exchange(model_refused, true)) continue;
      top.error(fault.where, fault.key, fault.message);
    }
  }
}

void check_random_latencies(const Scenario& scenario) {
  constexpr std::string_view name = "random_latency";
  const std::vector<Feature>& features = scenario.vocabulary->features;
  const Presence random{std::string(std::ranges::find(features, name, &Feature::name)->title)};
  // The scenario's text is gone by now, and only the market has such a need.
  const auto place_of = [&](std::string_view) {
    return scenario.market ? scenario.market->where : Location();
  };
  for (const Feature& feature : features) {
    for (const Need& need : feature.needs) {
      const auto own = std::ranges::count(need.without, name) > 0
                           ? presence_of(feature, scenario, place_of)
                           : std::nullopt;
      if (!own) continue;
      const auto [where, key, message] = clash(*own, random, need.words, scenario);
      throw InputError(where, key, message);
    }
  }
}

}  // namespace hashrace::sim
