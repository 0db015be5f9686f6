// A matrix of latencies: a cell is the link from the node of its row to the node of its column.
#include <fmt/format.h>

#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/graph_builder.hpp"
#include "sim/input/quantity.hpp"
#include "sim/input/table_numbers.hpp"

namespace hashrace::sim {
namespace {

bool is_missing(std::string_view cell) {
  return !is_digit(char_at(cell, 0)) &&
         is_one_of(fold(cell),
                   {"", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null", "none", "inf"});
}

/// The column of the rows' names, if `header` is that of a matrix: most of its cells name a row. R
/// and pandas leave out the corner, which is then added.
std::optional<std::size_t> find_corner(Row& header, RowReader rows) {
  Row row;
  if (header.filled_cells() < 2 || !RowReader(rows).next(row) || row.width() == 0)
    return std::nullopt;
  std::size_t corner = 0;
  while (row.cells[corner].empty()) ++corner;
  const bool one_short = header.width() + 1 == row.width();
  if (one_short && header.cells[0] == row.cells[0]) header.cells.emplace(header.cells.begin());
  if (header.width() < corner + 3 || is_table_number(header.cells[corner])) return std::nullopt;
  const std::size_t columns = header.width() - corner - 1;
  std::unordered_set<std::string> names;
  for (std::size_t i = 1; i <= columns; ++i) names.insert(appearance(header.cells[corner + i]));
  std::size_t seen = 0;
  std::size_t shared = 0;
  for (; seen < 2 * columns + 50 && rows.next(row); ++seen) {
    if (row.cells.size() > corner) shared += names.erase(appearance(row.cells[corner]));
  }
  // A short row that could be a link is a header only in a square table.
  const bool like_link = columns <= 3 && !header.cells[corner].empty() &&
                         !is_letter(char_at(header.cells[corner + 2], 0));
  const bool fits = like_link ? shared == columns && seen == columns
                              : shared > 1 && 2 * shared > std::min(seen, columns);
  return fits ? std::optional(corner) : std::nullopt;
}

/// The corner may say what the cells are, and in which unit.
Attribute cell_attribute(const std::string& corner) {
  Attribute attribute = read_attribute(corner);
  if (attribute.role == Attribute::Role::bandwidth) return attribute;
  const std::string unit = read_heading(corner, Dimension::duration).unit;
  return read_attribute(unit.empty() || unit == "US" ? "latency" : "latency_" + unit);
}

const char* describe_cells(const Attribute& attribute, std::optional<bool> round_trip_times) {
  if (attribute.role != Attribute::Role::latency) return "one-way bandwidth";
  if (!round_trip_times) return "one-way latency (halve round-trip times)";
  return *round_trip_times ? "round-trip times, each halved," : "one-way latency";
}

/// `body`, unless comments or spaces among tabs keep its rows from having `width` cells.
RowReader fit_body(const RowReader& body, std::size_t width) {
  const auto misfits = [&](RowReader rows) {
    std::size_t count = 0;
    for (Row row; rows.next(row);) count += row.cells.size() < width || row.width() > width ? 1 : 0;
    return count;
  };
  const std::size_t plain = misfits(body);
  if (plain == 0) return body;
  if (body.separator() == '\t' && misfits(body.with_separator(blanks)) == 0)
    return body.with_separator(blanks);
  return misfits(body.with_comments()) < plain ? body.with_comments() : body;
}

void read_cells(GraphBuilder& graph, const Row& header, std::size_t corner, const RowReader& body) {
  const std::size_t width = header.width();
  const auto at = [&](const Row& row) { return graph.text().at(row.line); };
  std::vector<std::uint32_t> nodes(width);
  const auto check_name = [&](const Row& row, std::size_t i,
                              std::unordered_set<std::uint32_t>& taken) {
    if (!row.fault.empty()) graph.fail(row.line, row.fault);
    const std::string name = i < row.cells.size() ? row.cells[i] : "";
    const std::uint32_t node = graph.count_node(name, row.line);
    if (!name.empty() && taken.insert(node).second) return node;
    graph.fail(
        row.line,
        fmt::format(
            "the name {} is empty or repeated; give each row and each column of the matrix its own",
            quote(name)));
  };
  std::unordered_set<std::uint32_t> targets;
  std::unordered_set<std::uint32_t> sources;
  for (std::size_t i = corner + 1; i < width; ++i) nodes[i] = check_name(header, i, targets);

  NumberStyle style(body.separator());
  std::size_t missing = 0;
  Row row;
  for (RowReader rows = body; rows.next(row);) {
    const std::uint32_t from = check_name(row, corner, sources);
    // Only the lower triangle may be written alone: elsewhere, a lost cell would shift the rest.
    const std::size_t size = row.cells.size();
    if (row.width() > width || (size < width && nodes[size] != from && nodes[size - 1] != from)) {
      graph.fail(row.line,
                 fmt::format("this row has {} cell{}, but the matrix has {} columns; give "
                             "it a cell for each, with NA where there is no link",
                             size, size == 1 ? "" : "s", width));
    }
    for (std::size_t i = corner + 1; i < std::min(size, width); ++i) {
      if (nodes[i] == from) continue;
      is_missing(row.cells[i]) ? void(++missing) : graph.count_links(1, row.line);
      style.observe(row.cells[i]);
    }
  }

  Attribute attribute = cell_attribute(header.cells[corner]);
  const std::string& unit = attribute.heading.unit;
  Diagnostics& diagnostics = graph.diagnostics();
  diagnostics.note(
      at(header), "",
      fmt::format("this is read as a matrix of {} from each row's node to each column's, {}",
                  describe_cells(attribute, graph.round_trip_times()),
                  unit.empty()
                      ? "with no unit but the cells' own or the default (seconds, bit/s); to give "
                        "one, put a name such as latency_ms in the corner"
                      : "in " + unit));
  if (missing > 0) {
    diagnostics.note(
        at(header), "",
        fmt::format("cells of the matrix that have no figure ({}) give no link", missing));
  }
  std::unordered_set<std::string_view> told;
  const auto note_once = [&](const Row& where, const std::string& name, std::string_view message) {
    if (told.insert(message).second) diagnostics.note(at(where), name, std::string(message));
  };
  constexpr std::string_view one_sided =
      "this name is not both a row and a column, but is read as a node, as are any like it; "
      "correct it, or delete it if it is a summary";
  for (std::size_t i = corner + 1; i < width; ++i) {
    if (!sources.contains(nodes[i])) note_once(header, header.cells[i], one_sided);
    nodes[i] = graph.node(header.cells[i], header.line);
  }
  for (RowReader rows = body; rows.next(row);) {
    const std::uint32_t from = graph.node(row.cells[corner], row.line);
    if (from >= targets.size()) note_once(row, row.cells[corner], one_sided);
    for (std::size_t i = corner + 1; i < std::min(row.cells.size(), width); ++i) {
      if (nodes[i] == from || is_missing(row.cells[i])) continue;
      LinkValues values;
      attribute.name = header.cells[i];  // so that a message names the column, not the corner
      try {
        graph.set(values, attribute, style.rewrite(row.cells[i], at(row), diagnostics), row.line);
      } catch (const BadValue& bad) {
        graph.error(row.line, header.cells[i], bad.what());
      }
      if (values.latency == 0.0) {
        note_once(row, header.cells[i],
                  "0 is read as a link with no latency, here and in any other cell; write NA where "
                  "there is no link");
      }
      graph.add_link(from, nodes[i], values, row.line);
    }
  }
}

}  // namespace

bool read_matrix(GraphBuilder& graph, RowReader rows) {
  constexpr std::size_t most_titles = 5;
  Row header;
  for (std::vector<Row> titles; titles.size() <= most_titles && rows.next(header);
       titles.push_back(header)) {
    if (const auto corner = find_corner(header, rows)) {
      if (!titles.empty()) {
        graph.diagnostics().warn(graph.text().at(header.line), "",
                                 "the matrix starts here; the text above it is skipped as a title");
      }
      read_cells(graph, header, *corner, fit_body(rows, header.width()));
      if (cell_attribute(header.cells[*corner]).role == Attribute::Role::latency) {
        graph.check_one_way(header.cells[*corner], header.line);
        for (const Row& title : titles) graph.check_one_way(title.cells[0], title.line);
      }
      return true;
    }
    // Below a row with several cells, a header would be hard to tell from a link.
    if (header.filled_cells() > 1 && !header.cells[0].starts_with('#')) break;
  }
  return false;
}

}  // namespace hashrace::sim
