// Edge lists: from, to, and perhaps latency and bandwidth, or networkx's dictionary of attributes.
#include <fmt/format.h>

#include <array>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/graph_builder.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"
#include "sim/input/table.hpp"

namespace hashrace::sim {
namespace {

/// In the order that a file without a header has them.
constexpr std::array<const char*, 4> edge_fields = {"from", "to", "latency", "bandwidth"};

/// For each of edge_fields, its column.
using EdgeColumns = std::array<std::optional<std::size_t>, edge_fields.size()>;

std::optional<std::size_t> end_of(std::string_view stem) {
  if (is_one_of(stem, {"from", "source", "src"})) return 0;
  if (is_one_of(stem, {"to", "target", "dst", "destination"})) return 1;
  return std::nullopt;
}

std::optional<std::size_t> edge_field_of(std::string_view header, const GraphBuilder& graph) {
  if (std::ranges::none_of(header, is_letter)) return std::nullopt;
  const Attribute attribute = read_attribute(header);
  if (const auto end = end_of(attribute.heading.stem)) return end;
  if (graph.is_latency(attribute)) return 2;
  if (attribute.role == Attribute::Role::bandwidth) return 3;
  return std::nullopt;
}

/// The ends as SNAP and others name them. These alone do not make a row the header.
std::optional<std::size_t> end_named(std::string_view header) {
  std::string stem = read_attribute(header).heading.stem;
  for (const std::string_view suffix : {"id", "node"}) {
    if (stem.ends_with(suffix)) stem.resize(stem.size() - suffix.size());
  }
  return end_of(stem);
}

/// Whether the line above is a comment that starts with names of the two ends.
bool follows_ends_comment(std::string_view text, std::size_t line) {
  for (std::size_t i = 2; i < line; ++i) text.remove_prefix(text.find('\n') + 1);
  text = trim(text.substr(0, text.find('\n')));
  Row row;
  return line > 1 && text.starts_with('#') && RowReader(text.substr(1), blanks, 1).next(row) &&
         row.cells.size() > 1 && end_named(row.cells[0]) == 0U && end_named(row.cells[1]) == 1U;
}

EdgeColumns columns_by_header(const Table& table, GraphBuilder& graph) {
  const Row& header = table.header();
  EdgeColumns columns;
  std::vector<std::size_t> others;
  for (std::size_t i = 0; i < header.width(); ++i) {
    const auto field = edge_field_of(header.cells[i], graph);
    if (!field) {
      if (!table.sample(i).empty()) others.push_back(i);
    } else if (columns[*field]) {
      graph.fail(header.line, fmt::format("columns {} and {} both give '{}'; rename one",
                                          *columns[*field] + 1, i + 1, edge_fields[*field]));
    } else {
      columns[*field] = i;
    }
  }
  std::vector<std::size_t> unused;
  for (const std::size_t i : others) {
    const Attribute attribute = read_attribute(header.cells[i]);
    if (const auto end = end_named(header.cells[i]); end && !columns[*end]) {
      columns[*end] = i;
    } else if (!attribute.heading.doubt.empty() ||
               (attribute.role == Attribute::Role::round_trip && !columns[2])) {
      graph.leave_unused(attribute, header.line);
    } else {
      unused.push_back(i);
    }
  }
  if (columns[2]) graph.check_one_way(header.cells[*columns[2]], header.line);
  if (!columns[0] || !columns[1]) {
    graph.fail(header.line,
               "this header does not name both ends of a link; call their columns 'from' and "
               "'to', or start the file with such a header if this row is a link; if this is a "
               "matrix, give its first row and column the same names");
  }
  table.warn_unused(unused, "the columns that are read are from, to, latency and bandwidth");
  return columns;
}

EdgeColumns columns_by_position(const Table& table, const GraphBuilder& graph) {
  const Row& first = table.header();
  EdgeColumns columns;
  std::size_t fields = 0;
  for (std::size_t i = 0; i < first.cells.size(); ++i) {
    if (fields == 0 && table.sample(i).empty()) continue;
    if (fields < columns.size()) {
      columns[fields++] = i;
    } else if (!table.sample(i).empty()) {
      graph.fail(first.line,
                 "there are more than four columns and no header; add a header that "
                 "names from, to, and perhaps latency and bandwidth, or if this is a matrix, name "
                 "the nodes in its first row and column");
    }
  }
  if (fields < 2) {
    graph.fail(first.line,
               "a link needs two ends; separate them with a comma, semicolon, tab or space");
  }
  const std::string third = columns[2] ? first.cells[*columns[2]] : "";
  if (is_letter(char_at(third, 0)) && !lower(third).starts_with("constant ") &&
      !is_letter(char_at(table.sample(*columns[2]), 0))) {
    graph.fail(
        first.line,
        fmt::format("{} is no latency, so this looks like a header, but it names no column that is "
                    "read; call them from, to, and perhaps latency_ms and bandwidth_Mbps",
                    quote(third)));
  }
  if (follows_ends_comment(graph.text().content, first.line)) {
    if (fields > 2) {
      graph.diagnostics().note(
          graph.text().at(first.line - 1), "",
          "this comment is not read as the header, so the columns are from, to, latency and "
          "bandwidth, in seconds and bit/s; to have it read, call the first two 'from' and 'to'");
    }
    return columns;
  }
  graph.diagnostics().note(
      graph.text().at(first.line), "",
      fmt::format("there is no header, so this row is read as a link from {} to {}{}; if it is "
                  "a header, call the columns 'from' and 'to'",
                  quote(first.cells[*columns[0]]), quote(first.cells[*columns[1]]),
                  fields > 2 && !third.starts_with('{') ? ", then its latency and bandwidth" : ""));
  return columns;
}

/// Whether a name seems to have taken in a comment, or a latency such as 0.16.
bool holds_more_than_a_name(std::string_view name) {
  const std::size_t space = name.rfind(' ');
  if (space == std::string_view::npos) return false;
  const std::size_t comment = find_comment(name);
  const std::string_view last = name.substr(space + 1);
  return (comment != 0 && comment != std::string_view::npos) ||
         (last.starts_with("0.") && is_table_number(last));
}

/// Takes Python source up to the first of `marks` that is outside quotes and brackets, and gives it
/// without its quotes, or the type that NumPy puts around a number.
std::string_view take_python(std::string_view& rest, std::string_view marks) {
  std::size_t end = 0;
  char in_quote = '\0';
  for (int depth = 0; end < rest.size(); ++end) {
    const char c = rest[end];
    if (in_quote != '\0') {
      if (c == '\\') ++end;
      if (c == in_quote) in_quote = '\0';
    } else if (depth == 0 && marks.find(c) != std::string_view::npos) {
      break;
    } else if (c == '\'' || c == '"') {
      in_quote = c;
    } else {
      depth +=
          (c == '(' || c == '[' || c == '{' ? 1 : 0) - (c == ')' || c == ']' || c == '}' ? 1 : 0);
    }
  }
  if (end >= rest.size())
    throw BadValue(
        "this dictionary is cut short; write one such as {'latency': 0.02}, in quotes if commas "
        "separate the cells");
  std::string_view value = trim(rest.substr(0, end));
  rest.remove_prefix(end + 1);
  if (value.starts_with("np.") && value.ends_with(')')) {
    value = value.substr(0, value.size() - 1).substr(value.find('(') + 1);
  }
  if (value.starts_with('\'') || value.starts_with('"')) return value.substr(1, value.size() - 2);
  return value == "None" ? "" : value;
}

void read_dictionary(std::string_view rest, LinkValues& values, std::size_t line,
                     GraphBuilder& graph) {
  for (rest.remove_prefix(1); !is_one_of(trim(rest), {"", "}"}) && !trim(rest).starts_with('#');) {
    const Attribute attribute = read_attribute(take_python(rest, ":"));
    graph.set(values, attribute, take_python(rest, ",}"), line);
  }
}

}  // namespace

void read_edge_list(GraphBuilder& graph) {
  const auto is_known = [&](std::string_view cell) {
    return edge_field_of(cell, graph).has_value();
  };
  RowReader rows = split_rows(graph.text(), is_known, true, graph.diagnostics());
  if (read_matrix(graph, rows)) return;
  rows = best_fit(graph.text(), rows, is_known, true);
  if (read_matrix(graph, rows)) return;
  const Table table(graph.text(), rows, is_known, limits::links, "links", graph.diagnostics());
  const EdgeColumns columns =
      table.has_header() ? columns_by_header(table, graph) : columns_by_position(table, graph);
  graph.count_links(table.rows(), 0);
  if (2 * table.rows() > limits::nodes) {
    table.for_each_row([&](const Row& row) {
      for (const std::size_t end : {0, 1}) graph.count_node(row.cells[*columns[end]], row.line);
    });
  }

  std::vector<std::size_t> numeric;
  std::vector<Attribute> attributes;
  for (const std::size_t field : {2, 3}) {
    if (!columns[field]) continue;
    numeric.push_back(*columns[field]);
    attributes.push_back(read_attribute(table.has_header() ? table.column_name(*columns[field])
                                                           : edge_fields[field]));
  }
  NumberStyle style = table.number_style(numeric);

  bool told = false;
  table.for_each_row([&](const Row& row) {
    const std::string& from = row.cells[*columns[0]];
    const std::string& to = row.cells[*columns[1]];
    if (from.empty() || to.empty()) {
      graph.error(row.line, edge_fields[from.empty() ? 0 : 1],
                  "this cell is empty; name both ends of the link, or delete the row");
      return;
    }
    const Location where = graph.text().at(row.line);
    for (const std::string* name : {&from, &to}) {
      if (!holds_more_than_a_name(*name) || std::exchange(told, true)) continue;
      graph.diagnostics().note(
          where, "",
          fmt::format(
              "all of {} is read as a node's name, as is any like it; if it is not, use one "
              "separator throughout, and give comments lines of their own",
              quote(*name)));
    }
    LinkValues values;
    for (std::size_t i = 0; i < numeric.size(); ++i) {
      try {
        const std::string value = style.rewrite(row.cells[numeric[i]], where, graph.diagnostics());
        if (value.starts_with('{')) {
          read_dictionary(value, values, row.line, graph);
        } else {
          graph.set(values, attributes[i], value, row.line);
        }
      } catch (const BadValue& bad) {
        graph.error(row.line, attributes[i].name, bad.what());
      }
    }
    const std::uint32_t first = graph.node(from, row.line);
    graph.add_link(first, graph.node(to, row.line), values, row.line);
  });
}

}  // namespace hashrace::sim
