#include "sim/input/table.hpp"

#include <fmt/format.h>

#include <tuple>

#include "sim/input/characters.hpp"
#include "sim/input/json_table.hpp"

namespace hashrace::sim {
namespace {

/// Whether two neighbouring cells could be the halves of a number with a comma in it.
bool may_split_number(const CsvRow& row) {
  return std::adjacent_find(row.cells.begin(), row.cells.end(),
                            [](const std::string& left, const std::string& right) {
                              return all_digits(left) && is_digit(char_at(right, 0));
                            }) != row.cells.end();
}

/// Whether a column of words says how to read the others, as do units, or Gephi's types of link.
bool qualifies_others(std::string_view header, std::string_view sample) {
  const std::string name = fold(header);
  return name.ends_with("unit") || name.ends_with("units") ||
         is_one_of(name, {"direction", "directed"}) || fold(sample) == "directed";
}

/// The separator that a first line such as sep=| names, as Excel has it.
std::optional<char> stated_separator(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  const bool states = line.size() > 4 && lower(line.substr(0, 4)) == "sep=" && is_ascii(line[4]) &&
                      line[4] != '"' &&
                      line.find_first_not_of("\",; \t", 5) == std::string_view::npos;
  return states ? std::optional(line[4]) : std::nullopt;
}

/// The position of the header, and whether it is one: if no line has a known cell, it is the first
/// with several cells. A comment counts only if it is mostly known.
std::pair<std::size_t, bool> find_header(std::span<const TopRow> top, const HeaderTest& is_known) {
  std::size_t header = 0;
  std::tuple<bool, bool, std::ptrdiff_t, bool, std::ptrdiff_t> best{};
  for (std::size_t i = 0; i < top.size(); ++i) {
    const auto filled = static_cast<std::ptrdiff_t>(top[i].row.filled_cells());
    const std::ptrdiff_t known = std::ranges::count_if(top[i].row.cells, std::cref(is_known));
    if (top[i].commented && (known < 2 || 2 * known <= filled)) continue;
    const std::tuple score(true, known > 1 && !top[i].commented, known, filled > 1,
                           known > 0 ? -filled : 0);
    if (score > best) header = i;
    best = std::max(best, score);
  }
  return {header, std::get<2>(best) > 0};
}

}  // namespace

bool TopRow::could_be_row_of(const TopRow& header) const {
  return !commented && below.separator() == header.below.separator() && row.filled_cells() > 1 &&
         row.width() == header.row.width();
}

/// Read as CSV, such a text would get an error about its quotes.
bool is_json_below_remarks(std::string_view text) {
  text = trim(text);
  while (is_one_of(text.substr(0, 2), {"//", "/*", "``", "# "}))
    text = trim(text.substr(std::min(text.find('\n'), text.size())));
  return is_json(text);
}

std::vector<TopRow> top_rows(const Text& text, const TableOptions& options, bool or_blanks,
                             Diagnostics& diagnostics) {
  const std::string_view all = text.content;
  if (is_json(all)) {
    diagnostics.fail(text.origin, "",
                     "this is JSON, not a table; save it as CSV with a header, or put the list "
                     "itself in the scenario, which may be JSON");
  }
  if (is_json_below_remarks(all)) {
    diagnostics.fail({text.origin.file, 1}, "",
                     "JSON allows no comment or ``` line around it; delete those lines");
  }
  constexpr std::size_t most = 50;
  std::vector<TopRow> top;
  const std::optional<char> stated = stated_separator(all.substr(0, all.find('\n')));
  for (std::size_t at = 0, end = 0, number = 1; at < all.size() && top.size() < most;
       at = end + 1, ++number) {
    end = std::min(all.find('\n', at), all.size());
    if (stated && number == 1) continue;
    const std::size_t first = std::min(all.find_first_not_of(' ', at), end);
    const char mark = char_at(all, first);
    const char after = char_at(all, first + 1);
    const bool commented = options.comments != false &&
                           (mark == '#' || (mark == '%' && or_blanks)) && after != ',' &&
                           after != ';' && !is_digit(after);
    const std::string_view rest =
        commented ? all.substr(first + 1, end - first - 1) : all.substr(at);
    const char separator = stated ? *stated : first_separator(rest, or_blanks ? blanks : ',');
    TopRow line{{}, {rest, separator, number, options.comments}, all.substr(0, at), commented};
    const RowReader start = line.below;
    if (!line.below.read_line(line.row)) continue;
    if (!top.empty() && top.back().commented) {
      if (commented)
        top.pop_back();
      else
        top.back().below = start;
    }
    top.push_back(std::move(line));
  }
  if (!top.empty() && top.back().commented) top.pop_back();
  return top;
}

void note_title(const Text& text, std::span<const TopRow> title, std::size_t header_line,
                Diagnostics& diagnostics) {
  const auto first = std::ranges::find(title, false, &TopRow::commented);
  if (first == title.end()) return;
  const std::string_view rest = std::string_view(text.content).substr(first->above.size());
  diagnostics.note(
      text.at(first->row.line), "",
      fmt::format("the table starts on line {}; the text above it is skipped as a title ({})",
                  header_line, quote(trim(rest.substr(0, rest.find('\n'))))));
}

Table::Table(const Text& text, const TableOptions& options, std::span<const TopRow> top,
             const HeaderTest& is_known, std::size_t most_rows, std::string_view things,
             Diagnostics& diagnostics)
    : text_(text), options_(options), diagnostics_(diagnostics) {
  if (top.empty()) {
    diagnostics.fail(text.origin, "", fmt::format("the file is empty; list the {} in it", things));
  }
  const auto [place, known] = find_header(top, is_known);
  const TopRow& header = top[place];
  header_ = header.row;
  has_header_ = known;
  title_ = header.above;
  body_ = has_header_ ? header.below
                      : RowReader(std::string_view(text.content).substr(title_.size()),
                                  header.below.separator(), header_.line, options.comments);
  if (!header_.fault.empty()) diagnostics.fail(text.at(header_.line), "", header_.fault);

  samples_.resize(has_header_ ? header_.width() : header_.cells.size());
  has_figures_.resize(samples_.size());
  CsvRow row;
  for (RowReader reader = body_; next_row(reader, row);) {
    if (row.may_be_comment) {
      options.refuse(diagnostics, text.at(row.line), "",
                     fmt::format("this line starts with #, yet fits the columns; set {}.comments "
                                 "to true if it is a comment, or to false if it is one of the {}",
                                 options.section, things));
    }
    if (++rows_ > most_rows) diagnostics.fail(text.at(row.line), "", too_many(most_rows, things));
    for (std::size_t i = 0; i < std::min(samples_.size(), row.cells.size()); ++i) {
      if (!row.cells[i].empty()) samples_[i] = row.cells[i];
      if (!has_figures_[i]) has_figures_[i] = is_table_number(row.cells[i]);
    }
  }
  if (rows_ == 0) {
    diagnostics.fail(text.at(header_.line), "",
                     fmt::format("there are no rows below this header; list the {}", things));
  }
  check_title(top.first(place), header);
}

void Table::check_title(std::span<const TopRow> title, const TopRow& header) const {
  const bool needs_figure = std::ranges::count(has_figures_, true) > 0;
  for (const TopRow& line : title) {
    if (!line.could_be_row_of(header) ||
        (needs_figure && std::ranges::none_of(line.row.cells, is_table_number)))
      continue;
    diagnostics_.error(text_.at(line.row.line), "",
                       fmt::format("this looks like data, but is above the header on line {}; "
                                   "move it below the header, or start it with '# '",
                                   header_.line));
  }
  note_title(text_, title, header_.line, diagnostics_);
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

void Table::note_unused(std::span<const std::size_t> columns) const {
  if (columns.empty()) return;
  diagnostics_.note(
      text_.at(header_.line), "",
      fmt::format("unused columns: {}{}", list_columns(columns),
                  options_.section.empty()
                      ? ""
                      : fmt::format("; name them in {0}.columns or {0}.ignore", options_.section)));
}

void Table::leave_unused(
    std::span<const std::size_t> columns, const HeaderTest& may_matter,
    const std::function<std::string_view(std::string_view)>& likely_key) const {
  std::vector<std::string> doubtful;
  std::vector<std::size_t> others;
  for (const std::size_t i : columns) {
    const std::string& name = header_.cells[i];
    const bool numbers_rows = (i == 0 && name.empty()) || is_incidental(name);
    if (!numbers_rows &&
        (has_figures_[i] || qualifies_others(name, samples_[i]) || may_matter(name))) {
      doubtful.push_back(column_name(i));
    } else {
      others.push_back(i);
    }
  }
  if (!doubtful.empty())
    options_.refuse_unread(diagnostics_, text_.at(header_.line), doubtful, likely_key(doubtful[0]));
  note_unused(others);
}

NumberStyle Table::number_style(std::span<const std::size_t> columns) const {
  NumberStyle style(body_.separator(), options_);
  CsvRow row;
  for (RowReader reader = body_; !columns.empty() && next_row(reader, row);) {
    if (!misfit(row).empty()) continue;
    for (const std::size_t column : columns) style.observe(row.cells[column], column);
  }
  return style;
}

/// Passes over the comments that show themselves by not fitting the columns.
bool Table::next_row(RowReader& reader, CsvRow& row) const {
  const std::size_t columns = samples_.size();
  while (reader.next(row)) {
    if (row.cells.size() > columns && row.cells[columns].starts_with("# "))
      row.cells.resize(columns);
    if (!row.may_be_comment || !row.fault.empty() ||
        (row.filled_cells() >= std::min<std::size_t>(columns, 2) && misfit(row).empty()))
      return true;
  }
  return false;
}

std::string Table::misfit(const CsvRow& row) const {
  if (!row.fault.empty()) return row.fault;
  if (has_header_ && row.cells == header_.cells) return "this row repeats the header; delete it";
  const std::size_t columns = samples_.size();
  if (columns == 1 && row.cells[0].find_first_of(";\t") != std::string::npos)
    return "this row has a separator, and the header has none; give each column a header";
  const bool commas = body_.separator() == ',';
  std::string_view advice;
  if (body_.separator() == blanks && row.cells.size() != columns) {
    advice =
        "give every row the same columns, put quotes around a name with spaces, and start a title "
        "with '# '";
  } else if (row.cells.size() < columns) {
    advice =
        "give it a cell for each column, even an empty one, with the same separator, or start it "
        "with '# ' if it is a note";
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

void Table::for_each_row(const std::function<void(const CsvRow&)>& visit) const {
  CsvRow row;
  for (RowReader reader = body_; next_row(reader, row);) {
    if (const std::string fault = misfit(row); fault.empty()) {
      visit(row);
    } else {
      diagnostics_.error(text_.at(row.line), "", fault);
    }
  }
}

}  // namespace hashrace::sim
