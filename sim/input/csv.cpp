#include "sim/input/csv.hpp"

#include "sim/input/characters.hpp"
#include "sim/input/diagnostics.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {

std::size_t Row::filled_cells() const {
  return cells.size() - std::count(cells.begin(), cells.end(), std::string_view());
}

std::size_t Row::width() const {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

bool Row::may_be_comment() const {
  return fault.empty() && cells[0].starts_with('#') && !is_digit(char_at(cells[0], 1));
}

std::size_t find_comment(std::string_view text) {
  std::size_t at = text.find('#');
  for (; at != std::string_view::npos; at = text.find('#', at + 1)) {
    if ((at == 0 || is_blank(text[at - 1])) && (at + 1 == text.size() || is_blank(text[at + 1])))
      break;
  }
  return at;
}

RowReader RowReader::with_comments() const {
  RowReader copy = *this;
  copy.comments_ = true;
  return copy;
}

RowReader RowReader::with_separator(char separator) const {
  RowReader copy = *this;
  copy.separator_ = separator;
  return copy;
}

bool RowReader::next(Row& row) {
  while (!rest_.empty()) {
    row.line = line_;
    row.cells.clear();
    row.fault.clear();
    separator_ == blanks ? read_words(row) : read_row(row);
    ++line_;
    if (row.cells.size() > limits::columns) {
      row.fault = too_many(limits::columns, "columns");
      rest_ = {};
    }
    if (row.width() > 0 || !row.fault.empty()) return true;
  }
  return false;
}

void RowReader::read_row(Row& row) {
  for (char end = separator_; end == separator_ && row.cells.size() <= limits::columns;) {
    const std::string_view start = rest_;
    const std::string_view field = trim(take_field());
    if (field.starts_with('"')) {
      rest_ = start.substr(start.find('"') + 1);
      row.cells.push_back(take_quoted(row));
    } else {
      row.cells.emplace_back(field);
    }
    end = char_at(rest_, 0);
    if (!rest_.empty()) rest_.remove_prefix(1);
  }
}

void RowReader::read_words(Row& row) {
  while (!rest_.empty() && rest_[0] != '\n' && row.cells.size() <= limits::columns) {
    const char first = rest_[0];
    if (first == '#' || first == '{' || (first == '%' && row.cells.empty())) {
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
  if (const std::size_t comment = comments_ ? find_comment(field) : end; comment < end) {
    field = field.substr(0, comment);
    end = std::min(rest_.find('\n'), rest_.size());
  }
  rest_.remove_prefix(end);
  return field;
}

std::string RowReader::take_quoted(Row& row) {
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
