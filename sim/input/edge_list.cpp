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

std::optional<std::size_t> edge_field_of(const std::string& header, GraphBuilder& graph) {
  const GraphColumns& mapped = graph.options().columns;
  if (mapped.from && is_called(header, *mapped.from)) return 0;
  if (mapped.to && is_called(header, *mapped.to)) return 1;
  const Attribute& attribute = graph.attribute(header);
  if (attribute.role == Attribute::Role::latency) return 2;
  if (attribute.role == Attribute::Role::bandwidth) return 3;
  if (attribute.role == Attribute::Role::ignored) return std::nullopt;
  std::string_view stem = attribute.heading.stem;
  for (const std::string_view suffix : {"id", "node"}) {  // as in SNAP's FromNodeId
    if (stem.ends_with(suffix)) stem.remove_suffix(suffix.size());
  }
  if (!mapped.from && is_one_of(stem, {"from", "source", "src"})) return 0;
  if (!mapped.to && is_one_of(stem, {"to", "target", "dst", "destination"})) return 1;
  return std::nullopt;
}

EdgeColumns columns_by_header(const Table& table, GraphBuilder& graph) {
  const CsvRow& header = table.header();
  EdgeColumns columns;
  std::vector<std::size_t> unused;
  const auto is_id = [&](std::size_t i) { return fold(header.cells[i]).ends_with("id"); };
  for (std::size_t i = 0; i < header.width(); ++i) {
    const auto field = edge_field_of(table.column_name(i), graph);
    graph.diagnostics().record_column(graph.text().origin, table.column_name(i), field.has_value());
    if (!field) {
      if (!table.sample(i).empty() && !graph.options().table.ignores(table.column_name(i)))
        unused.push_back(i);
    } else if (const auto earlier = std::exchange(columns[*field], i);
               earlier && *field < 2 && is_id(*earlier) != is_id(i)) {
      // Beside from, a column such as source_id is something else.
      unused.push_back(is_id(i) ? i : *earlier);
      if (is_id(i)) columns[*field] = earlier;
    } else if (earlier) {
      graph.fail(
          header.line,
          fmt::format("columns {} and {} both give '{}'; list one under network.topology.ignore",
                      quote(header.cells[*earlier]), quote(header.cells[i]), edge_fields[*field]));
    }
  }
  if (!columns[0] || !columns[1]) {
    graph.fail(header.line,
               "this header does not name both ends of a link; set network.topology.columns to "
               "{from: HEADER, to: HEADER}, or start the file with a header if this row is a link; "
               "if this is a "
               "matrix, give its first row and column the same names");
  }
  table.leave_unused(
      unused,
      [&](std::string_view name) { return graph.attribute(std::string(name)).sounds_relevant; },
      likely_field);
  return columns;
}

EdgeColumns columns_by_position(const Table& table, const GraphBuilder& graph) {
  const CsvRow& first = table.header();
  const GraphColumns& mapped = graph.options().columns;
  if (mapped.from || mapped.to) {
    graph.fail(
        first.line,
        "no row near the top has the ends that network.topology.columns names; correct that key");
  }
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
                 "the nodes in its first row and column; if this is a title, start it with '# '");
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
        fmt::format("{} is no latency; if this row is a header, set network.topology.columns to "
                    "{{from: {}, to: {}, {}: {}}}, and if it is a title, start it with '# '",
                    quote(third), yaml_word(first.cells[*columns[0]]),
                    yaml_word(first.cells[*columns[1]]), likely_field(third), yaml_word(third)));
  }
  graph.diagnostics().note(
      graph.text().at(first.line), "",
      fmt::format("there is no header, so this row is read as a link from {} to {}{}; if it is "
                  "a header, name its columns in network.topology.columns",
                  quote(first.cells[*columns[0]]), quote(first.cells[*columns[1]]),
                  fields > 2 && !third.starts_with('{') ? ", then its latency and bandwidth" : ""));
  return columns;
}

/// Whether a name seems to have taken in a latency such as 0.16.
bool ends_in_latency(std::string_view name) {
  const std::string_view last = name.substr(name.find_last_of(" \t") + 1);
  return last.size() < name.size() && last.starts_with("0.") && is_table_number(last);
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
    const Attribute& attribute = graph.attribute(std::string(take_python(rest, ":")));
    graph.set(values, attribute, take_python(rest, ",}"), line);
  }
}

}  // namespace

void read_edge_list(GraphBuilder& graph) {
  const TableOptions& options = graph.options().table;
  const std::vector<TopRow> top = top_rows(graph.text(), options, true, graph.diagnostics());
  if (read_matrix(graph, top)) return;
  const auto is_known = [&](std::string_view cell) {
    return edge_field_of(std::string(cell), graph).has_value();
  };
  const Table table(graph.text(), options, top, is_known, limits::links, "links",
                    graph.diagnostics());
  const EdgeColumns columns =
      table.has_header() ? columns_by_header(table, graph) : columns_by_position(table, graph);

  std::vector<std::size_t> numeric;
  std::vector<Attribute> attributes;
  for (const std::size_t field : {2, 3}) {
    if (!columns[field]) continue;
    numeric.push_back(*columns[field]);
    attributes.push_back(graph.attribute(table.has_header() ? table.column_name(*columns[field])
                                                            : edge_fields[field]));
    graph.check_title(table.title(), attributes.back());
  }
  const NumberStyle style = table.number_style(numeric);

  table.for_each_row([&](const CsvRow& row) {
    const std::string& from = row.cells[*columns[0]];
    const std::string& to = row.cells[*columns[1]];
    if (from.empty() || to.empty()) {
      graph.error(row.line, edge_fields[from.empty() ? 0 : 1],
                  "this cell is empty; name both ends of the link, or delete the row");
      return;
    }
    if (!columns[2] && ends_in_latency(to)) {
      graph.refuse(
          "name", row.line, "to",
          quote(to) + " looks like a name and a latency; separate all cells of a row alike");
    }
    LinkValues values;
    for (std::size_t i = 0; i < numeric.size(); ++i) {
      try {
        const std::string value = style.rewrite(row.cells[numeric[i]]);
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
