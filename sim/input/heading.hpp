// The name of a column or of a graph attribute, which may carry the unit of its values:
// "Hash power (EH/s)", "latency_ms".
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hashrace::sim {

enum class Dimension { text, number, fraction, duration, bandwidth, hash_power };

struct Heading {
  Dimension dimension = Dimension::text;
  std::string stem;   ///< the folded name, without unit or note
  std::string unit;   ///< may be empty
  std::string note;   ///< text in brackets that is not a unit of the dimension
  std::string doubt;  ///< why what looks like a unit is not taken as one, if it is ambiguous

  /// Takes a unit that the scenario gives. Returns false if the heading has a different one.
  bool take_unit(const std::optional<std::string>& given);
  /// The value with the heading's unit, unless it has one of its own.
  std::string with_unit(std::string value) const;
  /// Empty if the value can be read as it is. Tables give delays below 1 in seconds, but larger
  /// ones, and bandwidths, in any unit. Throws BadValue.
  std::string why_unit_is_needed(std::string_view value) const;
};

Heading read_heading(std::string_view name, Dimension dimension);

/// Whether a name such as "avgRTT" or "Ping (ms)" speaks of times there and back.
bool names_round_trips(std::string_view name);

/// Whether the text is a number with no unit.
bool is_plain_number(std::string_view text);

}  // namespace hashrace::sim
