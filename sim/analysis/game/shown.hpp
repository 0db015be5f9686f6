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
  std::string text(const Json& value) const;
};

inline constexpr std::array both_choices{Choice{choice_names[0], "Demand", demand_unit},
                                         Choice{choice_names[1], "Block size", "transactions"}};

/// Those that the miners of these findings have.
std::vector<Choice> choices_in(const Json& findings);

/// An entry of `choices` by its first miner, such as "pool-1 and 8 more".
std::string label_of(const Json& entry);

/// One miner's `field` of a choice, such as "value"; null if it has none.
Json choice_at(const PointResult& point, const std::string& miner, const Choice& choice,
               std::string_view field);

}  // namespace hashrace::sim::game
