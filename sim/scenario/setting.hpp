// Changing one key of a tree by its dotted path, for --set and for sweeps.
#pragma once

#include <variant>

#include "sim/input/tree.hpp"
#include "sim/scenario/keys.hpp"

namespace hashrace::sim {

struct Setting {
  std::string path;
  NodePtr value;  ///< a null node removes the key
  Location where;
};

/// The keys and list positions that a path turned out to mean.
using Trail = std::vector<std::variant<std::string, std::size_t>>;

/// Parses "PATH=VALUE", whose value is YAML. `origin` names it in messages.
Setting parse_setting(std::string_view text, const std::string& origin, const KeySet& top,
                      Diagnostics& diagnostics);

/// A copy of `root` with the setting made, sharing all that is unchanged. Sections are created as
/// needed. In a list, a step of the path is an entry's name, dots and all, or its position from 0.
/// Under `miners`, `*` is every entry, and the trail is that of the first.
NodePtr with_setting(const NodePtr& root, const Setting& setting, const KeySet& top,
                     Diagnostics& diagnostics, Trail* trail = nullptr);

/// Whether the path goes into an entry of `miners`, or with `*` into each, rather than to the table
/// that they all come from.
bool concerns_one_miner(std::string_view path);
bool concerns_every_miner(std::string_view path);

/// The NAME of a path market.providers.NAME.KEY, which is * for every provider; else empty.
std::string_view provider_in(std::string_view path);

/// Whether the path goes to what the miners of `root` come from: their whole list, or a table.
/// Other paths into `miners` must wait until the tables have been read.
bool concerns_source_of_miners(const Node& root, std::string_view path);

/// Whether `path` is `section` or lies within it.
bool is_within(std::string_view path, std::string_view section);

}  // namespace hashrace::sim
