// A chart as plain data, in the result's own units. This is no chart language: a layer has a role,
// and its look follows from that.
#pragma once

#include "sim/show/selection.hpp"

namespace hashrace::sim {

struct ChartAxis {
  std::string name;
  std::string unit;  ///< one that starts with % shows fractions as percentages
  bool log = false;
  bool whole = false;                   ///< has ticks at whole numbers only
  std::vector<double> include;          ///< values that stay in view
  std::vector<std::string> categories;  ///< the labels of positions 0, 1, 2 and so on
};

struct Mark {
  double x = 0;
  std::optional<double> y;
  std::optional<std::pair<double, double>> range;  ///< an interval, or a band
  bool unobserved = false;                         ///< which is why it has no value
};

Mark mark_of(double x, std::optional<double> value);
Mark mark_of(double x, const Measured& estimate);
Mark mark_of(double x, const std::optional<Band>& band);

enum class Role {
  simulated,
  second,  ///< simulated too, or without an interval
  path,    ///< simulated at so many places that a line with a band is clearer
  theory,
  bound,
  formula,
  value,  ///< calculated, with nothing to compare it to
  guide,  ///< a level to read the others against
  area,   ///< the same, filled below
  landmark,
  reach,  ///< a landmark's interval along the horizontal axis
};

struct Layer {
  Role role;
  std::string label;
  std::vector<Mark> marks;
};

struct Curve {
  std::string label;
  std::vector<Layer> layers;
};

struct Chart {
  std::string id;  ///< names its files
  std::string title;
  std::string caption;
  ChartAxis x;
  ChartAxis y;
  std::vector<Curve> curves;
  bool joined = true;              ///< it means something to go from one place to the next
  std::vector<std::string> scope;  ///< what part of the result it shows
  bool may_be_empty = false;       ///< if asked for by name; its scope says why

  /// Those that have a value.
  std::size_t mark_count() const;
  bool is_empty() const { return mark_count() == 0; }
};

/// With the look of each series and the legend: tools/report/figure.js has the type. Colours tell
/// curves apart, or the layers of a lone curve; and so do markers and dashes, for print in grey.
Json chart_json(Chart chart, const Selection& of);

}  // namespace hashrace::sim
