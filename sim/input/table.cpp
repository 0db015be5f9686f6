#include "sim/input/table.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "sim/input/characters.hpp"

namespace hashrace::sim {
namespace {

/// Whether two neighbouring cells could be the halves of a number with a comma in it.
bool may_split_number(const Row& row) {
  return std::adjacent_find(row.cells.begin(), row.cells.end(),
                            [](const std::string& left, const std::string& right) {
                              return all_digits(left) && is_digit(char_at(right, 0));
                            }) != row.cells.end();
}

}  // namespace

Table::Table(const Text& text, const RowReader& start, const KnownHeader& is_known,
             std::size_t most_rows, std::string_view things, Diagnostics& diagnostics)
    : text_(text), diagnostics_(diagnostics), body_(start) {
  const Layout layout = try_layout(start, is_known);
  if (layout.rows.empty()) {
    diagnostics.fail(text.origin, "", fmt::format("the file is empty; list the {} in it", things));
  }
  header_ = layout.rows[layout.header];
  has_header_ = layout.known > 0;
  Row row;
  for (std::size_t i = 0; i < layout.header + (has_header_ ? 1 : 0); ++i) body_.next(row);
  if (!header_.fault.empty()) diagnostics.fail(text.at(header_.line), "", header_.fault);
  check_title(std::span(layout.rows).first(layout.header));

  samples_.resize(has_header_ ? header_.width() : header_.cells.size());
  std::array<bool, 2> told = {};
  for (RowReader reader = body_; reader.next(row);) {
    const bool comment = is_comment(row);
    if (row.width() > 0 && row.cells[0].starts_with('#') &&
        !std::exchange(told[comment ? 1 : 0], true)) {
      diagnostics.note(text.at(row.line), "",
                       comment ? "this line starts with # and does not fit the columns, so it and "
                                 "any like it are skipped as comments"
                               : fmt::format("{} starts with #, but this row and any like it are "
                                             "read as {}; delete it if it is a comment",
                                             quote(row.cells[0]), things));
    }
    if (comment) continue;
    if (++rows_ > most_rows) diagnostics.fail(text.at(row.line), "", too_many(most_rows, things));
    for (std::size_t i = 0; i < std::min(samples_.size(), row.cells.size()); ++i) {
      if (!row.cells[i].empty()) samples_[i] = row.cells[i];
    }
  }
  if (rows_ == 0) {
    diagnostics.fail(text.at(header_.line), "",
                     fmt::format("there are no rows below this header; list the {}", things));
  }
}

void Table::check_title(std::span<const Row> title) const {
  while (!title.empty() && title.front().fault.empty() && find_comment(title.front().cells[0]) == 0)
    title = title.subspan(1);
  if (title.empty()) return;
  for (const Row& row : title) {
    const bool has_number = std::any_of(row.cells.begin(), row.cells.end(), is_table_number);
    if (!has_number || row.width() != header_.width() || row.filled_cells() < 2) continue;
    diagnostics_.error(text_.at(row.line), "",
                       fmt::format("this looks like data, but is above the header on line {}; "
                                   "move it below the header, or delete it",
                                   header_.line));
  }
  const Row& first = title.front();
  const std::string_view words = first.width() > 0 ? first.cells[first.width() - 1] : first.fault;
  diagnostics_.warn(
      text_.at(first.line), "",
      fmt::format("the table starts on line {}; the text above it is skipped as a title ({})",
                  header_.line, quote(first.cells[0].empty() ? words : first.cells[0])));
}

std::string Table::column_name(std::size_t column) const {
  if (!header_.cells[column].empty()) return header_.cells[column];
  return fmt::format("column {}", column + 1);
}

std::string Table::list_columns(std::span<const std::size_t> columns) const {
  constexpr std::size_t most = 20;
  std::string names;
  for (std::size_t i = 0; i < std::min(columns.size(), most); ++i) {
    names += fmt::format("{}{}", i == 0 ? "" : ", ", quote(column_name(columns[i])));
  }
  if (columns.size() > most) names += fmt::format(" and {} more", columns.size() - most);
  return names;
}

void Table::warn_unused(std::span<const std::size_t> columns, std::string_view advice) const {
  if (columns.empty()) return;
  diagnostics_.warn(text_.at(header_.line), "",
                    fmt::format("unused columns: {}; {}", list_columns(columns), advice));
}

NumberStyle Table::number_style(std::span<const std::size_t> columns) const {
  NumberStyle style(body_.separator());
  Row row;
  for (RowReader reader = body_; !columns.empty() && reader.next(row);) {
    if (!misfit(row).empty()) continue;
    for (const std::size_t column : columns) style.observe(row.cells[column]);
  }
  return style;
}

bool Table::is_comment(const Row& row) const {
  return row.may_be_comment() && !misfit(row).empty();
}

std::string Table::misfit(const Row& row) const {
  if (!row.fault.empty()) return row.fault;
  if (has_header_ && row.cells == header_.cells) return "this row repeats the header; delete it";
  const std::size_t columns = samples_.size();
  const bool commas = body_.separator() == ',';
  std::string_view advice;
  if (body_.separator() == blanks && row.cells.size() != columns) {
    advice = "give every row the same columns, and put quotes around a name with spaces";
  } else if (row.cells.size() < columns) {
    advice = "give it a cell for each column, even an empty one, or delete it if it is a note";
  } else if (commas && row.cells.size() > header_.cells.size() && may_split_number(row)) {
    advice = "write numbers with a decimal point and no commas, and end no row with a spare comma";
  } else if (row.width() > columns) {
    advice = "put quotes around a cell that holds the separator, or give the last column a header";
  } else {
    return {};
  }
  return fmt::format("this row has {} cell{}, but line {} has {}; {}", row.cells.size(),
                     row.cells.size() == 1 ? "" : "s", header_.line, columns, advice);
}

void Table::for_each_row(const std::function<void(const Row&)>& visit) const {
  Row row;
  for (RowReader reader = body_; reader.next(row);) {
    if (const std::string fault = misfit(row); fault.empty()) {
      visit(row);
    } else if (!is_comment(row)) {
      diagnostics_.error(text_.at(row.line), "", fault);
    }
  }
}

}  // namespace hashrace::sim
