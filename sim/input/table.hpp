// A table as a spreadsheet saves it: finds the header, and checks that every row
// fits. Rows are read again on each pass rather than kept, so a refusal costs no memory.
#pragma once

#include <functional>
#include <span>

#include "sim/input/csv.hpp"
#include "sim/input/table_numbers.hpp"
#include "sim/input/text.hpp"

namespace hashrace::sim {

/// A line that could be the header, split at the first separator that it holds.
struct TopRow {
  CsvRow row;
  RowReader below;
  std::string_view above;
  bool commented = false;  ///< NumPy and SNAP write the header as the last comment

  bool could_be_row_of(const TopRow& header) const;
};

/// The first lines that are not empty. One with no comma, semicolon or tab is a single cell, or
/// with `or_blanks` is split at spaces. Fails on JSON.
std::vector<TopRow> top_rows(const Text& text, const TableOptions& options, bool or_blanks,
                             Diagnostics& diagnostics);

/// Notes that the rows above a header are skipped, unless they are all comments.
void note_title(const Text& text, std::span<const TopRow> title, std::size_t header_line,
                Diagnostics& diagnostics);

using HeaderTest = std::function<bool(std::string_view)>;

class Table {
 public:
  /// The header is the one of `top` with the most cells that `is_known`. Fails if the text has
  /// no rows, or more than `most_rows` of them, which are `things`.
  Table(const Text& text, const TableOptions& options, std::span<const TopRow> top,
        const HeaderTest& is_known, std::size_t most_rows, std::string_view things,
        Diagnostics& diagnostics);

  /// The text above the header, comments included.
  std::string_view title() const { return title_; }
  /// If no cell is known, this is the first row below any title, and it is also visited as data.
  const CsvRow& header() const { return header_; }
  bool has_header() const { return has_header_; }

  std::size_t rows() const { return rows_; }
  Location where(const CsvRow& row) const { return text_.at(row.line); }
  Diagnostics& diagnostics() const { return diagnostics_; }

  /// The last value in a column; empty if it has none.
  const std::string& sample(std::size_t column) const { return samples_[column]; }

  bool has_figures(std::size_t column) const { return has_figures_[column]; }

  /// A column's name in messages.
  std::string column_name(std::size_t column) const;
  std::string list_columns(std::span<const std::size_t> columns) const;

  /// Gives one note for the columns, if there are any.
  void note_unused(std::span<const std::size_t> columns) const;
  /// Refuses those of the columns that hold figures or whose header `may_matter`, and notes the
  /// rest.
  void leave_unused(std::span<const std::size_t> columns, const HeaderTest& may_matter,
                    const std::function<std::string_view(std::string_view)>& likely_key) const;

  /// What the numbers in these columns show of how the table writes them.
  NumberStyle number_style(std::span<const std::size_t> columns) const;

  /// Visits the rows that fit the header, and reports the others.
  void for_each_row(const std::function<void(const CsvRow&)>& visit) const;

 private:
  void check_title(std::span<const TopRow> title, const TopRow& header) const;
  bool next_row(RowReader& reader, CsvRow& row) const;
  std::string misfit(const CsvRow& row) const;

  const Text& text_;
  const TableOptions& options_;
  Diagnostics& diagnostics_;
  RowReader body_{"", ',', 1, {}};
  std::string_view title_;
  CsvRow header_;
  bool has_header_ = false;
  std::size_t rows_ = 0;
  std::vector<std::string> samples_;  ///< one for each column
  std::vector<bool> has_figures_;     ///< likewise
};

}  // namespace hashrace::sim
