#include "sim/input/json_table.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/yaml.hpp"

namespace hashrace::sim {
namespace {

/// Visits all that is not a map, with its dotted path.
void for_each_leaf(const Node& node, const std::string& path, const auto& visit) {
  if (node.kind != Node::Kind::map) return visit(path, node);
  for (const Entry& entry : node.entries)
    for_each_leaf(*entry.value, path.empty() ? entry.key : path + "." + entry.key, visit);
}

const Node& find_records(const Node& root, const TableOptions& options, Diagnostics& diagnostics) {
  std::vector<std::string> paths;
  const Node* found = nullptr;
  for_each_leaf(root, "", [&](const std::string& path, const Node& node) {
    if (node.items.empty() || node.items.front()->kind != Node::Kind::map) return;
    paths.push_back(path);
    if (path == options.records.value_or(path)) found = &node;
  });
  if (found != nullptr && (options.records || paths.size() == 1)) return *found;
  if (paths.empty()) {
    diagnostics.fail(root.where, "",
                     R"(this JSON holds no list of records, such as [{"name": "a"}]; save the )"
                     "table in that form, or as CSV");
  }
  const std::vector<std::string_view> names(paths.begin(), paths.end());
  diagnostics.fail(
      root.where, options.section + ".records",
      paths.front().empty() ? "the whole file is the list of records; remove this key"
      : options.records
          ? "the file has no such list of records; " + suggest(*options.records, names)
          : "missing, and the file has several lists of records; " + suggest("", names));
}

void add_row(std::span<const std::string_view> cells, std::size_t line, Text& csv) {
  csv.lines.push_back(line);
  for (const std::string_view& cell : cells) {
    csv.content += &cell == cells.data() ? "\"" : ",\"";
    for (const char c : cell) {
      csv.content.append(c == '"' ? 2 : 1, c);
      if (c == '\n') csv.lines.push_back(line);
    }
    csv.content += '"';
  }
  csv.content += '\n';
}

}  // namespace

bool is_json(std::string_view text) {
  text = trim(text);
  return is_one_of(text.substr(0, 1), {"{", "["}) &&
         is_one_of(trim(text.substr(1)).substr(0, 1), {"\"", "{", "["});
}

Text records_as_csv(const Text& json, const TableOptions& options, Diagnostics& diagnostics) {
  const NodePtr root = parse_yaml(json, diagnostics);
  const Node& records = find_records(*root, options, diagnostics);
  std::unordered_map<std::string, std::size_t> columns;
  std::vector<std::string_view> cells;
  for (const NodePtr& record : records.items) {
    if (record->kind != Node::Kind::map)
      diagnostics.fail(record->where, "", "this entry of the list is not a record; delete it");
    for_each_leaf(*record, "", [&](const std::string& path, const Node&) {
      const auto [column, added] = columns.try_emplace(path, columns.size());
      if (added) cells.push_back(column->first);
    });
  }
  if (cells.size() * records.items.size() > limits::values)
    diagnostics.fail(records.where, "", too_many(limits::values, "cells"));
  Text csv{json.origin};
  add_row(cells, records.where.line, csv);
  for (const NodePtr& record : records.items) {
    std::ranges::fill(cells, "");
    for_each_leaf(*record, "", [&](const std::string& path, const Node& value) {
      cells[columns.at(path)] = value.items.empty() ? std::string_view(value.text) : "a list";
    });
    add_row(cells, record->where.line, csv);
  }
  return csv;
}

}  // namespace hashrace::sim
