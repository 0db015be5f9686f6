#include "sim/input/table_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/input/characters.hpp"
#include "sim/input/heading.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {

bool TableOptions::ignores(std::string_view name) const {
  return std::ranges::any_of(ignore,
                             [&](const std::string& each) { return is_called(name, each); });
}

void TableOptions::refuse(Diagnostics& diagnostics, const Location& where, const std::string& key,
                          const std::string& message) const {
  format_1 ? diagnostics.note(where, key, message) : diagnostics.error(where, key, message);
}

void TableOptions::refuse_unread(Diagnostics& diagnostics, const Location& where,
                                 std::span<const std::string> names,
                                 std::string_view likely_key) const {
  std::vector<std::string> words;
  words.reserve(ignore.size() + names.size());
  for (const std::string& name : ignore) words.push_back(yaml_word(name));
  for (const std::string& name : names.first(std::min(names.size(), limits::errors)))
    words.push_back(yaml_word(name));
  refuse(diagnostics, where, names[0],
         fmt::format("this is not read{0}; to read it, add `{1}: {2}` to {3}.columns, and to leave "
                     "{4} out, set {3}.ignore to [{5}]",
                     names.size() > 1 ? fmt::format(", nor are {} more", names.size() - 1) : "",
                     likely_key, yaml_word(names[0]), section, names.size() > 1 ? "them" : "it",
                     fmt::join(words, ", ")));
}

bool is_called(std::string_view heading, std::string_view name) {
  return fold(heading) == fold(name) || read_heading(heading, Dimension::text).stem == fold(name);
}

bool is_incidental(std::string_view heading) {
  const std::string name = fold(heading);
  // The last are the Internet Topology Zoo's, which repeat its LinkSpeedRaw.
  return name.ends_with("fontsize") ||
         is_one_of(name, {"#", "no", "id", "key", "index", "rank", "unnamed:0", "pos", "lp",
                          "color", "penwidth", "arrowsize", "minlen", "labelangle", "labeldistance",
                          "linkspeed", "linklabel", "linknote", "linktype"});
}

std::string yaml_word(std::string_view heading) {
  const bool plain = std::ranges::all_of(
      heading, [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == ' '; });
  if (plain) return std::string(heading);
  std::string text = "\"";
  for (const char c : heading) text.append(c == '"' || c == '\\' ? 1 : 0, '\\').append(1, c);
  return text + '"';
}

}  // namespace hashrace::sim
