// A table's column of dates. All of its cells have one format, which some of them may settle.
#pragma once

#include "sim/input/dates.hpp"
#include "sim/input/table.hpp"

namespace hashrace::sim {

struct DateOptions {
  std::optional<DateSpan> from;  ///< the rows that are chosen, with both ends
  std::optional<DateSpan> to;
  std::optional<DateFormat> format;

  bool has_range() const { return from || to; }
  auto operator<=>(const DateOptions&) const = default;
};

/// Folded, with the most likely first.
inline constexpr std::string_view date_headers[]{"date", "datetime", "timestamp", "time",
                                                 "day",  "week",     "month",     "year"};

/// Whether it is a date in some format that need not be stated.
bool may_be_date(std::string_view cell);

class DateColumn {
 public:
  /// Fails unless the cells of the rows that `counts` read in just one way, and some are chosen.
  /// `section` is where the options belong.
  DateColumn(const Table& table, std::size_t column, const DateOptions& options,
             const std::string& section, const std::function<bool(const CsvRow&)>& counts);

  DateSpan of(const CsvRow& row) const { return read_date(row.cells[column_], format_).value(); }
  bool is_chosen(const DateSpan& date) const {
    return (!options_.from || date.start >= options_.from->start) &&
           (!options_.to || date.start < options_.to->end);
  }

 private:
  void choose_format(const Table& table, const std::function<bool(const CsvRow&)>& counts);
  void check_range(const Table& table, const std::function<bool(const CsvRow&)>& counts) const;

  std::size_t column_;
  DateOptions options_;
  std::string section_;
  DateFormat format_{};
};

}  // namespace hashrace::sim
