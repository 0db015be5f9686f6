#include "sim/input/table.hpp"

#include <fmt/format.h>

#include <array>
#include <tuple>
#include <utility>

#include "sim/input/characters.hpp"

namespace hashrace::sim {
namespace {

constexpr std::size_t rows_tried = 50;

/// How the top of the file reads with one separator.
struct Layout {
  RowReader start;
  std::vector<Row> rows;
  std::size_t header = 0;   ///< index into the rows
  std::size_t known = 0;    ///< cells of the header
  std::size_t fitting = 0;  ///< rows that split like the header
  std::size_t split = 0;    ///< rows that split at all

  auto score() const { return std::tuple(known, fitting, split); }
};

bool splits_cleanly(const Row& row) {
  return row.fault.empty() && row.cells.size() > 1 && !row.cells[0].ends_with(',') &&
         !row.cells[0].ends_with(';') && !row.cells[0].starts_with("# ");
}

Layout try_layout(const RowReader& start, const KnownHeader& is_known) {
  Layout layout{start};
  std::vector<Row>& rows = layout.rows;
  RowReader reader = start;
  for (Row row; rows.size() < rows_tried && reader.next(row);) {
    const std::size_t known = std::count_if(row.cells.begin(), row.cells.end(), is_known);
    // A title such as "Hash power" may be as well known as the header below it.
    const bool below_title = known > 0 && known == layout.known && row.filled_cells() > 1 &&
                             rows[layout.header].filled_cells() == 1;
    if (known > layout.known || below_title) {
      layout.known = known;
      layout.header = rows.size();
    }
    rows.push_back(row);
  }
  if (layout.known == 0) {
    const auto first = std::find_if(rows.begin(), rows.end(), [](const Row& row) {
      return row.filled_cells() > 1 && !row.cells[0].starts_with('#');
    });
    if (first != rows.end()) layout.header = first - rows.begin();
  }
  for (std::size_t i = layout.header; i < rows.size(); ++i) {
    if (!splits_cleanly(rows[i])) continue;
    ++layout.split;
    if (rows[i].cells.size() == rows[layout.header].cells.size()) ++layout.fitting;
  }
  return layout;
}

/// The top of the text split at blanks, unless it has other separators outside comments and
/// dictionaries. NumPy writes the header as the last comment.
std::optional<Layout> try_blanks(std::string_view text, const KnownHeader& is_known) {
  std::optional<Layout> commented;
  std::size_t rows = 0;
  std::size_t number = 1;
  for (std::size_t at = 0; at < text.size() && rows < rows_tried; ++number) {
    const std::size_t end = std::min(text.find('\n', at), text.size());
    const std::string_view line = trim(text.substr(at, end - at));
    if (line.starts_with('#') || line.starts_with('%')) {
      const std::string_view rest = text.substr(line.data() + 1 - text.data());
      if (rows == 0) commented = Layout{{rest, blanks, number}};
    } else if (!line.empty()) {
      if (line.find_first_of(",;\t") < line.find(" {'")) return std::nullopt;
      ++rows;
    }
    at = end + 1;
  }
  if (rows == 0) return std::nullopt;
  if (commented) commented = try_layout(commented->start, is_known);
  if (commented && commented->known > 1 && commented->fitting > 1) return commented;
  return try_layout({text, blanks, 1}, is_known);
}

Layout find_layout(std::string_view text, const KnownHeader& is_known, bool or_blanks) {
  const std::size_t end = std::min(text.find('\n'), text.size());
  std::string_view first = text.substr(0, end);
  if (first.starts_with('"')) first.remove_prefix(1);
  if (first.size() > 4 && lower(first.substr(0, 4)) == "sep=" && is_ascii(first[4]) &&
      first[4] != '"' && first.find_first_not_of("\",; \t", 5) == std::string_view::npos) {
    return try_layout({text.substr(end), first[4], 1}, is_known);
  }
  // A comma loses a tie with the others where they split rows, since it may be a decimal comma.
  Layout best = try_layout({text, ',', 1}, is_known);
  for (const char separator : {';', '\t'}) {
    Layout layout = try_layout({text, separator, 1}, is_known);
    if (layout.split > 0 && layout.score() >= best.score()) best = std::move(layout);
  }
  const auto spaced = or_blanks && best.known < 2 ? try_blanks(text, is_known) : std::nullopt;
  return spaced && spaced->split > 0 ? *spaced : best;
}

/// Whether two neighbouring cells could be the halves of a number with a comma in it.
bool may_split_number(const Row& row) {
  return std::adjacent_find(row.cells.begin(), row.cells.end(),
                            [](const std::string& left, const std::string& right) {
                              return all_digits(left) && is_digit(char_at(right, 0));
                            }) != row.cells.end();
}

}  // namespace

RowReader split_rows(const Text& text, const KnownHeader& is_known, bool or_blanks,
                     Diagnostics& diagnostics) {
  const std::string_view all = trim(text.content);
  if (is_one_of(all.substr(0, 1), {"{", "["}) && (all.ends_with('}') || all.ends_with(']')) &&
      is_one_of(trim(all.substr(1)).substr(0, 1), {"\"", "{", "["})) {
    diagnostics.fail(text.origin, "",
                     "this is JSON, not a table; save it as CSV with a header, or put the list "
                     "itself in the scenario, which may be JSON");
  }
  return find_layout(text.content, is_known, or_blanks).start;
}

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

/// A name such as "#1" starts no comment.
bool Table::is_comment(const Row& row) const {
  return row.fault.empty() && row.cells[0].starts_with('#') &&
         !is_digit(char_at(row.cells[0], 1)) && !misfit(row).empty();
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
