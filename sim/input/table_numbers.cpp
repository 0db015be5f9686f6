#include "sim/input/table_numbers.hpp"

#include <fmt/format.h>

#include "sim/input/characters.hpp"
#include "sim/input/csv.hpp"
#include "sim/input/diagnostics.hpp"
#include "sim/input/heading.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim {
namespace {

/// A cell's number as it reads with each decimal mark, where it can be read so.
struct Readings {
  bool has_number = false;
  std::string_view sign;
  std::optional<std::string> with_point;
  std::optional<std::string> with_comma;
  std::string_view rest;  ///< exponent and unit

  std::string text(const std::string& digits) const {
    return std::string(sign).append(digits).append(rest);
  }
};

/// The length of a space or Swiss apostrophe between digits at the start of `text`, or 0.
std::size_t group_gap(std::string_view text) {
  std::size_t gap = digit_space(text);
  if (text.starts_with(' ') || text.starts_with('\'')) gap = 1;
  if (text.starts_with("\u2019")) gap = 3;
  return is_digit(char_at(text, gap)) ? gap : 0;
}

std::optional<std::string> read_with_mark(std::string_view number, char mark, bool has_exponent) {
  const std::size_t end = std::min(number.find(mark), number.size());
  const std::string_view whole = number.substr(0, end);
  const std::string_view fraction = number.substr(std::min(end + 1, number.size()));
  if (!fraction.empty() && !all_digits(fraction)) return std::nullopt;

  const std::size_t lead = std::min(whole.find_first_of("., "), whole.size());
  std::string digits(whole.substr(0, lead));
  if (lead < whole.size() && (has_exponent || lead == 0 || lead > 3 || whole[0] == '0')) {
    return std::nullopt;
  }
  for (std::size_t i = lead; i < whole.size(); i += 4) {
    const std::string_view group = whole.substr(i + 1, 3);
    if (whole[i] != whole[lead] || group.size() != 3 || !all_digits(group)) return std::nullopt;
    digits += group;
  }
  if (!fraction.empty()) digits.append(1, '.').append(fraction);
  return digits;
}

Readings read_both_ways(std::string_view cell) {
  Readings readings;
  readings.sign = cell.substr(0, cell.starts_with('-') || cell.starts_with('+') ? 1 : 0);
  cell.remove_prefix(readings.sign.size());
  std::string number;
  while (!cell.empty()) {
    if (is_digit(cell[0]) || cell[0] == '.' || cell[0] == ',') {
      readings.has_number = readings.has_number || is_digit(cell[0]);
      number += cell[0];
      cell.remove_prefix(1);
    } else if (const std::size_t gap = group_gap(cell); gap != 0 && !number.empty()) {
      number += ' ';
      cell.remove_prefix(gap);
    } else {
      break;
    }
  }
  if (!readings.has_number) return readings;
  readings.rest = cell;
  const bool has_exponent =
      (cell.starts_with('e') || cell.starts_with('E')) && !is_letter(char_at(cell, 1));
  readings.with_point = read_with_mark(number, '.', has_exponent);
  readings.with_comma = read_with_mark(number, ',', has_exponent);
  return readings;
}

}  // namespace

bool is_table_number(std::string_view cell) {
  const Readings readings = read_both_ways(cell);
  return (readings.with_point || readings.with_comma) &&
         (is_plain_number(readings.rest) ? lower(readings.rest).starts_with('e')
                                         : std::ranges::none_of(readings.rest, is_digit));
}

void NumberStyle::observe(std::string_view cell, std::size_t column) {
  const Readings readings = read_both_ways(cell);
  if (readings.with_point && !readings.with_comma) shows_point_ = true;
  if (readings.with_comma && !readings.with_point) shows_comma_ = true;
  const auto& point = readings.with_point;
  if (!point || !readings.with_comma) return;
  if (point->size() == 3 && all_digits(*point)) with_hundreds_.insert(column);
  if (point != readings.with_comma && point->find('.') != std::string::npos &&
      point->ends_with('0'))
    with_padding_.insert(column);
  may_group_ |= with_hundreds_.contains(column) && with_padding_.contains(column);
}

std::string NumberStyle::rewrite(std::string_view cell) const {
  const Readings readings = read_both_ways(trim(cell.substr(0, cell.find(" #"))));
  if (!readings.has_number) return std::string(cell);
  const auto& point = readings.with_point;
  const auto& comma = readings.with_comma;
  if (!point && !comma) {
    throw BadValue(quote(cell) + " is not a number; write it without thousands separators");
  }
  if (!point || !comma || point == comma) return readings.text(point ? *point : *comma);

  // What is left has one mark and three digits after it, such as 1.234 or 1,234.
  if (options_.decimal_comma) return readings.text(*options_.decimal_comma ? *comma : *point);
  const bool dotted = point->find('.') != std::string::npos;
  if (shows_point_ && !shows_comma_) return readings.text(*point);
  // In a comma-separated file, a few quoted decimal commas do not turn a point into a separator.
  if (shows_comma_ && !shows_point_ && (!dotted || separator_ != ',')) return readings.text(*comma);
  const bool takes_points = options_.format_1
                                ? separator_ != ';'
                                : (separator_ == ',' || separator_ == blanks) && !may_group_;
  if (dotted && !shows_comma_ && takes_points) return readings.text(*point);
  throw BadValue(fmt::format(
      "{0} may mean {1} or {2}, and the other numbers do not settle it; write {1} or {2}0{3}",
      quote(cell), dotted ? *comma : *point, dotted ? *point : *comma,
      options_.section.empty()
          ? ""
          : fmt::format(", or set {}.decimal_comma to true or false, of which {} gives {}",
                        options_.section, dotted, dotted ? *comma : *point)));
}

}  // namespace hashrace::sim
