#include "tools/output/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "sim/input/diagnostics.hpp"

namespace hashrace::tools {
namespace {

constexpr std::size_t gutter = 2;

/// Columns on a terminal. fmt pads by that measure, wide scripts included.
std::size_t width_of(std::string_view text) {
  const std::size_t ample = 2 * text.size() + 1;
  return ample - (fmt::formatted_size("{:<{}}", text, ample) - text.size());
}

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xc0U) == 0x80U; }

/// Cuts from the middle, since names often differ only at the end.
std::string shortened(std::string_view text, std::size_t width) {
  if (width_of(text) <= width) return std::string(text);
  std::size_t head = std::min(text.size() / 2, 4 * width);
  std::size_t tail = text.size() - head;
  for (bool from_head = true;; from_head = !from_head) {
    while (head > 0 && continues_character(text[head])) --head;
    while (tail < text.size() && continues_character(text[tail])) ++tail;
    std::string cut = fmt::format("{}…{}", text.substr(0, head), text.substr(tail));
    if (width_of(cut) <= width) return cut;
    if (from_head && head > 0) --head;
    if (!from_head && tail < text.size()) ++tail;
  }
}

}  // namespace

Grid::Grid(std::vector<std::string> headings, std::size_t labels) : labels_(labels) {
  add_row(std::move(headings));
}

void Grid::add_row(std::vector<std::string> cells) {
  for (std::string& cell : cells) cell = sim::printable(cell);
  rows_.push_back(std::move(cells));
}

std::vector<std::size_t> Grid::column_widths() const {
  const std::size_t readable_label = labels_ == 1 ? 36 : 14;
  std::vector<std::size_t> widths(rows_.front().size(), 1);
  for (const auto& row : rows_) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  const auto labels_end = widths.begin() + static_cast<std::ptrdiff_t>(labels_);
  const auto span = [&](auto end) {
    return std::accumulate(widths.begin(), end, gutter * (end - widths.begin()));
  };
  while (true) {
    std::size_t& widest = *std::max_element(widths.begin(), labels_end);
    const bool crowded = span(widths.end()) > terminal_width + gutter && widest > readable_label;
    const bool overfull = span(labels_end) > terminal_width * 2 / 3 && widest > 1;
    if (!crowded && !overfull) return widths;
    --widest;
  }
}

std::string Grid::render() const {
  const std::vector<std::size_t> widths = column_widths();
  std::string text;
  for (std::size_t first = labels_, end = first; first < widths.size(); first = end) {
    std::size_t used = 0;
    for (std::size_t i = 0; i < labels_; ++i) used += widths[i] + gutter;
    do {
      used += widths[end++] + gutter;
    } while (end < widths.size() && used + widths[end] <= terminal_width);
    if (first > labels_) text += '\n';
    for (const auto& row : rows_) {
      for (std::size_t i = 0; i < labels_; ++i) {
        text += fmt::format("{:<{}}", shortened(row[i], widths[i]), widths[i] + gutter);
      }
      for (std::size_t i = first; i < end; ++i) text += fmt::format("{:>{}}  ", row[i], widths[i]);
      text.erase(text.find_last_not_of(' ') + 1);
      text += '\n';
    }
  }
  return text;
}

std::string wrapped(std::string_view text) {
  const std::string safe = sim::printable(text);
  std::string lines;
  std::size_t used = 0;
  for (std::size_t start = 0, end = 0; start < safe.size(); start = end + 1) {
    end = std::min(safe.find(' ', start), safe.size());
    const std::string word =
        shortened(std::string_view(safe).substr(start, end - start), terminal_width);
    const bool fits = used + 1 + width_of(word) <= terminal_width;
    if (used > 0) lines += fits ? ' ' : '\n';
    used = (used > 0 && fits ? used + 1 : 0) + width_of(word);
    lines += word;
  }
  return lines + '\n';
}

}  // namespace hashrace::tools
