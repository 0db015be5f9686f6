// The keys of a scenario as a tree, for whatever needs to know them without reading one. They are
// declared in the tables of reader.cpp, read_miners.cpp and read_topology.cpp, and by the rules.
#pragma once

#include <array>
#include <string>

#include "sim/protocol/parameter.hpp"

namespace hashrace::sim {

struct KeySet;

/// It takes a single value of its domain, a section, a list, or any of those that it has.
struct Key : Parameter {
  const KeySet* section = nullptr;
  const KeySet* items = nullptr;  ///< of each entry of a list
  bool by_name = false;           ///< it maps the user's own names to such values
  bool enables = false;           ///< the section turns a feature on by being there
  std::string_view if_missing;    ///< advice; empty unless the key is required
  bool is_list = false;           ///< of values of its domain, in place of a single one
};

/// The keys of one kind of map.
struct KeySet {
  std::string_view name;  ///< of its definition in the JSON Schema
  std::string_view help;
  std::vector<Key> keys;

  const Key* find(std::string_view key) const;
  std::vector<std::string_view> names() const;
};

/// The key that a dotted path ends in, or whose names it goes into; null if there is none.
const Key* key_at(std::string_view path, const KeySet& from);

/// The label of the key at `path`, or else one made of the path, which the label then points into.
AxisLabel label_of(std::string_view path, const KeySet& top);

/// Where a key of this name belongs, such as "under chain"; empty if nowhere.
std::string home_of(std::string_view name, const KeySet& top);

inline constexpr Domain any_text{Quantity::text};

constexpr Domain one_of(std::span<const std::string_view> names) {
  return {.quantity = Quantity::choice, .choices = names};
}

namespace keys {

using Names = std::span<const std::string_view>;

template <class... Text>
constexpr auto names(Text... text) {
  return std::array{std::string_view(text)...};
}

template <class Enum>
constexpr std::string_view name_of(Enum value, Names all) {
  return all[static_cast<std::size_t>(value)];
}

}  // namespace keys
}  // namespace hashrace::sim
