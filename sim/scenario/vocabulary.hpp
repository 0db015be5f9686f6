// All that a scenario can say: the race's own keys and features, and those that analyses add.
#pragma once

#include "sim/scenario/features.hpp"
#include "sim/scenario/key_table.hpp"

namespace hashrace::sim {

class Vocabulary {
 public:
  /// `showable` is what the key `show` can name.
  Vocabulary(std::span<const KeyRow<Scenario>> sections, std::vector<Feature> more_features,
             std::vector<std::string> showable);
  Vocabulary(const Vocabulary&) = delete;
  Vocabulary& operator=(const Vocabulary&) = delete;

 private:
  std::vector<std::string> showable_;
  std::vector<std::string_view> showable_views_;

 public:
  const KeyTable<Scenario> keys;
  const std::vector<Feature> features;
};

/// A section of a scenario that turns an analysis on. Its settings are kept in Scenario::asked.
template <class Settings>
KeyRow<Scenario> asking_for(std::string_view name, const KeyTable<Settings>& table) {
  Key key{{name}, &table};
  key.enables = true;
  return KeyRow<Scenario>(key)
      .read_by([&table](const Section& top, const Key& self, Scenario& scenario, auto&) {
        if (top.enables(self.name))
          table.read(top.section(self.name), scenario.asked.get<Settings>(), scenario);
      })
      .written_by([&table](Json& json, const Key& self, const Scenario& scenario, auto&) {
        if (const auto* settings = scenario.asked.find<Settings>())
          table.write(put_section(json, self), *settings, scenario);
      });
}

}  // namespace hashrace::sim
