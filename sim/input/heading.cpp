#include "sim/input/heading.hpp"

#include <fmt/format.h>

#include "sim/input/characters.hpp"
#include "sim/input/diagnostics.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim {
namespace {

/// The unit as quantity.hpp spells it, or nothing if the words are no unit of the dimension.
std::string as_unit(std::string_view words, Heading& heading) {
  const Dimension dimension = heading.dimension;
  if (lower(words).starts_with("in ")) words.remove_prefix(3);
  std::string unit(trim(words));
  std::replace(unit.begin(), unit.end(), '_', '/');
  if (is_one_of(lower(unit), {"%", "percent", "pct"})) {
    return dimension == Dimension::fraction || dimension == Dimension::hash_power ? "%" : "";
  }
  const std::string one = fmt::format("1 {}", unit);
  try {
    if (dimension == Dimension::duration) parse_duration(one);
    if (dimension == Dimension::bandwidth) parse_bandwidth(one);
    if (dimension == Dimension::hash_power) parse_hash_power(one);
    return dimension >= Dimension::duration ? unit : "";
  } catch (const AmbiguousUnit& ambiguous) {
    heading.doubt = ambiguous.what();
    return {};
  } catch (const BadValue&) {
    return {};
  }
}

bool is_word_gap(char c) { return c == ' ' || c == '_' || c == '-' || c == ',' || c == '\n'; }

bool starts_word(std::string_view name, std::size_t i) {
  if (is_word_gap(name[i])) return false;
  if (i == 0 || is_word_gap(name[i - 1]) || name[i - 1] == '/' || name[i] == '%') return true;
  return name[i - 1] >= 'a' && name[i - 1] <= 'z' && name[i] >= 'A' && name[i] <= 'Z';
}

/// Moves a unit that is a word of the name, or ends it, from `name` to `heading`.
void take_bare_unit(std::string& name, Heading& heading) {
  for (std::size_t start = 0; start < name.size(); ++start) {
    if (!starts_word(name, start)) continue;
    std::size_t word_end = start;
    while (word_end < name.size() && !is_word_gap(name[word_end])) ++word_end;
    for (const std::size_t end : {name.size(), word_end}) {
      const std::string words = name.substr(start, end - start);
      // These are more often ordinary words: latency_min, delay_per_day, hash_power.
      if (is_one_of(lower(words),
                    {"min", "h", "hour", "d", "day", "w", "week", "y", "year", "hash"}))
        continue;
      heading.unit = as_unit(words, heading);
      if (heading.unit.empty()) continue;
      name.erase(start, end - start);
      while (!name.empty() && (is_word_gap(name.back()) || name.back() == '/')) name.pop_back();
      if (name.ends_with("_in")) name.resize(name.size() - 3);
      return;
    }
  }
}

}  // namespace

Heading read_heading(std::string_view name, Dimension dimension) {
  constexpr std::size_t longest = 120;
  Heading heading{dimension};
  if (name.size() > longest) {
    heading.note = name.substr(0, longest);
    return heading;
  }
  std::string stem(name.substr(name.starts_with('#') ? 1 : 0));
  const std::size_t open = stem.find_first_of("([");
  const std::size_t close = stem.find_last_of(")]");
  if (close != std::string::npos && open < close) {
    const std::string inside(trim(std::string_view(stem).substr(open + 1, close - open - 1)));
    heading.unit = as_unit(inside, heading);
    if (heading.unit.empty()) heading.note = inside;
    stem.erase(open, close - open + 1);
  }
  if (heading.unit.empty() && dimension > Dimension::number) take_bare_unit(stem, heading);
  heading.stem = fold(stem);
  return heading;
}

bool names_round_trips(std::string_view name) {
  const std::string folded = fold(name);
  if (folded.find("roundtrip") != std::string::npos || folded.find("twoway") != std::string::npos)
    return true;
  for (std::size_t start = 0, end = 1; start < name.size(); start = end++) {
    if (!is_letter(name[start])) continue;
    while (is_letter(char_at(name, end)) && !starts_word(name, end)) ++end;
    const std::string word = lower(name.substr(start, end - start));
    if (word.starts_with("rtt") || word.ends_with("rtt") ||
        is_one_of(word, {"ping", "pings", "pingms", "pingtime", "pingtimes"})) {
      return true;
    }
  }
  return false;
}

bool is_plain_number(std::string_view text) {
  return !text.empty() && (is_digit(text.back()) || text.back() == '.') &&
         text.find_first_not_of("0123456789.+-eE_") == std::string_view::npos;
}

bool Heading::take_unit(const std::optional<std::string>& given) {
  if (!given) return true;
  if (unit.empty()) unit = *given;
  if (dimension == Dimension::hash_power) {
    const auto one = [](const std::string& its) {
      return hash_power_text(parse_hash_power("1 " + its));
    };
    return one(unit) == one(*given);
  }
  const auto parse = dimension == Dimension::duration ? parse_duration : parse_bandwidth;
  return parse("1 " + unit) == parse("1 " + *given);
}

std::string Heading::with_unit(std::string value) const {
  if (unit.empty() || !is_plain_number(value)) return value;
  return value.append(unit == "%" ? 0 : 1, ' ').append(unit);
}

std::string Heading::why_unit_is_needed(std::string_view value) const {
  const bool is_time = dimension == Dimension::duration;
  if (!unit.empty() || (!is_time && dimension != Dimension::bandwidth) || !is_plain_number(value))
    return {};
  if (!doubt.empty()) return doubt.substr(0, doubt.find(';'));
  if (!note.empty()) return quote(note) + " is not a known unit";
  return is_time && parse_number(value) < 1 ? "" : quote(value) + " has no unit";
}

}  // namespace hashrace::sim
