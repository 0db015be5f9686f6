// Numbers as spreadsheets write them, with either decimal mark and with thousands separators.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "sim/input/table_options.hpp"

namespace hashrace::sim {

/// Whether a cell holds one number, perhaps with a unit.
bool is_table_number(std::string_view cell);

/// The decimal mark of one table, as far as its numbers show it.
class NumberStyle {
 public:
  NumberStyle(char separator, const TableOptions& options)
      : separator_(separator), options_(options) {}

  void observe(std::string_view cell, std::size_t column = 0);

  /// The cell as quantity.hpp reads it: "1.234,5 ms" becomes "1234.5 ms", and a comment after it
  /// goes. Other text is returned as it is. Throws BadValue if the number could mean two things, or
  /// is badly grouped.
  std::string rewrite(std::string_view cell) const;

 private:
  char separator_;
  const TableOptions& options_;
  bool shows_point_ = false;
  bool shows_comma_ = false;
  /// Columns with a number such as 742, and those with one such as 15.900. No format of decimals
  /// writes both.
  std::set<std::size_t> with_hundreds_;
  std::set<std::size_t> with_padding_;
  bool may_group_ = false;
};

}  // namespace hashrace::sim
