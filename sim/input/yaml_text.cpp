#include "sim/input/yaml_text.hpp"

#include <fmt/format.h>

#include <charconv>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {
namespace {

/// yaml-cpp refuses the pairs of escapes that JSON writes for a character such as an emoji.
void join_surrogates(std::string& json) {
  const auto unit_at = [&](std::size_t at) {
    unsigned unit = 0;
    if (at + 6 <= json.size() && json.compare(at, 2, "\\u") == 0)
      std::from_chars(&json[at + 2], &json[at + 6], unit, 16);
    return unit;
  };
  std::string joined;
  for (std::size_t at = 0; at < json.size(); ++at) {
    const unsigned high = unit_at(at) - 0xD800;
    if (const unsigned low = high < 1024 ? unit_at(at + 6) - 0xDC00 : 1024; low < 1024) {
      joined += fmt::format("\\U{:08X}", 0x10000 + high * 1024 + low);
      at += 11;
    } else {
      joined += json[at];
      if (json[at] == '\\' && char_at(json, at + 1) == '\\') joined += json[++at];
    }
  }
  json = std::move(joined);
}

}  // namespace

std::string screened_yaml(const Text& text, Diagnostics& diagnostics) {
  // It may hold every token within brackets before it reports the first, unless a marker leads.
  const auto is_mark = [](char c) { return c == ',' || c == '[' || c == '{'; };
  if (std::cmp_greater(std::ranges::count_if(text.content, is_mark), limits::values))
    diagnostics.fail(text.origin, "", too_many(limits::values, "commas and brackets in one file"));
  std::string source = is_one_of(text.content.substr(0, 1), {"[", "{"}) ? "--- " : "";
  source += text.content;
  if (source.starts_with("--- ")) join_surrogates(source);
  for (std::size_t at = 0, number = 1; at < source.size(); ++number) {
    const std::string_view line = first_line(std::string_view(source).substr(at));
    // It drops a directive that it does not know, and refuses a tab even in a blank line.
    if (line.starts_with('%') && !line.starts_with("%YAML") && !line.starts_with("%TAG"))
      diagnostics.fail(text.at(number), "", "a line cannot start with %; start a comment with #");
    const std::size_t indent = std::min(line.find_first_not_of(" \t"), line.size());
    if (indent == line.size() || line[indent] == '#') std::fill_n(&source[at], indent, ' ');
    at += line.size() + 1;
  }
  return source;
}

std::string explain_yaml_error(const std::string& cause, std::string_view line) {
  namespace known = YAML::ErrorMsg;
  if (line.find(no_break_space) != std::string_view::npos) return std::string(odd_space);
  if (char_at(line, line.find_first_not_of(' ')) == '\t' && cause.find("flow") == std::string::npos)
    return "this line is indented with a tab, which YAML forbids; use spaces";
  if (cause.starts_with(known::UNKNOWN_ANCHOR)) {
    return "this alias has no anchor above it; define it with &name, or put text that starts "
           "with * in quotes";
  }
  std::string_view advice = "check the indentation, and put text with punctuation in quotes";
  if (cause == known::MAP_VALUE) {
    advice =
        "here and just above, check the indentation and that each key has ': ' after it, and put "
        "text that holds ': ' in quotes";
  } else if (cause == known::END_OF_MAP_FLOW || cause == known::END_OF_SEQ_FLOW ||
             cause == known::FLOW_END) {
    advice = "check the commas and brackets here and just above";
  } else if (cause.starts_with(known::INVALID_UNICODE)) {
    advice = "write the character itself";
  } else if (cause == known::EOF_IN_SCALAR) {
    advice = "close the quote that is opened on this line or above it";
  } else if (cause.starts_with(known::INVALID_ESCAPE) || cause == known::INVALID_HEX) {
    advice = "put text with backslashes in single quotes";
  }
  return fmt::format("this is not valid YAML ({}); {}", cause, advice);
}

}  // namespace hashrace::sim
