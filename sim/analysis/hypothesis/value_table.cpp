#include "sim/analysis/hypothesis/value_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <cmath>

#include "sim/input/characters.hpp"
#include "sim/input/csv.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim::hypothesis {
namespace {

/// Another maths library may round a market's hash shares differently.
constexpr double argument_tolerance = 1e-9;

bool is_near(double one, double other) {
  return std::abs(one - other) <= argument_tolerance * std::abs(other);
}

std::vector<NamedVariable> columns_named(const Row& header, const Text& text) {
  std::vector<NamedVariable> columns;
  for (const std::string& cell : header.cells) {
    const auto* known = std::ranges::find(variable_names, cell, &NamedVariable::first);
    if (known == std::end(variable_names) || std::ranges::count(columns, *known) > 0) break;
    columns.push_back(*known);
  }
  if (columns.size() + 1 == header.cells.size() && header.cells.back() == "value") return columns;
  std::vector<std::string_view> names;
  for (const NamedVariable& each : variable_names) names.push_back(each.first);
  throw InputError(text.at(header.line), "hypothesis",
                   fmt::format("a table's headings must be any of {}, once each, and then value; "
                               "write such as alpha,tau,value",
                               fmt::join(names, ", ")));
}

/// None unless all of it is a number.
std::optional<double> plain_number(std::string_view cell) {
  double number = 0;
  const auto [end, failure] = std::from_chars(cell.data(), cell.data() + cell.size(), number);
  if (failure != std::errc() || end != cell.data() + cell.size()) return std::nullopt;
  return number;
}

}  // namespace

std::optional<std::string> table_named_in(std::string_view formula) {
  constexpr std::string_view start = "table(";
  formula = trim(formula);
  if (!formula.starts_with(start)) return std::nullopt;
  const std::string_view name =
      formula.ends_with(')') ? trim(formula.substr(start.size(), formula.size() - start.size() - 1))
                             : "";
  if (name.empty()) throw BadValue("a table stands alone, with its file's name; write table(NAME)");
  if (name.starts_with('/'))
    throw BadValue("a result would publish this path; write it relative to the scenario");
  return std::string(name);
}

ValueTable::ValueTable(const Text& text) {
  RowReader reader(text.content, ',', 1, true);
  Row row;
  reader.next(row);
  columns_ = columns_named(row, text);
  while (reader.next(row)) {
    std::vector<double> numbers;
    for (const std::string& cell : row.cells) {
      // A value that is no fraction is refused later, with its miner's name.
      const auto number = plain_number(cell);
      if (!number || (numbers.size() < columns_.size() && !std::isfinite(*number))) break;
      numbers.push_back(*number);
    }
    if (!row.fault.empty() || numbers.size() != row.cells.size() ||
        numbers.size() != columns_.size() + 1) {
      throw InputError(text.at(row.line), "hypothesis",
                       "a row needs one number under each heading; write them without units");
    }
    entries_.push_back({{numbers.begin(), numbers.end() - 1}, numbers.back(), row.line});
  }
  std::ranges::stable_sort(entries_, {}, &Entry::arguments);
  const auto twice = std::ranges::adjacent_find(entries_, {}, &Entry::arguments);
  if (twice != entries_.end()) {
    throw InputError(text.at(std::next(twice)->line), "hypothesis",
                     fmt::format("this row has the variables of line {}; remove one", twice->line));
  }
}

std::vector<double> ValueTable::arguments_in(const Variables& variables) const {
  std::vector<double> arguments;
  arguments.reserve(columns_.size());
  for (const NamedVariable& column : columns_) arguments.push_back(variables.*column.second);
  return arguments;
}

std::optional<double> ValueTable::at(const Variables& variables) const {
  const std::vector<double> wanted = arguments_in(variables);
  auto found = std::ranges::lower_bound(entries_, wanted, {}, &Entry::arguments);
  if (found == entries_.end() || found->arguments != wanted) {
    found = std::ranges::find_if(entries_, [&](const Entry& entry) {
      return std::ranges::equal(entry.arguments, wanted, is_near);
    });
  }
  return found == entries_.end() ? std::nullopt : std::optional(found->value);
}

std::string ValueTable::describe(const Variables& variables) const {
  std::vector<std::string> parts;
  parts.reserve(columns_.size());
  for (const auto& [name, member] : columns_)
    parts.push_back(fmt::format("{} = {:.12g}", name, variables.*member));
  return parts.empty() ? "any variables" : fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace hashrace::sim::hypothesis
