// A user's formula, given as a table of its values. Python writes one for a function.
#pragma once

#include <optional>
#include <vector>

#include "sim/analysis/hypothesis/expression.hpp"
#include "sim/input/text.hpp"

namespace hashrace::sim::hypothesis {

/// The NAME of `table(NAME)`; none for an expression. Throws BadValue.
std::optional<std::string> table_named_in(std::string_view formula);

/// A column for each variable that the formula depends on, and the column `value`.
class ValueTable {
 public:
  /// Throws InputError.
  ValueTable(const Text& text, Diagnostics& diagnostics);

  /// None if no row has these variables, to nine digits.
  std::optional<double> at(const Variables& variables) const;
  /// Such as "alpha = 0.25, tau = 3".
  std::string describe(const Variables& variables) const;

 private:
  struct Entry {
    std::vector<double> arguments;
    double value = 0;
    std::size_t line = 0;
  };

  std::vector<double> arguments_in(const Variables& variables) const;

  std::vector<NamedVariable> columns_;
  std::vector<Entry> entries_;  ///< in order of their arguments
};

}  // namespace hashrace::sim::hypothesis
