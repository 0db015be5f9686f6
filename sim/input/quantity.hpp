// The one place where text becomes numbers. Nothing here depends on the locale, and every result
// is finite unless stated otherwise. Callers check ranges.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace hashrace::sim {

/// what() quotes the text and says how to write it; the caller adds the file, line and key.
class BadValue : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// For a unit that may mean two things.
class AmbiguousUnit : public BadValue {
 public:
  using BadValue::BadValue;
};

/// Decimal: "0.5", "+2", "1e6", "1_000", "010" (ten).
double parse_number(std::string_view text);

/// A whole number from 0 to 2^64 - 1, exactly, in any form that parse_number() takes.
std::uint64_t parse_count(std::string_view text);

/// A number, or a percentage: "1%" is 0.01.
double parse_fraction(std::string_view text);

/// Seconds, from a plain number or one with a unit: "5ms", "2.5 min".
double parse_duration(std::string_view text);

/// For a message, in a unit that suits it: "90 s", "30 d".
std::string duration_text(double seconds);

/// Such as "1 block interval" or "0.25 block intervals".
std::string intervals_text(double intervals);

/// Bytes, from a plain number or one with a unit: "18kB", "1 MiB".
double parse_bytes(std::string_view text);

/// Bits a second, from a plain number or one with a unit: "10Mbit/s". "unlimited" is infinity.
double parse_bandwidth(std::string_view text);

struct HashPower {
  enum class Unit { none, percent, hashes_per_second };
  double value = 0;  ///< "30%" is 30; "2 kH/s" is 2000
  Unit unit = Unit::none;
};
HashPower parse_hash_power(std::string_view text);
/// For the rows of a table, which must be 0 or more and have one kind of unit. `unit` is that of
/// the rows so far. Throws BadValue.
void check_row_power(const HashPower& power, std::optional<HashPower::Unit>& unit);
/// Text that reads back as exactly that.
std::string hash_power_text(const HashPower& power);

/// The length of the digit separator that starts `text` (a non-breaking or thin space), or 0.
std::size_t digit_space(std::string_view text);

/// How to write a number that was typed with a comma: "write 0.5", "write 1500 or 1.500".
std::string comma_advice(std::string_view text);

}  // namespace hashrace::sim
