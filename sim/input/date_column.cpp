#include "sim/input/date_column.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "sim/input/characters.hpp"

namespace hashrace::sim {
namespace {

/// A spreadsheet's count of days looks like any other number.
constexpr DateFormat unstated_formats[]{DateFormat::day_first, DateFormat::month_first,
                                        DateFormat::year_first, DateFormat::unix_seconds,
                                        DateFormat::unix_ms};

std::string_view name_of(DateFormat format) {
  return date_formats[static_cast<std::size_t>(format)];
}

std::string why_unread(const std::string& cell, bool is_stated, const std::string& section) {
  if (cell.empty()) return "this cell is empty; fill in the date, or delete the row";
  if (is_stated)
    return fmt::format("{} is not a date as {}.date_format has them; change one of the two",
                       quote(cell), section);
  if (may_be_date(cell))
    return quote(cell) + " is not in the format of the dates above it; write them all one way";
  if (read_date(cell, DateFormat::spreadsheet))
    return fmt::format(
        "{} is only a number; if it is a spreadsheet's count of days, set "
        "{}.date_format to spreadsheet",
        quote(cell), section);
  return quote(cell) + " is not a date; write it as 2030-01-31, or as 2030-01-31 18:00";
}

}  // namespace

bool may_be_date(std::string_view cell) {
  return std::ranges::any_of(
      unstated_formats, [&](DateFormat format) { return read_date(cell, format).has_value(); });
}

DateColumn::DateColumn(const Table& table, std::size_t column, const DateOptions& options,
                       const std::string& section, const std::function<bool(const CsvRow&)>& counts)
    : column_(column), options_(options), section_(section) {
  choose_format(table, counts);
  if (options.has_range()) check_range(table, counts);
}

void DateColumn::choose_format(const Table& table,
                               const std::function<bool(const CsvRow&)>& counts) {
  std::vector<DateFormat> formats(std::begin(unstated_formats), std::end(unstated_formats));
  if (options_.format) formats = {*options_.format};
  const auto fail = [&](const CsvRow& row, const std::string& message) {
    table.diagnostics().fail(table.where(row), table.column_name(column_), message);
  };
  const auto for_each_cell = [&](const auto& visit) {
    std::optional<std::string> last;
    table.for_each_row([&](const CsvRow& row) {
      const std::string& cell = row.cells[column_];
      if (counts(row) && std::exchange(last, cell) != cell) visit(row, cell);
    });
  };
  bool may_differ = false;
  for_each_cell([&](const CsvRow& row, const std::string& cell) {
    std::optional<DateSpan> first;
    std::erase_if(formats, [&](DateFormat format) {
      const auto date = read_date(cell, format);
      if (!first) first = date;
      may_differ |= date && date != first;
      return !date;
    });
    if (formats.empty()) fail(row, why_unread(cell, options_.format.has_value(), section_));
  });
  format_ = formats.front();
  if (!may_differ) return;
  for_each_cell([&](const CsvRow& row, const std::string& cell) {
    for (const DateFormat other : std::span(formats).subspan(1)) {
      const DateSpan date = read_date(cell, other).value();
      if (date == of(row)) continue;
      fail(row, fmt::format("{} may mean {} or {}, and the other dates do not settle it; set "
                            "{}.date_format to {} or {}",
                            quote(cell), date_text(of(row).start), date_text(date.start), section_,
                            name_of(format_), name_of(other)));
    }
  });
}

void DateColumn::check_range(const Table& table,
                             const std::function<bool(const CsvRow&)>& counts) const {
  constexpr double day = 86'400;
  DateSpan all{INFINITY, 0};
  bool any = false;
  table.for_each_row([&](const CsvRow& row) {
    if (!counts(row)) return;
    const DateSpan date = of(row);
    all = {std::min(all.start, date.start), std::max(all.end, date.end)};
    any |= is_chosen(date);
  });
  if (std::isinf(all.start)) return;
  const Location where = table.where(table.header());
  const std::string dates = fmt::format("the table's dates run from {} to {}", date_text(all.start),
                                        date_text(all.end - 1));
  if (!any) {
    table.diagnostics().fail(where, section_ + (options_.from ? ".from" : ".to"),
                             "no row is in this range, and " + dates + "; change from or to");
  }
  const bool early = options_.from && options_.from->start <= all.start - day;
  if (early || (options_.to && options_.to->end >= all.end + day))
    table.diagnostics().note(where, section_ + (early ? ".from" : ".to"), dates + " only");
}

}  // namespace hashrace::sim
