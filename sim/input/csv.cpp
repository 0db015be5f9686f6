#include "sim/input/csv.hpp"

#include "sim/input/characters.hpp"
#include "sim/input/diagnostics.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {

std::size_t CsvRow::filled_cells() const {
  return cells.size() - std::count(cells.begin(), cells.end(), std::string_view());
}

std::size_t CsvRow::width() const {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

namespace {

/// Where a # that stands as a word of its own starts a comment; npos if nowhere.
std::size_t find_comment(std::string_view cell) {
  std::size_t at = cell.find(" #");
  while (at != std::string_view::npos && at + 2 < cell.size() && !is_blank(cell[at + 2]))
    at = cell.find(" #", at + 1);
  return at;
}

}  // namespace

char first_separator(std::string_view text, char otherwise) {
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const bool starts_word = i == 0 || text[i - 1] == ' ';
    if (c == '"' && (quoted || starts_word || text[i - 1] == '"')) quoted = !quoted;
    if (quoted) continue;
    if (c == ',' || c == ';' || c == '\t') return c;
    if (c == '\n' || (i > 0 && starts_word && is_one_of(text.substr(i, 2), {"# ", "{'"}))) break;
  }
  return otherwise;
}

bool RowReader::next(CsvRow& row) {
  while (!rest_.empty()) {
    if (read_line(row)) return true;
  }
  return false;
}

bool RowReader::read_line(CsvRow& row) {
  row.line = line_;
  row.cells.clear();
  row.fault.clear();
  const std::string_view start = rest_.substr(std::min(rest_.find_first_not_of(' '), rest_.size()));
  const bool marked = start.starts_with('#') && comments_ != false;
  const char after = char_at(start, 1);
  row.may_be_comment = marked && !is_digit(after);
  if (marked && (comments_ == true || is_blank(after) || after == '\n')) {
    rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size() - 1) + 1);
  } else {
    separator_ == blanks ? read_words(row) : read_row(row);
  }
  ++line_;
  if (row.cells.size() > limits::columns) {
    row.fault = too_many(limits::columns, "columns");
    rest_ = {};
  }
  return row.width() > 0 || !row.fault.empty();
}

void RowReader::read_row(CsvRow& row) {
  for (char end = separator_; end == separator_ && row.cells.size() <= limits::columns;) {
    const std::string_view start = rest_;
    const std::string_view field = trim(take_field());
    if (field.starts_with('"')) {
      rest_ = start.substr(start.find('"') + 1);
      row.cells.push_back(take_quoted(row));
    } else {
      row.cells.emplace_back(field);
      // "Pool # 2" may be a name.
      const std::string_view cut = start.substr(0, start.size() - rest_.size());
      const std::size_t comment = comments_ ? cut.size() : find_comment(cut);
      if (comment < cut.size() && is_digit(char_at(cut, comment + 3)) &&
          !is_digit(char_at(field, 0)))
        row.fault =
            "the # in this row may start a comment or be part of a name; put the name in quotes, "
            "or set 'comments' beside 'file' to true or false";
    }
    end = char_at(rest_, 0);
    if (!rest_.empty()) rest_.remove_prefix(1);
  }
}

void RowReader::read_words(CsvRow& row) {
  while (!rest_.empty() && rest_[0] != '\n' && row.cells.size() <= limits::columns) {
    const char first = rest_[0];
    const bool marked = first == '#' || (first == '%' && row.cells.empty());
    if (first == '{' || (marked && comments_ != false)) {
      const std::string_view tail = rest_.substr(0, rest_.find('\n'));
      if (first == '{') row.cells.emplace_back(trim(tail));
      rest_.remove_prefix(tail.size());
    } else if (is_blank(first) || first == '"') {
      rest_.remove_prefix(1);
      if (first == '"') row.cells.push_back(take_quoted(row));
    } else if (const std::string_view word = trim(take_field()); !word.empty()) {
      row.cells.emplace_back(word);
    }
  }
  if (!rest_.empty()) rest_.remove_prefix(1);
}

std::string_view RowReader::take_field() {
  std::size_t end = 0;
  const auto separates = [&](char c) {
    return separator_ == blanks ? is_blank(c) : c == separator_;
  };
  while (end < rest_.size() && !separates(rest_[end]) && rest_[end] != '\n') ++end;
  std::string_view field = rest_.substr(0, end);
  if (const std::size_t comment = comments_ != false ? find_comment(field) : end; comment < end) {
    field = field.substr(0, comment);
    end = std::min(rest_.find('\n'), rest_.size());
  }
  rest_.remove_prefix(end);
  return field;
}

std::string RowReader::take_quoted(CsvRow& row) {
  std::string cell;
  for (;;) {
    const std::size_t end = rest_.find('"');
    if (end == std::string_view::npos) {
      row.fault = "a quote opened in this row is never closed; add the closing \"";
      rest_ = {};
      return {};
    }
    cell += rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
    if (!rest_.starts_with('"')) break;
    cell += '"';
    rest_.remove_prefix(1);
  }
  line_ += std::count(cell.begin(), cell.end(), '\n');
  if (!trim(take_field()).empty()) {
    row.fault =
        "a quoted cell in this row has text after its closing quote; close each quote at the end "
        "of its cell, and write a quote inside a cell as \"\"";
  }
  return std::string(trim(cell));
}

}  // namespace hashrace::sim
