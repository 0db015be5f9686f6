#include "sim/input/characters.hpp"

#include <utf8proc.h>

#include <cstdlib>
#include <memory>

namespace hashrace::sim {
namespace {

bool is_white(char32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || (c >= 0x2000 && c <= 0x200B) ||
         c == 0x202F || c == 0x3000 || c == 0xFEFF;
}

bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; }

const utf8proc_uint8_t* bytes_of(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

utf8proc_int32_t with_plain_space(utf8proc_int32_t c, void* /*unused*/) {
  return utf8proc_category(c) == UTF8PROC_CATEGORY_ZS ? ' ' : c;
}

}  // namespace

CodePoint first_code_point(std::string_view text) {
  if (!text.empty() && is_ascii(text[0])) return {static_cast<char32_t>(text[0]), 1};
  utf8proc_int32_t value = 0;
  const auto bytes = utf8proc_iterate(bytes_of(text), std::ssize(text), &value);
  if (bytes <= 0) return {};
  return {static_cast<char32_t>(value), static_cast<std::size_t>(bytes)};
}

bool is_utf8(std::string_view text) {
  while (const std::size_t bytes = first_code_point(text).bytes) text.remove_prefix(bytes);
  return text.empty();
}

std::string appearance(std::string_view name) {
  constexpr std::size_t longest = 4096;  // ordering a run of accents takes quadratic time
  if (name.size() > longest || std::ranges::all_of(name, is_ascii)) return std::string(name);
  utf8proc_uint8_t* result = nullptr;
  // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): the options are flags
  const auto options = static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_IGNORE);
  const auto size = utf8proc_map_custom(bytes_of(name), std::ssize(name), &result, options,
                                        with_plain_space, nullptr);
  const std::unique_ptr<void, void (*)(void*)> owner(result, std::free);
  return size < 0 ? std::string(name) : std::string(result, result + size);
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
