// Dates as spreadsheets and web sites write them, in seconds since 1970. One with no time zone is
// in UTC. Names of months are English, whatever the locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hashrace::sim {

enum class DateFormat { day_first, month_first, year_first, unix_seconds, unix_ms, spreadsheet };

inline constexpr std::string_view date_formats[]{"day_first", "month_first", "year_first",
                                                 "unix",      "unix_ms",     "spreadsheet"};

/// The second, day, month or year that a text names.
struct DateSpan {
  double start = 0;
  double end = 0;  ///< the start of the next

  auto operator<=>(const DateSpan&) const = default;
};

/// The first three formats all read a date that leaves no doubt, such as 2030-01-31 or 31 Jan 2030.
std::optional<DateSpan> read_date(std::string_view text, DateFormat format);

/// For a date that stands alone, and so must leave no doubt. Throws BadValue.
DateSpan parse_date(std::string_view text);

/// Such as "2030-01-31", for a message.
std::string date_text(double seconds);

}  // namespace hashrace::sim
