// The part of a result that one chart or grid has room for.
#pragma once

#include "sim/show/shown.hpp"

namespace hashrace::sim {

/// More curves than this cannot be told apart.
inline constexpr std::size_t most_curves = 8;

struct Selection {
  /// All points.
  explicit Selection(const Shown& all);

  const Shown* shown;
  std::vector<std::size_t> points;
  std::optional<std::size_t> across;  ///< the swept key on the horizontal axis
  std::vector<std::string> miners;    ///< empty for the chart's own choice
  std::vector<std::string> held;      ///< the values that were fixed, as labels
  std::vector<std::string> left_out;  ///< sentences on what there was no room for

  /// The axes whose values differ among the points.
  std::vector<std::size_t> varied() const;
  /// The first of them that is a number, or else the first.
  std::optional<std::size_t> usual_across() const;
  /// The points that differ only in `across`, for each combination of the other axes.
  std::vector<std::vector<std::size_t>> curves() const;
  /// What tells a point's curve from the others.
  std::string label(std::size_t point) const;

  /// A selection for each value of an axis.
  std::vector<Selection> split(std::size_t axis) const;
  /// Splits by axes, from the last, until each part has at most so many curves or only one axis to
  /// tell them apart.
  std::vector<Selection> split_into(std::size_t curves_each) const;
  /// Keeps the first such part, and of its curves a spread that fits; and says so.
  void fit(std::size_t most);
};

}  // namespace hashrace::sim
