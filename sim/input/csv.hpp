// Splits CSV, TSV or words with spaces between them into rows of cells. table.hpp gives them
// meaning.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hashrace::sim {

struct Row {
  std::size_t line = 0;            ///< where it starts
  std::vector<std::string> cells;  ///< unquoted and trimmed
  std::string fault;               ///< why the row cannot be trusted, if it cannot

  std::size_t filled_cells() const;
  /// The number of cells up to the last that is not empty.
  std::size_t width() const;
  /// Whether it starts with #, and not with a name such as "#1".
  bool may_be_comment() const;
};

/// As a separator: any run of spaces and tabs. Then # and % start comments, and a Python
/// dictionary is one cell.
inline constexpr char blanks = '\1';

/// Where a # that stands as a word of its own starts a comment; npos if nowhere.
std::size_t find_comment(std::string_view text);

/// A position in the text. A copy reads the same rows again.
class RowReader {
 public:
  RowReader(std::string_view text, char separator, std::size_t first_line)
      : rest_(text), separator_(separator), line_(first_line) {}

  char separator() const { return separator_; }

  /// A copy that takes a # with a space after it, outside quotes, for the start of a comment.
  RowReader with_comments() const;
  /// A copy that splits the same text otherwise.
  RowReader with_separator(char separator) const;

  /// Reads the next row that is not empty, into `row` so that its memory is used again.
  bool next(Row& row);

 private:
  void read_row(Row& row);
  void read_words(Row& row);
  std::string_view take_field();
  std::string take_quoted(Row& row);

  std::string_view rest_;
  char separator_;
  std::size_t line_;
  bool comments_ = false;
};

}  // namespace hashrace::sim
