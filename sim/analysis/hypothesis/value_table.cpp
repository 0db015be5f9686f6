#include "sim/analysis/hypothesis/value_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <cmath>

#include <utility>
#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"
#include "sim/input/table.hpp"

namespace hashrace::sim::hypothesis {
namespace {

/// Another maths library may round a market's hash shares differently.
constexpr double argument_tolerance = 1e-9;

bool is_near(double one, double other) {
  return std::abs(one - other) <= argument_tolerance * std::abs(other);
}

/// The end of variable_names if the heading is none of them.
const NamedVariable* variable_headed(std::string_view heading) {
  return std::ranges::find(variable_names, fold(heading),
                           [](const NamedVariable& each) { return fold(each.first); });
}

bool is_value(std::string_view heading) { return fold(heading) == "value"; }

bool is_heading(std::string_view cell) {
  return is_value(cell) || variable_headed(cell) != std::end(variable_names);
}

/// Adds the variables to `columns`, and returns their places in a row, and last that of the value.
/// A column without a heading is refused with the first row that fills it.
std::vector<std::size_t> read_header(const CsvRow& header, const Text& text,
                                     std::vector<NamedVariable>& columns) {
  std::vector<std::size_t> places;
  std::vector<std::size_t> values;
  bool sound = true;
  for (std::size_t i = 0; i < header.cells.size(); ++i) {
    const NamedVariable* variable = variable_headed(header.cells[i]);
    if (is_value(header.cells[i])) {
      values.push_back(i);
    } else if (variable != std::end(variable_names) &&
               std::ranges::count(columns, *variable) == 0) {
      columns.push_back(*variable);
      places.push_back(i);
    } else {
      sound &= header.cells[i].empty();
    }
  }
  if (sound && values.size() == 1) {
    places.push_back(values.front());
    return places;
  }
  std::vector<std::string_view> names;
  for (const NamedVariable& each : variable_names) names.push_back(each.first);
  throw InputError(text.at(header.line), "hypothesis",
                   fmt::format("a table's headings must be any of {}, once each, and value; write "
                               "such as alpha,tau,value",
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

ValueTable::ValueTable(const Text& text, Diagnostics& diagnostics) {
  const TableOptions options{.comments = true};
  const std::vector<TopRow> top = top_rows(text, options, false, diagnostics);
  if (top.size() == 1) {  // Python gives the headings first, to learn which rows are needed
    read_header(top.front().row, text, columns_);
    return;
  }
  const Table table(text, options, top, is_heading, limits::miners, "values", diagnostics);
  const std::vector<std::size_t> places = read_header(table.header(), text, columns_);
  const NumberStyle style = table.number_style(places);
  table.for_each_row([&](const CsvRow& row) {
    try {
      std::vector<double> numbers;
      for (const std::size_t place : places) {
        // A value that is no fraction is refused later, with its miner's name.
        const auto number = plain_number(style.rewrite(row.cells[place]));
        if (number && (place == places.back() || std::isfinite(*number)))
          numbers.push_back(*number);
      }
      const auto filled =
          std::ranges::count_if(row.cells, [](auto& cell) { return !cell.empty(); });
      if (numbers.size() != places.size() || std::cmp_not_equal(filled, places.size()))
        throw BadValue("a row needs one number under each heading; write them without units");
      entries_.push_back({{numbers.begin(), numbers.end() - 1}, numbers.back(), row.line});
    } catch (const BadValue& bad) {
      diagnostics.error(text.at(row.line), "hypothesis", bad.what());
    }
  });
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
