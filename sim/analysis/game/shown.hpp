// A game's findings, as its sentences, tables and charts read them.
#pragma once

#include "sim/analysis/game/findings.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim::game {

/// One of the two things that a miner may choose.
struct Choice {
  std::string_view key;  ///< in an entry of `choices`
  std::string_view title;
  std::string_view unit;

  bool is_size() const { return key == choice_names[1]; }
  /// A dash for null.
  Phrase say(const Field& value) const { return value ? as_number(value, is_size() ? 1 : 3) : "-"; }
};

inline constexpr std::array both_choices{Choice{choice_names[0], "Demand", demand_unit},
                                         Choice{choice_names[1], "Block size", "transactions"}};

inline Field game_at(const Case& point) { return point.field(paths[0]); }

/// An entry of `choices` by its two miners or its first, such as "pool-1 and its like".
inline Phrase label_of(const Field& entry) {
  const std::vector<Field> names = entry["miners"].items();
  if (names.size() == 2) return phrase("{} and {}", as_text(names[0]), as_text(names[1]));
  return phrase(names.size() == 1 ? "{}" : "{} and its like", as_text(names.at(0)));
}

/// The entry of `choices` that has the case's miner; null if there is none.
inline Field entry_of(const Case& miner) {
  const Field game = game_at(miner);
  for (const Field& entry : game["choices"].items()) {
    if (miner.row && &entry.json() == &choices_of(game.json(), miner.miner().name)) return entry;
  }
  return {};
}

}  // namespace hashrace::sim::game
