// A figure as a function of the sought key, known at some values. Nothing here plays a race.
#pragma once

#include <functional>

#include "sim/estimate/measure.hpp"

namespace hashrace::sim::find {

struct Sample {
  double x = 0;
  Measured y;  ///< absent where the race gives no such figure
};

/// In order of x.
using Samples = std::vector<Sample>;

void insert(Samples& samples, const Sample& sample);

/// The values that the key may take.
struct Range {
  double low = 0;
  double high = 0;
  bool whole = false;

  /// A range that spans a large factor is searched by ratios.
  bool is_geometric() const { return low > 0 && high >= 20 * low; }
  double place_of(double x) const;
  double value_at(double place) const;
  /// A value of the range that lies so far from `a` to `b`.
  double part_way(double a, double b, double part) const;
  double nearest(double x) const;
  /// Values closer than this to `x` need not be told from it.
  double resolution(double x) const;
  std::vector<double> grid() const;
};

enum class Side { below, above, on, unclear, missing };

constexpr bool is_clear(Side side) { return side == Side::below || side == Side::above; }

/// Where a sample lies against a level, if its interval were `caution` times as wide.
Side side_of(const Sample& sample, double level, double caution = 1);

/// The figure is clearly off the level at `off`. At `other` it is clearly on the other side, or
/// else exactly on the level, so that what lies between them is an edge.
struct Bracket {
  Sample other;
  Sample off;
  bool is_edge = false;

  /// Of the level, by a straight line.
  double place(double level) const;
};

/// Those where the figure passes the level; or if there are none, its edges.
std::vector<Bracket> brackets_in(const Samples& samples,
                                 const std::function<Side(const Sample&)>& side);

/// Narrows a bracket by secants, and by halves where they fail. It stops at a sample that is
/// unclear or missing, and returns its place; or else that of the level, after at most so many
/// `steps`.
double narrow(Bracket& bracket, const Range& range, double level, double caution, int steps,
              const std::function<Sample(double)>& sample_at);

/// Where straight lines between the samples reach a level, nearest to `near`. Past the samples, the
/// line through the first and the last goes on.
std::optional<double> place_of_level(const Samples& samples, double level, double near);

/// The values at which the polynomial through two or three independent samples cannot be told from
/// the target. An end is infinite if it lies too far from the samples to be trusted, or outside the
/// range. Nothing if the polynomial does not meet the target near them.
Measured invert(const Samples& samples, const core::Estimate& target, const Range& range);

}  // namespace hashrace::sim::find
