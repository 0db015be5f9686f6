// Works out how a table is written: what separates its cells, and where its header is.
#pragma once

#include <functional>
#include <tuple>

#include "sim/input/csv.hpp"
#include "sim/input/text.hpp"

namespace hashrace::sim {

using KnownHeader = std::function<bool(std::string_view)>;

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

Layout try_layout(const RowReader& start, const KnownHeader& is_known);

/// The text as rows, with the separator that fits its top best: a comma, a semicolon or a tab, or
/// with `or_blanks` spaces if it has none of those. Fails on JSON.
RowReader split_rows(const Text& text, const KnownHeader& is_known, bool or_blanks,
                     Diagnostics& diagnostics);

/// `rows`, unless some do not fit their header and more would with comments left out, with another
/// separator, or (with `or_blanks`) with tabs taken for spaces. So a # or a space in a name is safe
/// in a table that fits.
RowReader best_fit(const Text& text, const RowReader& rows, const KnownHeader& is_known,
                   bool or_blanks);

}  // namespace hashrace::sim
