// Text laid out for a terminal of 80 columns. Users' text goes through printable() here.
#pragma once

#include <string>
#include <vector>

namespace hashrace::tools {

inline constexpr std::size_t terminal_width = 80;

class Grid {
 public:
  /// The first `labels` columns name the row: they align left, and shrink if room is short. Other
  /// columns that do not fit continue in a block below.
  Grid(std::vector<std::string> headings, std::size_t labels);

  void add_row(std::vector<std::string> cells);
  std::string render() const;

 private:
  std::vector<std::size_t> column_widths() const;

  std::vector<std::vector<std::string>> rows_;
  std::size_t labels_;
};

/// The text as lines that fit, each ending in a newline.
std::string wrapped(std::string_view text);

}  // namespace hashrace::tools
