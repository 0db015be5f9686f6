// What a scenario says to settle a file that could be read in two ways.
#pragma once

#include "sim/input/diagnostics.hpp"

namespace hashrace::sim {

struct TableOptions {
  std::string section;  ///< where the keys below belong; empty if the table has none

  std::vector<std::string> ignore;
  std::optional<bool> decimal_comma;
  std::optional<bool> comments;
  std::optional<std::string> records;  ///< the path of their list, in a JSON file

  /// The scenario was stored in format 1, when doubts were notes, and must run as it did then.
  bool format_1 = false;

  bool ignores(std::string_view name) const;
  /// Reports a doubt. The reader goes on with what format 1 made of it.
  void refuse(Diagnostics& diagnostics, const Location& where, const std::string& key,
              const std::string& message) const;
  /// For columns or attributes that may matter, the first of which may be meant as `likely_key`.
  void refuse_unread(Diagnostics& diagnostics, const Location& where,
                     std::span<const std::string> names, std::string_view likely_key) const;

  auto operator<=>(const TableOptions&) const = default;
};

/// Whether a heading is that name, but for case, spacing and words in brackets.
bool is_called(std::string_view heading, std::string_view name);

/// Whether figures under this heading only number the rows, or say how to draw a link.
bool is_incidental(std::string_view heading);

/// A heading as a YAML value, for advice.
std::string yaml_word(std::string_view heading);

}  // namespace hashrace::sim
