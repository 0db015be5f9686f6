// The usual sentence, tables and charts of any measure.
#pragma once

#include "sim/show/topic.hpp"

namespace hashrace::sim {

inline const Measure& of_miner(std::string_view name) { return measure_named(name, true); }
inline const Measure& of_point(std::string_view name) { return measure_named(name, false); }

/// After `first`, the other measures that are about it.
std::vector<const Measure*> measures_about(About about, std::vector<const Measure*> first = {});

/// The number to go by: the simulated one, or where nothing is simulated the best prediction.
std::optional<double> best_of(const Shown& shown, const Measure& measure, const Value& value);

/// That number for a cell; and for a sentence, with its interval and with or without its unit.
std::string compact_text(const Shown& shown, const Measure& measure, const Value& value);
std::string amount_text(const Shown& shown, const Measure& measure, const Value& value,
                        bool with_unit = true);

/// Whether it is there, and is not 0 throughout.
bool is_worth_showing(const Shown& shown, const Measure& measure);

/// A sentence on its least and its greatest value; empty if it has none.
std::string range_sentence(const Shown& shown, const Measure& measure);

/// The miner's share of all hashes spent, which is its hash share unless power moves.
double power_of(const PointResult& rows, std::size_t row);

/// A clause on how a single result's row does in a measure of parts, beside its part of the power.
std::string against_power(const Shown& shown, const Measure& measure, const MinerRows& miners,
                          std::size_t row);

/// Its estimates beside its predictions, for each miner or each point.
ShownTable comparison_table(const Shown& shown, const Room& room, const Measure& measure);
/// The same with a row for each measure, all of one whole point.
ShownTable whole_point_table(const Shown& shown, std::string title,
                             std::span<const Measure* const> measures);
/// A column for each measure, under these headings. A grid has only the first.
ShownTable summary_table(const Shown& shown, const Room& room, const std::string& title,
                         const std::vector<std::pair<std::string, const Measure*>>& columns);

ChartAxis axis_of(const Measure& measure);

/// One layer of a chart of miners or of points.
struct LayerOf {
  Role role;
  std::string label;
  const Measure* measure;
  std::function<Mark(double x, const Value&)> mark;
  /// In a sweep, what stands in for the measure's value of a miner at a point.
  std::function<Value(std::size_t point, const std::string& miner)> value;
};

std::vector<LayerOf> usual_layers(const Shown& shown, const Measure& measure);
/// By miner, or in a sweep along a swept key. `frame` has all but the horizontal axis and the
/// curves.
Chart layered_chart(Selection& part, Chart frame, const std::vector<LayerOf>& layers);

Drawing measure_drawing(const Measure& measure);
/// Of the formula, relative to the estimate. `source` is what a sentence calls that formula.
Drawing error_drawing(const Measure& measure, std::string_view source);

}  // namespace hashrace::sim
