#include "sim/input/diagnostics.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {
namespace {

std::string_view file_of(const Location& where) {
  return where.file ? std::string_view(*where.file) : std::string_view();
}

bool is_unprintable(char32_t c) {
  return c < 0x20 || (c >= 0x7F && c < 0xA0) || c == 0x200B || (c >= 0x2028 && c <= 0x202E) ||
         (c >= 0x2066 && c <= 0x2069) || c == 0xFEFF;
}

std::string shortened(std::string_view text, std::size_t characters) {
  std::size_t end = 0;
  for (std::size_t i = 0; i < characters && end < text.size(); ++i) {
    end += std::max<std::size_t>(first_code_point(text.substr(end)).bytes, 1);
  }
  return std::string(text.substr(0, end)) + (end < text.size() ? "..." : "");
}

/// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

Location location_of(std::string name) {
  return {.file = std::make_shared<const std::string>(std::move(name))};
}

std::string to_string(const Diagnostic& diagnostic) {
  std::string text(file_of(diagnostic.where));
  if (diagnostic.where.line != 0) text += fmt::format(":{}", diagnostic.where.line);
  if (!text.empty()) text += ": ";
  if (!diagnostic.key.empty()) text += shortened(diagnostic.key, 200) + ": ";
  return printable(text + diagnostic.message);
}

InputError::InputError(const Location& where, const std::string& key, const std::string& message)
    : InputError(to_string({where, key, message}), {{where, key, message}}) {}

InputError::InputError(const std::string& message, std::vector<Diagnostic> faults)
    : std::runtime_error(message),
      faults_(std::make_shared<std::vector<Diagnostic>>(std::move(faults))) {}

void Diagnostics::add_error(Diagnostic error) {
  const bool repeated = std::any_of(errors_.begin(), errors_.end(), [&](const Diagnostic& old) {
    return old.where.line == error.where.line && old.key == error.key &&
           old.message == error.message && file_of(old.where) == file_of(error.where);
  });
  if (!repeated) errors_.push_back(std::move(error));
}

InputError Diagnostics::report() const {
  // Files come in the order of their first fault, and the faults of one line as they were found.
  std::vector<std::tuple<std::size_t, std::size_t, std::size_t>> order;
  for (std::size_t i = 0; i < errors_.size(); ++i) {
    std::size_t first = 0;
    while (file_of(errors_[first].where) != file_of(errors_[i].where)) ++first;
    order.emplace_back(first, errors_[i].where.line, i);
  }
  std::sort(order.begin(), order.end());
  std::string text;
  std::vector<Diagnostic> faults;
  for (const auto& [file, line, index] : order) {
    if (!text.empty()) text += '\n';
    text += to_string(faults.emplace_back(errors_[index]));
  }
  if (errors_.size() >= limits::errors) {
    text += fmt::format("\nstopped after {} errors; there may be more", errors_.size());
  }
  return InputError(text, std::move(faults));
}

void Diagnostics::error(const Location& where, const std::string& key, const std::string& message) {
  add_error({where, key, message});
  if (errors_.size() >= limits::errors) throw report();
}

void Diagnostics::fail(const Location& where, const std::string& key, const std::string& message) {
  add_error({where, key, message});
  throw report();
}

void Diagnostics::warn(const Location& where, const std::string& key, const std::string& message) {
  std::string text = to_string({where, key, message});
  if (warned_.insert(text).second) warnings_.push_back(std::move(text));
}

void Diagnostics::note(const Location& where, const std::string& key, const std::string& message) {
  warn(where, key, message);
  notes_.push_back({where, key, message});
}

std::vector<Diagnostic> Diagnostics::take_notes() { return std::exchange(notes_, {}); }

void Diagnostics::throw_if_errors() const {
  if (has_errors()) throw report();
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const auto [value, bytes] = first_code_point(text);
    if (bytes != 0 && !is_unprintable(value)) {
      result += text.substr(0, bytes);
    } else if (value == '\n' || value == '\t') {
      result += value == '\n' ? "\\n" : "\\t";
    } else if (bytes <= 1) {
      result += fmt::format("\\x{:02X}", static_cast<unsigned char>(text[0]));
    } else {
      result += fmt::format("\\u{:04X}", static_cast<unsigned>(value));
    }
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return result;
}

std::string quote(std::string_view text) {
  return fmt::format("'{}'", printable(shortened(text, 60)));
}

std::optional<std::string_view> nearest_name(std::string_view word,
                                             std::span<const std::string_view> names,
                                             std::size_t more_slips) {
  constexpr std::size_t longest = 100;
  if (word.size() > longest) return std::nullopt;
  const std::string typed = fold(word);
  std::optional<std::string_view> nearest;
  std::size_t bound = std::min<std::size_t>(typed.size() / 3, 3) + 1 + more_slips;
  for (const std::string_view name : names) {
    if (name.size() > longest) continue;
    const std::size_t distance = edit_distance(typed, fold(name));
    if (distance < bound) {
      bound = distance;
      nearest = name;
    }
  }
  return nearest;
}

std::string suggest(std::string_view word, std::span<const std::string_view> names,
                    std::size_t most) {
  const std::string ending = fmt::format(".{}", word);
  std::vector<std::string> paths;
  for (const std::string_view name : names) {
    if (name.ends_with(ending) && paths.size() < most) paths.push_back(quote(name));
  }
  if (!paths.empty()) return fmt::format("did you mean {}?", fmt::join(paths, " or "));
  if (const auto name = nearest_name(word, names))
    return fmt::format("did you mean {}?", quote(*name));
  if (names.empty()) return "there are none to choose from";
  std::string text = "use one of: ";
  for (std::size_t i = 0; i < std::min(names.size(), most); ++i) {
    text += fmt::format("{}{}", i == 0 ? "" : ", ", printable(shortened(names[i], 60)));
  }
  if (names.size() > most) text += fmt::format(" and {} more", with_commas(names.size() - most));
  return text;
}

std::string too_many(std::size_t limit, std::string_view things) {
  return fmt::format("this is over the limit of {} {}; use fewer", with_commas(limit), things);
}

std::string too_deep(std::string_view things) {
  return fmt::format("{} are nested deeper than the limit of {} levels; flatten them", things,
                     limits::nesting);
}

}  // namespace hashrace::sim
