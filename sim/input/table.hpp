// A table as a spreadsheet saves it: finds the header, and checks that every row
// fits. Rows are read again on each pass rather than kept, so a refusal costs no memory.
#pragma once

#include <functional>
#include <span>

#include "sim/input/layout.hpp"
#include "sim/input/table_numbers.hpp"

namespace hashrace::sim {

class Table {
 public:
  /// The header is the row near the top with the most cells that `is_known`. Fails if the text has
  /// no rows, or more than `most_rows` of them, which are `things`.
  Table(const Text& text, const RowReader& start, const KnownHeader& is_known,
        std::size_t most_rows, std::string_view things, Diagnostics& diagnostics);

  /// If no cell is known, this is the first row below any title, and it is also visited as data.
  const Row& header() const { return header_; }
  bool has_header() const { return has_header_; }

  std::size_t rows() const { return rows_; }

  /// The last value in a column; empty if it has none.
  const std::string& sample(std::size_t column) const { return samples_[column]; }

  /// A column's name in messages.
  std::string column_name(std::size_t column) const;
  std::string list_columns(std::span<const std::size_t> columns) const;

  /// Gives one warning for the columns, if there are any.
  void warn_unused(std::span<const std::size_t> columns, std::string_view advice) const;

  /// What the numbers in these columns show of how the table writes them.
  NumberStyle number_style(std::span<const std::size_t> columns) const;

  /// Visits the rows that fit the header, and reports the others.
  void for_each_row(const std::function<void(const Row&)>& visit) const;

 private:
  void check_title(std::span<const Row> title) const;
  bool is_comment(const Row& row) const;
  std::string misfit(const Row& row) const;

  const Text& text_;
  Diagnostics& diagnostics_;
  RowReader body_;
  Row header_;
  bool has_header_ = false;
  std::size_t rows_ = 0;
  std::vector<std::string> samples_;  ///< one for each column
};

}  // namespace hashrace::sim
