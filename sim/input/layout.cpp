#include "sim/input/layout.hpp"

#include <limits>

#include "sim/input/characters.hpp"
#include "sim/input/table_numbers.hpp"

namespace hashrace::sim {
namespace {

constexpr std::size_t rows_tried = 50;

bool splits_cleanly(const Row& row) {
  return row.fault.empty() && row.cells.size() > 1 && !row.cells[0].ends_with(',') &&
         !row.cells[0].ends_with(';') && !row.cells[0].starts_with("# ");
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

constexpr std::size_t no_fit = std::numeric_limits<std::size_t>::max();

/// Whether a row that was split at blanks shows that it has another separator.
bool has_other_separator(const Row& row) {
  for (std::size_t i = 0; i < row.cells.size(); ++i) {
    const std::string& cell = row.cells[i];
    if (cell.find_first_of(",;") == std::string::npos || cell.starts_with('{')) continue;
    if (i < 2 || !is_table_number(cell)) return true;
  }
  return false;
}

/// The rows that do not fit the header, and `no_fit` if the separator cannot be the right one.
std::size_t count_misfits(const Layout& layout) {
  if (layout.rows.empty()) return no_fit;
  const Row& header = layout.rows[layout.header];
  const std::size_t columns = layout.known > 0 ? header.width() : header.cells.size();
  if (columns < 2) return no_fit;
  std::size_t misfits = 0;
  Row row;
  for (RowReader reader = layout.start; reader.next(row);) {
    if (reader.separator() == blanks && has_other_separator(row)) return no_fit;
    if (row.line < header.line || row.may_be_comment()) continue;
    if (!row.fault.empty() || row.cells.size() < columns || row.width() > columns) ++misfits;
  }
  return misfits;
}

/// Whether links without a header fit only by chance: a comment is split into cells, or the only
/// row is below a "title" that ends in a figure, as a link does.
bool fits_by_chance(const Layout& layout) {
  if (layout.known > 0 || layout.start.separator() == blanks) return false;
  const std::vector<std::string>& cells = layout.rows[layout.header].cells;
  for (std::size_t i = 0; i + 1 < cells.size(); ++i) {
    if (i != 1 && find_comment(cells[i]) != std::string::npos) return true;
  }
  if (layout.header == 0 || layout.header + 1 < layout.rows.size()) return false;
  const Row& above = layout.rows[layout.header - 1];
  const std::string& words = above.cells[0];
  return !above.may_be_comment() && std::ranges::count(words, ' ') > 1 &&
         is_table_number(words.substr(words.rfind(' ') + 1));
}

/// Splitting at blanks would move a figure that follows an empty cell to another column.
bool skips_a_cell(RowReader rows) {
  for (Row row; rows.next(row);) {
    for (std::size_t i = 2; i < row.width(); ++i) {
      if (row.cells[i].empty() && !row.cells[0].empty() && !row.cells[1].empty()) return true;
    }
  }
  return false;
}

/// The text from just after the # that starts a line.
RowReader uncommented(std::string_view text, std::size_t line, char separator) {
  for (std::size_t i = 1; i < line; ++i) text.remove_prefix(text.find('\n') + 1);
  return {text.substr(text.find('#') + 1), separator, line};
}

}  // namespace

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

RowReader best_fit(const Text& text, const RowReader& rows, const KnownHeader& is_known,
                   bool or_blanks) {
  if (text.content.find_first_of(or_blanks ? "#%\t" : "#") == std::string::npos) return rows;
  const Layout plain = try_layout(rows, is_known);
  if (plain.rows.empty()) return rows;
  const Row& header = plain.rows[plain.header];
  // A single column is a sound list of miners, but not of links.
  if (!or_blanks && header.width() < 2 && plain.split == 0) return rows;
  const auto faults_of = [&](const Layout& layout) -> std::size_t {
    const std::size_t misfits = count_misfits(layout);
    return misfits == 0 && or_blanks && fits_by_chance(layout) ? 1 : misfits;
  };
  std::size_t fewest = faults_of(plain);
  if (fewest == 0 || (rows.separator() == blanks && fewest == no_fit)) return rows;

  std::vector<RowReader> starts;
  const bool commented = plain.known > 0 && header.may_be_comment();
  if (commented) starts.push_back(uncommented(text.content, header.line, rows.separator()));
  if (!commented || plain.fitting < 2) starts.push_back(rows);
  const bool may_be_blanks = or_blanks && !skips_a_cell(rows.with_separator('\t'));
  RowReader best = rows;
  for (const RowReader& start : starts) {
    for (const char separator : {rows.separator(), ',', ';', '\t', blanks}) {
      if (separator == blanks && !may_be_blanks) continue;
      const Layout layout = try_layout(start.with_separator(separator).with_comments(), is_known);
      // A header must not turn into a link, nor a row into a title.
      if (layout.rows.empty() || (layout.known < plain.known && !commented)) continue;
      if (layout.known == 0 && layout.header > 0 && layout.rows[layout.header].line > header.line)
        continue;
      if (layout.known == 0 && &start != &starts.back()) continue;
      if (const std::size_t faults = faults_of(layout); faults < fewest) {
        fewest = faults;
        best = layout.start;
      }
    }
  }
  return best;
}

}  // namespace hashrace::sim
