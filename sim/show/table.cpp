#include "sim/show/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/prepare/grouping.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/selection.hpp"

namespace hashrace::sim {
namespace {

constexpr std::size_t grid_width = 80;

std::size_t letters(std::string_view text) {
  return std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

std::string abridgement(std::size_t kept, std::size_t all) {
  return kept < all ? fmt::format("These are {} of the {} points.", whole(kept), whole(all)) : "";
}

/// The first axis runs down, and the others across for as many as fit. The last is held last.
ShownTable grid_of(Selection part, const Room& room, std::string title,
                   const std::function<std::string(std::size_t)>& cell) {
  const Shown& shown = *part.shown;
  part.across = part.varied().front();
  const SweptKey& down = shown.axes[*part.across];
  const auto fitting_columns = [&] {
    const auto columns = part.curves();
    std::size_t width = letters(std::ranges::max(down.texts, {}, letters));
    for (const std::size_t axis : part.varied())
      width = std::max(width, letters(shown.axes[axis].heading + " →"));
    std::size_t count = 0;
    for (; count < columns.size(); ++count) {
      std::size_t widest = 0;
      for (const std::size_t row : evenly(columns[count].size(), room.rows))
        widest = std::max(widest, letters(cell(columns[count][row])));
      for (const std::size_t axis : part.varied()) {
        const SweptKey& key = shown.axes[axis];
        if (axis != part.across)
          widest = std::max(widest, letters(key.texts[key.index_at(columns[count][0])]));
      }
      width += widest + 2;
      if (width > grid_width) break;
    }
    return std::max<std::size_t>(count, 2);
  };
  while (part.varied().size() > 2 && fitting_columns() < part.curves().size())
    part = part.split(part.varied()[1]).front();

  const auto all = part.curves();
  const std::vector<std::size_t> columns = evenly(all.size(), fitting_columns());
  if (!part.held.empty()) title += fmt::format("; with {}", fmt::join(part.held, ", "));
  ShownTable table{std::move(title)};
  for (const std::size_t axis : part.varied()) {
    if (axis == part.across) continue;
    const SweptKey& key = shown.axes[axis];
    Cells& row = table.headings.emplace_back(Cells{key.heading + " →"});
    for (const std::size_t column : columns) row.push_back(key.texts[key.index_at(all[column][0])]);
  }
  table.headings.push_back(joined({down.heading + " ↓"}, Cells(columns.size())));
  for (const std::size_t index : evenly(down.values.size(), room.rows)) {
    Cells& row = table.rows.emplace_back(Cells{down.texts[index]});
    for (const std::size_t column : columns) row.push_back(cell(all[column][index]));
  }
  table.remark = abridgement(table.rows.size() * columns.size(), shown.size());
  return table;
}

ShownTable miner_rows(const Cases& cases, const Columns& columns) {
  ShownTable table{columns.title, {joined({"miner"}, columns.headings)}};
  const bool grouped = cases.front().rows != &cases.front().result();
  const std::size_t count = grouped ? cases.size() : std::min(cases.size(), most_rows_of_miners);
  for (const std::size_t index : evenly(cases.size(), count)) {
    const Cells own = columns.cells(cases[index]);
    if (own.empty()) continue;
    table.rows.push_back(joined({cases[index].label()}, own));
    if (cases[index].miner().members > 1) table.remark = "A row of several miners has their mean.";
  }
  if (count < cases.size())
    table.remark = fmt::format("These are {} of {}.", count, counted(cases.size(), "miner"));
  return table;
}

}  // namespace

void ShownTable::explain(const Measure& measure) {
  if (std::ranges::count(headings.front(), measure.source.label) > 0)
    remark = Phrase(remark).then(Phrase(measure.source.remark)).text;
}

Cells joined(Cells first, const Cells& rest) {
  first.insert(first.end(), rest.begin(), rest.end());
  return first;
}

ShownTable case_table(const Cases& cases, const Room& room, const Columns& columns) {
  if (cases.are_miners) return miner_rows(cases, columns);
  const Shown& shown = cases.shown();
  const auto titled = [&](const std::string& title) {
    return cases.follow_miner ? fmt::format("{}: {}", shown.followed, uncapitalised(title)) : title;
  };
  const auto cells = [&](std::size_t point) {
    Cells own = cases.follow_miner && !cases[point].row ? Cells() : columns.cells(cases[point]);
    own.resize(columns.headings.size(), "-");
    return own;
  };
  const Selection all(shown);
  const std::vector<std::size_t> axes = all.varied();
  if (room.brief && axes.size() > 1) {
    return grid_of(all, room,
                   titled(columns.cell_title.empty() ? columns.title : columns.cell_title),
                   [&](std::size_t point) {
                     return columns.cell ? columns.cell(cases[point]) : cells(point).front();
                   });
  }
  ShownTable table{.title = titled(columns.title), .headings = {{}}, .labels = axes.size()};
  for (const std::size_t axis : axes) table.headings[0].push_back(shown.axes[axis].heading);
  table.headings[0] = joined(table.headings[0], columns.headings);
  for (const std::size_t point : evenly(shown.size(), room.rows)) {
    Cells& row = table.rows.emplace_back();
    for (const std::size_t axis : axes)
      row.push_back(shown.axes[axis].texts[shown.axes[axis].index_at(point)]);
    row = joined(std::move(row), cells(point));
  }
  table.remark = abridgement(table.rows.size(), shown.size());
  return table;
}

}  // namespace hashrace::sim
