// Splits CSV, TSV or words with spaces between them into rows of cells. table.hpp gives them
// meaning.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hashrace::sim {

struct CsvRow {
  std::size_t line = 0;            ///< where it starts
  std::vector<std::string> cells;  ///< unquoted and trimmed
  std::string fault;               ///< why the row cannot be trusted, if it cannot
  bool may_be_comment = false;     ///< it starts as #this does, which could also be a name

  std::size_t filled_cells() const;
  /// The number of cells up to the last that is not empty.
  std::size_t width() const;
};

/// As a separator: any run of spaces and tabs. Then # and % start comments, and a Python
/// dictionary is one cell.
inline constexpr char blanks = '\1';

/// The first comma, semicolon or tab of the text's first line, outside quotes and comments.
char first_separator(std::string_view text, char otherwise);

/// A position in the text. A copy reads the same rows again.
class RowReader {
 public:
  /// A # that stands as a word of its own starts a comment. With `comments` true, so does any that
  /// starts a line; with false, none does.
  RowReader(std::string_view text, char separator, std::size_t first_line,
            std::optional<bool> comments)
      : rest_(text), separator_(separator), line_(first_line), comments_(comments) {}

  char separator() const { return separator_; }

  /// Reads the next row that is not empty, into `row` so that its memory is used again.
  bool next(CsvRow& row);
  /// Reads the very next row, and returns whether it has anything in it.
  bool read_line(CsvRow& row);

 private:
  void read_row(CsvRow& row);
  void read_words(CsvRow& row);
  std::string_view take_field();
  std::string take_quoted(CsvRow& row);

  std::string_view rest_;
  char separator_;
  std::size_t line_;
  std::optional<bool> comments_;
};

}  // namespace hashrace::sim
