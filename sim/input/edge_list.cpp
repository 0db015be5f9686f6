// CSV edge lists: from, to, and perhaps latency and bandwidth.
#include <fmt/format.h>

#include <array>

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

std::optional<std::size_t> edge_field_of(std::string_view header) {
  const Attribute attribute = read_attribute(header);
  const std::string& stem = attribute.heading.stem;
  if (is_one_of(stem, {"from", "source", "src"})) return 0;
  if (is_one_of(stem, {"to", "target", "dst", "destination"})) return 1;
  if (attribute.role == Attribute::Role::latency) return 2;
  if (attribute.role == Attribute::Role::bandwidth) return 3;
  return std::nullopt;
}

EdgeColumns columns_by_header(const Table& table, const GraphBuilder& graph) {
  const Row& header = table.header();
  EdgeColumns columns;
  std::vector<std::size_t> unused;
  for (std::size_t i = 0; i < header.width(); ++i) {
    const auto field = edge_field_of(header.cells[i]);
    if (!field) {
      if (!table.sample(i).empty()) unused.push_back(i);
    } else if (columns[*field]) {
      graph.fail(header.line, fmt::format("columns {} and {} both give '{}'; rename one",
                                          *columns[*field] + 1, i + 1, edge_fields[*field]));
    } else {
      columns[*field] = i;
    }
  }
  if (!columns[0] || !columns[1]) {
    graph.fail(header.line,
               "this header does not name both ends of a link; call their columns 'from' and "
               "'to', or start the file with such a header if this row is a link");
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
                 "names from, to, and perhaps latency and bandwidth");
    }
  }
  if (fields < 2) {
    graph.fail(first.line, "a link needs two ends; separate them with a comma, semicolon or tab");
  }
  graph.diagnostics().warn(
      graph.text().at(first.line), "",
      fmt::format("there is no header, so this row is read as a link from {} to {}{}; if it is "
                  "a header, call the columns 'from' and 'to'",
                  quote(first.cells[*columns[0]]), quote(first.cells[*columns[1]]),
                  fields > 2 ? ", then its latency and bandwidth" : ""));
  return columns;
}

}  // namespace

void read_edge_list(GraphBuilder& graph) {
  const Table table(
      graph.text(), [](std::string_view cell) { return edge_field_of(cell).has_value(); },
      limits::links, "links", graph.diagnostics());
  const EdgeColumns columns =
      table.has_header() ? columns_by_header(table, graph) : columns_by_position(table, graph);

  std::vector<std::size_t> numeric;
  std::vector<Attribute> attributes;
  for (const std::size_t field : {2, 3}) {
    if (!columns[field]) continue;
    numeric.push_back(*columns[field]);
    attributes.push_back(read_attribute(table.has_header() ? table.column_name(*columns[field])
                                                           : edge_fields[field]));
  }
  NumberStyle style = table.number_style(numeric);

  table.for_each_row([&](const Row& row) {
    const std::string& from = row.cells[*columns[0]];
    const std::string& to = row.cells[*columns[1]];
    if (from.empty() || to.empty()) {
      graph.error(row.line, edge_fields[from.empty() ? 0 : 1],
                  "this cell is empty; name both ends of the link, or delete the row");
      return;
    }
    const Location where = graph.text().at(row.line);
    LinkValues values;
    for (std::size_t i = 0; i < numeric.size(); ++i) {
      try {
        const std::string value = style.rewrite(row.cells[numeric[i]], where, graph.diagnostics());
        graph.set(values, attributes[i], value, row.line);
      } catch (const BadValue& bad) {
        graph.error(row.line, attributes[i].name, bad.what());
      }
    }
    const std::uint32_t first = graph.node(from, row.line);
    graph.add_link(first, graph.node(to, row.line), values, row.line);
  });
}

}  // namespace hashrace::sim
