// A table, with its numbers already as text, and the shapes that tables take.
#pragma once

#include "sim/show/case.hpp"

namespace hashrace::sim {

using Cells = std::vector<std::string>;

struct ShownTable {
  std::string title;
  std::vector<Cells> headings;  ///< rows of them
  std::size_t labels = 1;       ///< so many columns name the row
  std::vector<Cells> rows;
  std::string remark;

  /// Adds the measure's remark on its formula, if a column has that.
  void explain(const Measure& measure);
};

struct Room {
  std::size_t rows = 0;
  bool brief = false;  ///< a sweep over several axes is then a grid, with one cell for each point
};

inline constexpr Room brief_room{20, true};

/// It may be without rows, and is then not shown.
using Tabulate = std::function<ShownTable(const Room&)>;

/// What a table has for each case.
struct Columns {
  std::string title;
  Cells headings;
  std::function<Cells(const Case&)> cells;  ///< none leave a miner out, and a point blank
  /// A grid has one cell for a point: by default the first, under the same title.
  std::function<std::string(const Case&)> cell;
  std::string cell_title;
};

/// A row for each case; or in a brief room, a grid of a sweep over several keys.
ShownTable case_table(const Cases& cases, const Room& room, const Columns& columns);

/// The same, for when the room is known.
inline Tabulate tabulate(Cases cases, Columns columns) {
  return [cases = std::move(cases), columns = std::move(columns)](const Room& room) {
    return case_table(cases, room, columns);
  };
}

Cells joined(Cells first, const Cells& rest);

}  // namespace hashrace::sim
