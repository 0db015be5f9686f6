// A table, with its numbers already as text, and the shapes that tables take.
#pragma once

#include "sim/show/shown.hpp"

namespace hashrace::sim {

using Cells = std::vector<std::string>;

struct ShownTable {
  std::string title;
  std::vector<Cells> headings;  ///< rows of them
  std::size_t labels = 1;       ///< so many columns name the row
  std::vector<Cells> rows;
  std::string remark;
};

struct Room {
  std::size_t rows = 0;
  bool brief = false;  ///< a sweep over several axes is then a grid, with one cell for each point
};

inline constexpr Room brief_room{20, true};

/// It may be without rows, and is then not shown.
using Tabulate = std::function<ShownTable(const Room&)>;

/// A row for each of a point's miners or groups. `cells` may return none, to leave a row out.
ShownTable miner_table(const MinerRows& miners, std::string title, const Cells& headings,
                       const std::function<Cells(const PointResult& rows, std::size_t row)>& cells);

/// A row for each point; or a grid of `cell`, for what `cell_title` names. `cells` may return none.
ShownTable sweep_table(const Shown& shown, const Room& room, std::string title,
                       const Cells& headings, const std::function<Cells(std::size_t point)>& cells,
                       const std::function<std::string(std::size_t point)>& cell,
                       const std::string& cell_title = "");

Cells joined(Cells first, const Cells& rest);

}  // namespace hashrace::sim
