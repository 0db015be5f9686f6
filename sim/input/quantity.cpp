#include "sim/input/quantity.hpp"

#include <fmt/format.h>

#include <charconv>
#include <limits>
#include <optional>

#include "sim/input/characters.hpp"
#include "sim/input/diagnostics.hpp"

namespace hashrace::sim {
namespace {

/// A unit, as factor × 10^exponent base units.
struct Scale {
  std::uint64_t factor = 1;
  int exponent = 0;
};

/// digits × 10^exponent, and the text after it. It stays decimal until the unit is applied, so
/// that there is one rounding.
struct Decimal {
  bool negative = false;
  std::string digits;
  std::int64_t exponent = 0;
  std::string_view unit;
};

[[noreturn]] void refuse(std::string_view text, std::string_view reason) {
  throw BadValue(fmt::format("{} {}", quote(text), reason));
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

bool take_suffix(std::string_view& text, std::initializer_list<std::string_view> suffixes) {
  for (const std::string_view suffix : suffixes) {
    if (text.size() < suffix.size()) continue;
    if (lower(text.substr(text.size() - suffix.size())) != suffix) continue;
    text.remove_suffix(suffix.size());
    return true;
  }
  return false;
}

bool take_minus(std::string_view& text) {
  if (take_prefix(text, "+")) return false;
  return take_prefix(text, "-") || take_prefix(text, "\u2212");
}

/// An ordinary space does not group digits: "[100 200]" is a list that lacks a comma.
std::string take_digits(std::string_view& text) {
  std::string digits;
  while (is_digit(char_at(text, 0))) {
    digits += text[0];
    text.remove_prefix(1);
    if (text.starts_with('_') && is_digit(char_at(text, 1))) {
      text.remove_prefix(1);
    } else if (const std::size_t gap = digit_space(text); gap != 0 && text.size() >= gap + 3) {
      if (all_digits(text.substr(gap, 3)) && !is_digit(char_at(text, gap + 3))) {
        text.remove_prefix(gap);
      }
    }
  }
  return digits;
}

std::int64_t take_exponent(std::string_view& text) {
  std::string_view rest = text;
  if (!take_prefix(rest, "e") && !take_prefix(rest, "E")) return 0;
  const bool negative = take_minus(rest);
  const std::string digits = take_digits(rest);
  if (digits.empty()) return 0;  // as in "5EH/s"
  text = rest;
  constexpr std::int64_t beyond_any_file = 10'000'000'000;
  std::int64_t exponent = 0;
  for (const char c : digits) exponent = std::min(exponent * 10 + (c - '0'), beyond_any_file);
  return negative ? -exponent : exponent;
}

/// `expected` completes the sentence that starts with the text, should it be no number.
Decimal read_decimal(std::string_view text, std::string_view expected) {
  std::string_view rest = trim(text);
  Decimal number{.negative = take_minus(rest)};
  if (rest.starts_with("0x") || rest.starts_with("0X")) {
    refuse(text, "is hexadecimal; write it in decimal");
  }
  number.digits = take_digits(rest);
  if (take_prefix(rest, ".")) {
    const std::string fraction = take_digits(rest);
    number.digits += fraction;
    number.exponent = -static_cast<std::int64_t>(fraction.size());
  }
  if (rest.starts_with(',') && is_digit(char_at(rest, 1))) {
    refuse(text, "has a comma; " + comma_advice(trim(text)));
  }
  if (number.digits.empty()) {
    if (is_one_of(lower(rest), {"nan", "inf", "infinity"})) {
      refuse(text, "is not a finite number; write one such as 100 or 1e9");
    }
    refuse(text, expected);
  }
  number.exponent += take_exponent(rest);
  number.unit = trim(rest);
  if (is_digit(char_at(number.unit, 0))) {
    refuse(text, "has a space between digits; remove it, or put a comma between items of a list");
  }
  number.digits.erase(0, number.digits.find_first_not_of('0'));
  return number;
}

double to_double(const Decimal& number, Scale scale, std::string_view text) {
  if (number.digits.empty()) return 0;
  std::string product = number.digits;
  std::uint64_t carry = 0;
  for (std::size_t i = product.size(); i-- > 0; carry /= 10) {
    carry += scale.factor * (product[i] - '0');
    product[i] = static_cast<char>('0' + carry % 10);
  }
  const std::int64_t exponent = number.exponent + scale.exponent;
  product = fmt::format("{}{}e{}", carry, product, exponent);
  double value = 0;
  const auto result = std::from_chars(product.data(), product.data() + product.size(), value);
  if (result.ec != std::errc() || value == 0) {
    const bool large = exponent + static_cast<std::int64_t>(number.digits.size()) > 0;
    refuse(text, large ? "is too large; numbers end near 1e308"
                       : "is too close to zero to hold; write 0, or a larger number");
  }
  return number.negative ? -value : value;
}

template <class Lookup>
double read_quantity(std::string_view text, std::string_view expected, Lookup scale_of) {
  const Decimal number = read_decimal(text, expected);
  const std::optional<Scale> scale = number.unit.empty() ? Scale{} : scale_of(number.unit);
  if (!scale) refuse(text, expected);
  return to_double(number, *scale, text);
}

std::optional<Scale> time_scale(std::string_view unit) {
  const std::string name = lower(unit);
  std::string_view word = name;
  if (word.size() > 2 && is_letter(word[word.size() - 2])) take_suffix(word, {"s"});  // a plural
  if (take_suffix(word, {"second", "sec", "s"})) {
    if (word.empty()) return Scale{};
    if (is_one_of(word, {"m", "milli"})) return Scale{1, -3};
    if (is_one_of(word, {"u", "\u00B5", "\u03BC", "micro"})) return Scale{1, -6};
    if (is_one_of(word, {"n", "nano"})) return Scale{1, -9};
    return std::nullopt;
  }
  if (is_one_of(word, {"min", "minute"})) return Scale{60};
  if (is_one_of(word, {"h", "hr", "hour"})) return Scale{3600};
  if (is_one_of(word, {"d", "day"})) return Scale{86400};
  if (is_one_of(word, {"w", "wk", "week"})) return Scale{604'800};
  if (is_one_of(word, {"y", "yr", "year"})) return Scale{31'557'600};  // 365.25 days
  return std::nullopt;
}

/// Nothing is measured in thousandths of a bit or a hash, so "m" is mega.
std::optional<Scale> prefix_scale(std::string_view prefix) {
  const std::string name = lower(trim(prefix));
  if (name.empty()) return Scale{};
  int exponent = 0;
  for (const std::string_view word : {"kilo", "mega", "giga", "tera", "peta", "exa", "zetta"}) {
    exponent += 3;
    if (name[0] != word[0]) continue;
    if (name.size() == 1 || name == word) return Scale{1, exponent};
    if (name.substr(1) == "i" && exponent <= 12) return Scale{1ULL << (exponent / 3 * 10)};
  }
  return std::nullopt;
}

bool take_per_second(std::string_view& unit) {
  return take_suffix(unit, {"/s", "/sec", "/second", "ps"});
}

std::optional<Scale> bit_rate_scale(std::string_view unit, std::string_view text) {
  const std::string_view whole = unit;
  const bool per_second = take_per_second(unit);
  if (take_suffix(unit, {"bit", "bits"})) return prefix_scale(unit);
  bool bytes = take_suffix(unit, {"byte", "bytes"});
  if (!bytes) {
    bytes = unit.ends_with('B');
    if (!take_suffix(unit, {"b"})) return std::nullopt;
    // Only the case tells b from B, and these show that case was not minded.
    if (whole.ends_with("BPS") || is_one_of(whole, {"mb/s", "gb/s", "tb/s"})) {
      throw AmbiguousUnit(quote(text) +
                          " may mean bits or bytes; write a unit such as Mbit/s or MB/s");
    }
  }
  std::optional<Scale> scale = per_second ? prefix_scale(unit) : std::nullopt;
  if (scale && bytes) scale->factor *= 8;
  return scale;
}

}  // namespace

std::size_t digit_space(std::string_view text) {
  const auto [value, bytes] = first_code_point(text);
  return value == 0xA0 || value == 0x2009 || value == 0x202F ? bytes : 0;
}

std::string comma_advice(std::string_view text) {
  const std::size_t comma = text.find(',');
  if (text.size() > 40 || comma == std::string_view::npos || comma != text.rfind(',') ||
      text.find('.') != std::string_view::npos) {
    return "write a decimal point and no thousands separators, as in 1000000.5";
  }
  const std::string_view before = text.substr(0, comma);
  const std::string_view after = text.substr(comma + 1);
  const std::size_t digits = std::min(after.find_first_not_of("0123456789"), after.size());
  if (digits != 3 || is_one_of(before, {"", "0", "-0"})) {
    return fmt::format("write {}.{} with a decimal point", before, after);
  }
  return fmt::format("write {0}{1}, or {0}.{1} if it is a decimal comma", before, after);
}

double parse_number(std::string_view text) {
  return read_quantity(text, "is not a number; write one such as 20, 0.5 or 1e6, with no unit",
                       [](std::string_view) { return std::optional<Scale>(); });
}

std::uint64_t parse_count(std::string_view text) {
  constexpr std::string_view expected = "is not a whole number; write one such as 20 or 1e6";
  Decimal number = read_decimal(text, expected);
  if (!number.unit.empty()) refuse(text, expected);
  if (number.digits.empty()) return 0;
  if (number.negative) refuse(text, "is negative; write a whole number, 0 or more");
  for (; number.digits.back() == '0'; ++number.exponent) number.digits.pop_back();
  if (number.exponent < 0) refuse(text, expected);
  number.digits.append(std::min<std::int64_t>(number.exponent, 20), '0');
  std::uint64_t value = 0;
  const char* first = number.digits.data();
  if (std::from_chars(first, first + number.digits.size(), value).ec != std::errc()) {
    refuse(text, "is too large; whole numbers end at 18446744073709551615");
  }
  return value;
}

double parse_fraction(std::string_view text) {
  return read_quantity(text, "is not a fraction; write one such as 0.25 or 25%",
                       [](std::string_view unit) {
                         return unit == "%" ? std::optional(Scale{1, -2}) : std::nullopt;
                       });
}

double parse_duration(std::string_view text) {
  return read_quantity(
      text,
      "is not a duration; write seconds, or one number with ns, us, ms, s, min, h, d, weeks or "
      "years",
      [&](std::string_view unit) {
        if (lower(unit) != "m") return time_scale(unit);
        throw AmbiguousUnit(quote(text) + " may mean minutes or milliseconds; write min or ms");
      });
}

std::string duration_text(double seconds) {
  if (seconds >= 86400) return fmt::format("{:.4g} d", seconds / 86400);
  return seconds >= 3600 ? fmt::format("{:.4g} h", seconds / 3600)
                         : fmt::format("{:.4g} s", seconds);
}

std::string intervals_text(double intervals) {
  const std::string number = fmt::format("{:.3g}", intervals);
  return number + (number == "1" ? " block interval" : " block intervals");
}

double parse_bytes(std::string_view text) {
  return read_quantity(text, "is not a size; write bytes, or a number with B, kB, MB, KiB or MiB",
                       [&](std::string_view unit) {
                         if (unit.ends_with('b')) {
                           refuse(text, "may mean bits or bytes; write bytes with a capital B");
                         }
                         return take_suffix(unit, {"b", "byte", "bytes"}) ? prefix_scale(unit)
                                                                          : std::nullopt;
                       });
}

double parse_bandwidth(std::string_view text) {
  if (lower(trim(text)) == "unlimited") return std::numeric_limits<double>::infinity();
  return read_quantity(text,
                       "is not a bandwidth; write one such as 10Mbit/s or 2MB/s, or 'unlimited'",
                       [&](std::string_view unit) { return bit_rate_scale(unit, text); });
}

HashPower parse_hash_power(std::string_view text) {
  HashPower power;
  power.value = read_quantity(
      text, "is not a hash power; write one such as 30, 30% or 150 EH/s",
      [&](std::string_view unit) -> std::optional<Scale> {
        power.unit = unit == "%" ? HashPower::Unit::percent : HashPower::Unit::hashes_per_second;
        if (unit == "%") return Scale{};
        take_per_second(unit);
        return take_suffix(unit, {"hash", "hashes", "h"}) ? prefix_scale(unit) : std::nullopt;
      });
  return power;
}

void check_row_power(const HashPower& power, std::optional<HashPower::Unit>& unit) {
  if (power.value < 0) throw BadValue("is negative; make it 0 or more");
  if (power.value == 0) return;
  if (unit.value_or(power.unit) != power.unit)
    throw BadValue("has another kind of unit than the rows above; write them all the same way");
  unit = power.unit;
}

std::string hash_power_text(const HashPower& power) {
  using enum HashPower::Unit;
  return fmt::format("{}{}", power.value,
                     power.unit == none      ? ""
                     : power.unit == percent ? "%"
                                             : " H/s");
}

}  // namespace hashrace::sim
