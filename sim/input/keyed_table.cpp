#include "sim/input/keyed_table.hpp"

#include <fmt/format.h>

#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/date_column.hpp"
#include "sim/input/json_table.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim {
namespace {

/// How well a header answers to `name`: 3 to the letter, 2 but for case and spacing, 1 but for a
/// unit as well, and 0 not at all.
int header_match(std::string_view header, std::string_view name, Dimension dimension) {
  if (header.empty()) return 0;
  if (header == trim(name)) return 3;
  const std::string wanted = fold(name);
  const std::string folded = fold(header);
  if (folded == wanted) return 2;
  if (wanted.empty() || folded.find(wanted) == std::string::npos) return 0;
  return read_heading(header, dimension).stem == wanted ? 1 : 0;
}

std::optional<Text> csv_if_json(const Text& text, const TableOptions& options,
                                Diagnostics& diagnostics) {
  if (is_json(text.content)) return records_as_csv(text, options, diagnostics);
  if (options.records) {
    diagnostics.fail(text.origin, options.section + ".records",
                     "has an effect only on a JSON file; remove it");
  }
  return std::nullopt;
}

}  // namespace

KeyedTable::KeyedTable(const Text& text, KeyedRequest request, Diagnostics& diagnostics)
    : request_(std::move(request)),
      options_(request_.options),
      diagnostics_(diagnostics),
      from_json_(csv_if_json(text, options_, diagnostics)),
      text_(from_json_ ? *from_json_ : text),
      table_(
          text_, options_, top_rows(text_, options_, false, diagnostics),
          [&](std::string_view cell) { return is_header(cell); }, limits::miners,
          fmt::format("{}s", request_.thing), diagnostics),
      headers_(table_.header().cells.data(), table_.header().width()) {
  for (const Entry& entry : request_.columns) map_column(entry);
  for (const ColumnKey& key : request_.keys) {
    if (column_of(key.name) != nullptr || !key.claims.empty()) continue;
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < headers_.size(); ++i) {
      if (is_free(i) && header_match(headers_[i], key.name, key.dimension) > 0) found.push_back(i);
    }
    use_one_of(std::string(key.name), found);
    if (!found.empty()) check_meaning(columns_.back(), key.multiplies);
  }
  if (columns_failed_) diagnostics_.throw_if_errors();
}

bool KeyedTable::is_header(std::string_view cell) const {
  const auto answers = [&](std::string_view name, std::string_view key) {
    return header_match(cell, name, dimension_of(key)) > 0;
  };
  const auto gives = [&](const ColumnKey& key) {
    return answers(key.name, key.name) ||
           std::ranges::any_of(key.claims, [&](auto name) { return answers(name, key.name); });
  };
  return std::ranges::any_of(request_.keys, gives) ||
         std::ranges::any_of(request_.columns, [&](const Entry& entry) {
           return answers(entry.value->text, entry.key);
         });
}

Dimension KeyedTable::dimension_of(std::string_view key) const {
  const auto known = std::ranges::find(request_.keys, key, &ColumnKey::name);
  return known == request_.keys.end() ? Dimension::text : known->dimension;
}

std::vector<std::string_view> KeyedTable::key_names() const {
  std::vector<std::string_view> keys(request_.keys.size());
  std::ranges::transform(request_.keys, keys.begin(), &ColumnKey::name);
  return keys;
}

KeyedTable::Column* KeyedTable::column_of(std::string_view key) {
  const auto found = std::ranges::find(columns_, key, &Column::key);
  return found == columns_.end() ? nullptr : &*found;
}

bool KeyedTable::is_free(std::size_t index) const {
  return std::ranges::count(columns_, index, &Column::index) == 0 &&
         !options_.ignores(table_.column_name(index));
}

std::vector<std::size_t> KeyedTable::unused() const {
  std::vector<std::size_t> all;
  for (std::size_t i = 0; i < headers_.size(); ++i) {
    if (is_free(i) && !table_.sample(i).empty()) all.push_back(i);
  }
  return all;
}

std::optional<std::size_t> KeyedTable::spare(std::span<const std::string_view> headers,
                                             Dimension dimension) const {
  const std::vector<std::size_t> free = unused();
  for (const std::string_view name : headers) {
    for (const std::size_t i : free) {
      if (header_match(headers_[i], name, dimension) > 0) return i;
    }
  }
  return std::nullopt;
}

KeyedTable::Column* KeyedTable::claim(std::string_view key) {
  if (Column* own = column_of(key)) return own;
  const auto known = std::ranges::find(request_.keys, key, &ColumnKey::name);
  const auto index =
      known != request_.keys.end() ? spare(known->claims, known->dimension) : std::nullopt;
  return index ? &use(std::string(key), *index) : nullptr;
}

void KeyedTable::column_error(const Location& where, const std::string& key,
                              const std::string& message) {
  diagnostics_.error(where, key, message);
  columns_failed_ = true;
}

void KeyedTable::map_column(const Entry& entry) {
  const std::string path = fmt::format("{}.columns.{}", options_.section, entry.key);
  const std::vector<std::string_view> keys = key_names();
  if (std::ranges::find(keys, entry.key) == keys.end()) {
    column_error(entry.where, path,
                 fmt::format("this is not a key of a {} (the form is key: header); {}",
                             request_.thing, suggest(entry.key, keys)));
    return;
  }
  std::vector<std::size_t> found;
  int best = 1;
  for (std::size_t i = 0; i < headers_.size(); ++i) {
    const int match =
        header_match(table_.column_name(i), entry.value->text, dimension_of(entry.key));
    if (match > best) found.clear();
    best = std::max(best, match);
    if (match == best) found.push_back(i);
  }
  if (found.empty()) {
    const std::vector<std::string_view> names(headers_.begin(), headers_.end());
    column_error(entry.where, path,
                 fmt::format("the table has no column {}; {}", quote(entry.value->text),
                             suggest(entry.value->text, names)));
  }
  use_one_of(entry.key, found);
}

void KeyedTable::use_one_of(const std::string& key, const std::vector<std::size_t>& found) {
  if (found.empty()) return;
  if (found.size() > 1) {
    column_error(where(), key,
                 fmt::format("columns {} ({}) and {} ({}) both give this key; rename one, or "
                             "choose one with `columns`",
                             found[0] + 1, quote(headers_[found[0]]), found[1] + 1,
                             quote(headers_[found[1]])));
  }
  use(key, found[0]);
}

KeyedTable::Column& KeyedTable::use(const std::string& key, std::size_t index) {
  Heading heading = read_heading(headers_[index], dimension_of(key));
  if (heading.dimension == Dimension::duration && !heading.take_unit(request_.duration_unit)) {
    column_error(where(), key,
                 fmt::format("this header has another unit than {}.{}; remove that key",
                             options_.section, request_.unit_key));
  }
  return columns_.emplace_back(Column{key, index, heading});
}

/// For a column that only its header gives to a key. Hash powers may be in any unit.
void KeyedTable::check_meaning(const Column& column, bool multiplies) const {
  const Heading& heading = column.heading;
  std::string doubt;
  if (multiplies && !request_.columns.empty())
    doubt = "this column would make each row that many miners, though `columns` leaves it out";
  if (!heading.note.empty() &&
      (heading.dimension == Dimension::number || heading.dimension == Dimension::fraction))
    doubt = quote(heading.note) + " is not a known unit, and would scale no number";
  if (doubt.empty()) return;
  options_.refuse(
      diagnostics_, where(), column.key,
      fmt::format("{0}; to read it so, add `{1}: {2}` to {3}.columns, and to "
                  "leave it out, set {3}.ignore to [{2}]",
                  doubt, column.key, yaml_word(headers_[column.index]), options_.section));
}

std::string KeyedTable::likely_header(const ColumnKey& key) const {
  std::string likely = "HEADER";
  int best = 0;
  for (const std::size_t i : unused()) {
    const std::string& sample = table_.sample(i);
    if (is_digit(char_at(sample, 0)) == (key.dimension == Dimension::text)) continue;
    const std::string name = fold(headers_[i]);
    int score = name.empty() ? 2 : 3;
    for (const char* hint : {"name", "pool", "miner", "hash", "power", "share", "block"}) {
      if (name.find(hint) != std::string::npos) score = name.ends_with("id") ? 3 : 4;
    }
    if (may_be_date(sample))
      score = key.dimension == Dimension::duration ? 5 : std::max(1, score - 2);
    if (score > best) likely = yaml_word(table_.column_name(i));
    best = std::max(best, score);
  }
  return likely;
}

void KeyedTable::ask_for_columns(std::span<const ColumnKey> missing, std::string_view or_else) {
  std::string names;
  std::string line;
  const auto add = [&](std::string_view key, std::string_view header) {
    line += fmt::format("{}{}: {}", line.empty() ? "" : ", ", key, header);
  };
  for (const Entry& entry : request_.columns) add(entry.key, yaml_word(entry.value->text));
  for (const ColumnKey& key : missing) {
    names.append(names.empty() ? "" : " or ").append(key.name);
    add(key.name, likely_header(key));
  }
  if (!table_.has_header() && std::ranges::any_of(headers_, is_table_number)) {
    const auto power =
        std::ranges::find(request_.keys, Dimension::hash_power, &ColumnKey::dimension);
    diagnostics_.fail(where(), "",
                      fmt::format("this row looks like data; add a header above it, such as {},{}",
                                  request_.keys.front().name, power->name));
  }
  diagnostics_.fail(
      where(), options_.section + ".columns",
      fmt::format("no column gives {}; beside `file`, add a line such as "
                  "`columns: {{{}}}`{}; {}",
                  names, line, or_else,
                  unused().empty() ? "the table has no column to spare"
                                   : "the unused columns are " + table_.list_columns(unused())));
}

void KeyedTable::finish_columns(bool harmless) {
  if (columns_failed_) diagnostics_.throw_if_errors();
  for (std::size_t i = 0; i < headers_.size(); ++i) {
    diagnostics_.record_column(where(), table_.column_name(i),
                               std::ranges::count(columns_, i, &Column::index) > 0);
  }
  const std::vector<std::string_view> keys = key_names();
  const auto likely_key = [&](std::string_view header) {
    const bool is_delay = fold(header).starts_with("latency") || names_round_trips(header);
    return is_delay && std::ranges::count(keys, "delay") > 0
               ? "delay"
               : nearest_name(header, keys).value_or("");
  };
  if (harmless) {
    table_.note_unused(unused());
  } else {
    table_.leave_unused(
        unused(),
        // Short keys, such as node, are one slip from ordinary words, such as note.
        [&](std::string_view header) { return likely_key(header).size() > 4; },
        [&](std::string_view header) {
          return likely_key(header).empty() ? "KEY" : likely_key(header);
        });
  }
  std::vector<std::size_t> numeric;
  for (const Column& column : columns_) {
    if (column.is_value && column.heading.dimension != Dimension::text)
      numeric.push_back(column.index);
  }
  style_.emplace(table_.number_style(numeric));
}

Node KeyedTable::read_row(const CsvRow& row) {
  Node map{.kind = Node::Kind::map, .where = table_.where(row)};
  map.entries.reserve(columns_.size());
  for (auto& [key, index, heading, is_value, lacks_unit] : columns_) {
    std::string value = row.cells[index];
    if (!is_value || value.empty()) continue;
    try {
      if (heading.dimension != Dimension::text) value = heading.with_unit(style_->rewrite(value));
      if (const std::string why = heading.why_unit_is_needed(value);
          !why.empty() && !std::exchange(lacks_unit, true)) {
        options_.refuse(diagnostics_, map.where, key,
                        fmt::format("{}; set {}.{} to that of this column, such as {} or s", why,
                                    options_.section, request_.unit_key, key == "at" ? "d" : "ms"));
      }
      map.entries.push_back({key, map.where, make_scalar(std::move(value), map.where)});
    } catch (const BadValue& bad) {
      diagnostics_.error(map.where, key, bad.what());
    }
  }
  return map;
}

}  // namespace hashrace::sim
