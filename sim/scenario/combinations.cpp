// Holds a scenario to the table of features.
#include <fmt/format.h>
#include <utility>

#include "sim/scenario/features.hpp"
#include "sim/scenario/section.hpp"

namespace hashrace::sim {
namespace {

/// A feature that is on, and the key that says so.
struct Presence {
  std::string title;
  std::string key;
  Location where;
};

class Presences {
 public:
  /// `place_of` finds a key outside the miners.
  Presences(const Scenario& scenario, const auto& place_of) {
    for (const FeatureInfo& info : features()) {
      std::optional<Presence>& found = all_.emplace_back();
      if (info.is_on != nullptr && info.is_on(scenario))
        found = {std::string(info.title), std::string(info.key), place_of(info.key)};
      if (info.is_on_for == nullptr) continue;
      const auto group = std::ranges::find_if(
          scenario.groups, [&](const MinerGroup& each) { return info.is_on_for(each, scenario); });
      if (group == scenario.groups.end()) continue;
      const std::string key =
          fmt::format("miners.{}{}", group->name, info.key.substr(info.key.find('.')));
      found = {fmt::format("{} ({})", info.title, key), key, group->where};
    }
  }

  std::optional<Presence>& operator[](Feature feature) {
    return all_[static_cast<std::size_t>(feature)];
  }

  /// The first of `some` that is on; null if none is.
  const Presence* among(std::span<const Feature> some) {
    for (const Feature feature : some) {
      if (const auto& found = (*this)[feature]) return &*found;
    }
    return nullptr;
  }

 private:
  std::vector<std::optional<Presence>> all_;
};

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
  Presences on(scenario, [](std::string_view) { return Location(); });
  return on.among(meeting_of(Feature::window, Feature::graph).those) != nullptr ||
         std::ranges::any_of(features(), [&](const FeatureInfo& info) {
           return info.prefers_branches && on[info.feature];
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
  Presences on(scenario, [&](std::string_view key) { return place_in(top, key); });
  bool model_refused = false;
  for (const auto& [these, outcome, those, words, unless] : meetings()) {
    const Presence* first = on.among(these);
    const Presence* second = on.among(those);
    if (first == nullptr || second == nullptr) continue;
    if (outcome == Outcome::noted && on.among(unless) == nullptr)
      top.diagnostics().note(first->where, first->key, std::string(words));
    if (outcome != Outcome::refused) continue;
    const Diagnostic fault = clash(*first, *second, words, scenario);
    if (fault.key == "market.model" && std::exchange(model_refused, true)) continue;
    top.error(fault.where, fault.key, fault.message);
  }
}

void check_feature(Feature found, const Scenario& scenario) {
  // All that set-up can still refuse is of the market.
  Presences on(scenario, [&](std::string_view) {
    return scenario.market ? scenario.market->where : Location();
  });
  for (const auto& [these, outcome, those, words, unless] : meetings()) {
    const Presence* other = on.among(these);
    if (outcome != Outcome::refused || other == nullptr || std::ranges::count(those, found) == 0)
      continue;
    const auto [where, key, message] = clash(
        *other, {std::string(features()[static_cast<std::size_t>(found)].title)}, words, scenario);
    throw InputError(where, key, message);
  }
}

}  // namespace hashrace::sim
