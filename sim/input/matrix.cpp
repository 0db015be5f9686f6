// A matrix of latencies: a cell is the link from the node of its row to the node of its column.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/input/characters.hpp"
#include "sim/input/graph_builder.hpp"
#include "sim/input/limits.hpp"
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
std::optional<std::size_t> find_corner(CsvRow& header, RowReader rows) {
  CsvRow row;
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
Attribute cell_attribute(const std::string& corner, GraphBuilder& graph) {
  Attribute attribute = graph.attribute(corner);
  if (attribute.role == Attribute::Role::bandwidth) return attribute;
  attribute.heading = read_heading(corner, Dimension::bandwidth);
  const bool names_rate = !attribute.heading.unit.empty() || !attribute.heading.doubt.empty();
  if (names_rate && !graph.options().table.format_1) {
    attribute.role = Attribute::Role::bandwidth;
    graph.take_unit(attribute);
    return attribute;
  }
  attribute.role = Attribute::Role::latency;
  attribute.heading = read_heading(corner, Dimension::duration);
  attribute.heading.note.clear();
  if (attribute.heading.unit == "US") attribute.heading.unit.clear();
  graph.take_unit(attribute);
  return attribute;
}

class MatrixReader {
 public:
  MatrixReader(GraphBuilder& graph, const TopRow& top, std::size_t corner)
      : graph_(graph),
        options_(graph.options()),
        top_(top),
        header_(top.row),
        corner_(corner),
        attribute_(cell_attribute(header_.cells[corner], graph)),
        style_(top.below.separator(), options_.table),
        targets_(header_.width()) {}

  void read() {
    graph_.check_title(top_.above, attribute_);
    std::unordered_set<std::uint32_t> columns;
    for (std::size_t i = corner_ + 1; i < targets_.size(); ++i)
      targets_[i] = new_node(header_, i, columns);
    std::unordered_set<std::uint32_t> rows;
    for_each_row([&](const CsvRow& row) {
      const auto from = new_node(row, corner_, rows);
      if (from && !columns.contains(*from)) check_one_sided(row, corner_);
      if (from) for_each_cell(row, *from, [&](std::size_t i) { style_.observe(row.cells[i]); });
    });
    for (std::size_t i = corner_ + 1; i < targets_.size(); ++i) {
      if (targets_[i] && !rows.contains(*targets_[i])) check_one_sided(header_, i);
    }
    if (!one_sided_.empty()) {
      graph_.refuse(
          "square", header_.line, "",
          fmt::format(
              "some names are not both a row and a column; if they are nodes, set "
              "network.topology.square to false, and if not, set network.topology.ignore to [{}]",
              fmt::join(one_sided_, ", ")));
    }
    for_each_row([&](const CsvRow& row) {
      if (options_.table.ignores(row.cells[corner_])) return;
      const std::uint32_t from = graph_.node(row.cells[corner_], row.line);
      for_each_cell(row, from, [&](std::size_t i) { read_cell(row, from, i); });
    });
    if (missing_ == 0) return;
    graph_.diagnostics().note(
        graph_.text().at(header_.line), "",
        fmt::format("the matrix has a blank or a mark such as NA in {} of its cells; such a cell "
                    "adds no link between the nodes of its row and its column",
                    missing_));
  }

 private:
  void for_each_row(const std::function<void(const CsvRow&)>& visit) const {
    CsvRow row;
    for (RowReader rows = top_.below; rows.next(row);) {
      if (!row.may_be_comment || row.filled_cells() > 1) visit(row);
    }
  }

  /// Nothing if the name is one to ignore.
  std::optional<std::uint32_t> new_node(const CsvRow& row, std::size_t i,
                                        std::unordered_set<std::uint32_t>& taken) {
    if (!row.fault.empty()) graph_.fail(row.line, row.fault);
    const std::string name = i < row.cells.size() ? row.cells[i] : "";
    if (!name.empty() && options_.table.ignores(name)) return std::nullopt;
    const std::uint32_t node = graph_.node(name, row.line);
    if (!name.empty() && taken.insert(node).second) return node;
    graph_.fail(
        row.line,
        fmt::format(
            "the name {} is empty or repeated; give each row and each column of the matrix its own",
            quote(name)));
  }

  void check_one_sided(const CsvRow& row, std::size_t i) {
    if (options_.square != false && one_sided_.size() < limits::errors)
      one_sided_.push_back(yaml_word(row.cells[i]));
  }

  /// Those off the diagonal.
  void for_each_cell(const CsvRow& row, std::uint32_t from,
                     const std::function<void(std::size_t)>& visit) const {
    // Only the lower triangle may be written alone: elsewhere, a lost cell would shift the rest.
    const std::size_t size = row.cells.size();
    const std::size_t width = targets_.size();
    if (row.width() > width ||
        (size < width && targets_[size] != from && targets_[size - 1] != from)) {
      graph_.fail(
          row.line,
          fmt::format(
              "this row has {} cell{}, but the matrix has {} columns; give "
              "it a cell for each, separated as in the header, with NA where there is no link",
              size, size == 1 ? "" : "s", width));
    }
    for (std::size_t i = corner_ + 1; i < std::min(size, width); ++i) {
      if (targets_[i] && targets_[i] != from) visit(i);
    }
  }

  void read_cell(const CsvRow& row, std::uint32_t from, std::size_t i) {
    if (is_missing(row.cells[i])) {
      ++missing_;
      return;
    }
    LinkValues values;
    attribute_.name = header_.cells[i];  // so that a message names the column, not the corner
    try {
      graph_.set(values, attribute_, style_.rewrite(row.cells[i]), row.line);
    } catch (const BadValue& bad) {
      graph_.error(row.line, attribute_.name, bad.what());
    }
    if (values.latency == 0.0 && !options_.zero_is_link) {
      graph_.refuse(
          "zero", row.line, attribute_.name,
          "0 may mean no link, or a link that takes no time; set "
          "network.topology.zero_is_link to false for the first, or to true for the second");
    }
    if (values.latency != 0.0 || options_.zero_is_link != false)
      graph_.add_link(from, *targets_[i], values, row.line);
  }

  GraphBuilder& graph_;
  const GraphOptions& options_;
  const TopRow& top_;
  const CsvRow& header_;
  std::size_t corner_;
  Attribute attribute_;
  NumberStyle style_;
  std::vector<std::optional<std::uint32_t>> targets_;  ///< the node of each column
  std::vector<std::string> one_sided_;
  std::size_t missing_ = 0;
};

}  // namespace

bool read_matrix(GraphBuilder& graph, std::span<const TopRow> top) {
  constexpr std::size_t most_titles = 10;
  for (std::size_t i = 0; i < std::min(top.size(), most_titles); ++i) {
    // Below a row of its own shape, a header would be hard to tell from a link.
    const auto is_alike = [&](const TopRow& above) { return above.could_be_row_of(top[i]); };
    if (top[i].commented || std::ranges::any_of(top.first(i), is_alike)) continue;
    TopRow header = top[i];
    if (const auto corner = find_corner(header.row, header.below)) {
      note_title(graph.text(), top.first(i), header.row.line, graph.diagnostics());
      MatrixReader(graph, header, *corner).read();
      return true;
    }
  }
  return false;
}

}  // namespace hashrace::sim
