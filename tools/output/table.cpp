#include <fmt/format.h>

#include "sim/show/number_format.hpp"
#include "tools/output/grid.hpp"
#include "tools/output/writers.hpp"

namespace hashrace::tools {
namespace {

/// Unless all are asked for, a table that does not lead is left out where it would pass this line.
constexpr std::ptrdiff_t last_line_of_tables = 32;
constexpr sim::Room full_room{200};

std::string paragraph(std::span<const sim::Phrase> sentences) {
  std::string text;
  for (const sim::Phrase& sentence : sentences) text += wrapped(sentence.text);
  return text.empty() ? text : "\n" + text;
}

std::string laid_out(const sim::ShownTable& table) {
  if (table.rows.empty()) return "";
  Grid grid(table.headings.front(), table.labels);
  for (const auto rows : {std::span(table.headings).subspan(1), std::span(table.rows)}) {
    for (const sim::Cells& row : rows) grid.add_row(row);
  }
  return "\n" + (table.title.empty() ? "" : wrapped(table.title)) + grid.render() +
         (table.remark.empty() ? "" : wrapped(table.remark));
}

void write_all(const sim::Page& page, const Sink& sink) {
  for (const sim::Topic& topic : page.topics()) {
    std::string text = paragraph(topic.answer) + paragraph(topic.more);
    for (const sim::Tabulate& table : topic.tables) text += laid_out(table(full_room));
    if (!text.empty()) sink(fmt::format("\n== {} ==\n{}", sim::printable(topic.title), text));
  }
  sink("\n" + wrapped(page.setting() + "."));
}

}  // namespace

void write_table(const sim::Page& page, bool all, const Sink& sink) {
  std::string text = wrapped(page.title());
  if (all) {
    sink(text);
    return write_all(page, sink);
  }
  std::size_t hidden = 0;
  for (const sim::Topic& topic : page.topics()) hidden += topic.tables.size();
  for (const sim::Topic& topic : page.told()) {
    text += paragraph(topic.answer);
    for (std::size_t i = 0; i < std::min(topic.leading_tables, topic.tables.size()); ++i) {
      const std::string table = laid_out(topic.tables[i](sim::brief_room));
      const bool leads = topic.rank == sim::Rank::shown || (i == 0 && &topic == page.told().data());
      if (!leads && std::ranges::count(text + table, '\n') > last_line_of_tables) break;
      text += table;
      --hidden;
    }
  }
  sink(text + "\n" + wrapped(page.setting() + "."));
  if (hidden > 0) sink(fmt::format("--all prints {}.\n", sim::counted(hidden, "more table")));
}

}  // namespace hashrace::tools
