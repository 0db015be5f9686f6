#include "sim/input/characters.hpp"

#include <array>

namespace hashrace::sim {
namespace {

bool is_white(char32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || (c >= 0x2000 && c <= 0x200B) ||
         c == 0x202F || c == 0x3000 || c == 0xFEFF;
}

bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; }

}  // namespace

CodePoint first_code_point(std::string_view text) {
  if (text.empty()) return {};
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return {};
  const std::size_t bytes = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  char32_t value = lead & (0x7FU >> bytes);
  for (std::size_t i = 1; i < bytes; ++i) {
    if (!is_continuation(char_at(text, i))) return {};
    value = (value << 6U) | (static_cast<unsigned char>(text[i]) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> least = {0, 0, 0x80, 0x800, 0x10000};
  if (value < least[bytes] || value > 0x10FFFF) return {};
  if (is_high_surrogate(value) || is_low_surrogate(value)) return {};
  return {value, bytes};
}

void append_utf8(std::string& text, char32_t value) {
  constexpr std::array<char32_t, 4> leads = {0, 0xC0, 0xE0, 0xF0};
  unsigned more = value < 0x80 ? 0 : value < 0x800 ? 1 : value < 0x10000 ? 2 : 3;
  text += static_cast<char>(leads[more] | (value >> (6 * more)));
  while (more-- > 0) text += static_cast<char>(0x80U | ((value >> (6 * more)) & 0x3FU));
}

std::string_view trim(std::string_view text) {
  for (auto c = first_code_point(text); is_white(c.value); c = first_code_point(text)) {
    text.remove_prefix(c.bytes);
  }
  while (!text.empty()) {
    std::size_t last = text.size() - 1;
    while (last > 0 && is_continuation(text[last])) --last;
    if (!is_white(first_code_point(text.substr(last)).value)) break;
    text = text.substr(0, last);
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string fold(std::string_view name) {
  std::string result;
  while (!name.empty()) {
    const CodePoint c = first_code_point(name);
    const std::size_t bytes = std::max<std::size_t>(c.bytes, 1);
    const bool spacing = is_white(c.value) || c.value == '_' || c.value == '-' || c.value == '.';
    if (!spacing) result += name.substr(0, bytes);
    name.remove_prefix(bytes);
  }
  return lower(result);
}

std::string with_commas(std::size_t number) {
  std::string text = std::to_string(number);
  for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, 1, ',');
  return text;
}

}  // namespace hashrace::sim
