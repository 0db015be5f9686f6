// Small operations on UTF-8 text. Unlike <cctype>, none depends on the locale.
#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace hashrace::sim {

inline constexpr std::string_view no_break_space = "\xC2\xA0";

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }

/// The character at `index`, or NUL outside the text. Decoded text holds no NUL.
constexpr char char_at(std::string_view text, std::size_t index) {
  return index < text.size() ? text[index] : '\0';
}

/// Whether the text is one or more digits.
inline bool all_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

struct CodePoint {
  char32_t value = 0;
  std::size_t bytes = 0;  ///< 0 where the text does not start with valid UTF-8
};
CodePoint first_code_point(std::string_view text);
bool is_utf8(std::string_view text);

/// Equal for names that differ only in Unicode normal form, in the kind of their spaces, or by
/// invisible characters.
std::string appearance(std::string_view name);

/// Without the white space at either end, non-breaking and zero-width spaces included.
std::string_view trim(std::string_view text);

/// With ASCII letters in lower case.
std::string lower(std::string_view text);

/// In lower case and without spacing, so that "Hash Power" and "hash_power" are equal.
std::string fold(std::string_view name);

/// "1,000,000", for messages.
std::string with_commas(std::size_t number);

}  // namespace hashrace::sim
