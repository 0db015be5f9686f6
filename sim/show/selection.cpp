#include "sim/show/selection.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hashrace::sim {

Selection::Selection(const Shown& all) : shown(&all), points(evenly(all.size(), all.size())) {
  if (all.only_followed) miners = {all.followed};
}

std::vector<std::size_t> Selection::varied() const {
  std::vector<std::size_t> found;
  for (std::size_t axis = 0; axis < shown->axes.size(); ++axis) {
    const SweptKey& key = shown->axes[axis];
    const auto differs = [&](std::size_t point) {
      return key.index_at(point) != key.index_at(points.front());
    };
    if (std::ranges::any_of(points, differs)) found.push_back(axis);
  }
  return found;
}

std::optional<std::size_t> Selection::usual_across() const {
  const std::vector<std::size_t> axes = varied();
  if (axes.empty()) return std::nullopt;
  return std::ranges::min(axes, {},
                          [&](std::size_t axis) { return shown->axes[axis].numbers.empty(); });
}

std::vector<std::vector<std::size_t>> Selection::curves() const {
  std::map<std::size_t, std::vector<std::size_t>> by_start;
  for (const std::size_t point : points) {
    const SweptKey* key = across ? &shown->axes[*across] : nullptr;
    by_start[key != nullptr ? point - key->index_at(point) * key->stride : point].push_back(point);
  }
  std::vector<std::vector<std::size_t>> all;
  all.reserve(by_start.size());
  for (auto& [start, curve] : by_start) all.push_back(std::move(curve));
  return all;
}

std::string Selection::label(std::size_t point) const {
  std::vector<std::string> parts;
  for (const std::size_t axis : varied()) {
    if (axis != across) parts.push_back(shown->axes[axis].label_at(point));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::vector<Selection> Selection::split(std::size_t axis) const {
  const SweptKey& key = shown->axes[axis];
  Selection empty = *this;
  empty.points.clear();
  std::vector<Selection> parts(key.values.size(), empty);
  for (const std::size_t point : points) parts[key.index_at(point)].points.push_back(point);
  std::erase_if(parts, [](const Selection& part) { return part.points.empty(); });
  for (Selection& part : parts)
    part.held.insert(part.held.begin(), key.label_at(part.points.front()));
  return parts;
}

std::vector<Selection> Selection::split_into(std::size_t curves_each) const {
  std::vector<std::size_t> others = varied();
  std::erase(others, across);
  if (others.size() < 2 || curves().size() <= curves_each) return {*this};
  std::vector<Selection> parts;
  for (const Selection& part : split(others.back()))
    std::ranges::move(part.split_into(curves_each), std::back_inserter(parts));
  return parts;
}

void Selection::fit(std::size_t most) {
  const std::size_t before = curves().size();
  if (before <= most) return;
  *this = split_into(most).front();
  const auto all = curves();
  points.clear();
  for (const std::size_t index : evenly(all.size(), most))
    std::ranges::copy(all[index], std::back_inserter(points));
  left_out.push_back(fmt::format("Only {} of {} curves are drawn{}{}.", std::min(all.size(), most),
                                 before, held.empty() ? "" : ", those with ",
                                 fmt::join(held, ", ")));
}

}  // namespace hashrace::sim
