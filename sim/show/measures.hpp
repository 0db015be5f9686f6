// The usual sentence, tables and charts of any measure.
#pragma once

#include "sim/show/topic.hpp"

namespace hashrace::sim {

inline const Measure& of_miner(std::string_view name) { return measure_named(name, true); }
inline const Measure& of_point(std::string_view name) { return measure_named(name, false); }

/// A copy for its title and unit, which for a gain depend on whether hash power moves, and for a
/// provider's share name it.
Measure worded(const Shown& shown, Measure measure);

/// Whether it is there, and is not 0 throughout.
bool is_worth_showing(const Shown& shown, const Measure& measure);

/// A sentence on the least and the greatest of a field among the cases; empty if none has it.
Phrase range_sentence(const Cases& cases, std::string_view title, std::string_view unit,
                      const std::function<Field(const Case&)>& field_of);
Phrase range_sentence(const Shown& shown, const Measure& measure);

/// The same of the miners' gains; but where a sweep has tie rules beside other keys, on where a
/// rule helps and hurts most.
Phrase describe_gains(const Shown& shown);

/// A clause on what a miner gets of a whole, beside its part of the power.
Phrase against_power(const Case& miner, const Measure& measure);

/// A field for a cell: a number, an estimate with its error, or a dash.
std::string cell_of(const Field& field, double scale = 1, int digits = 4);
std::string cell_of(const Case& each, const Measure& measure);

/// Its estimates beside its theory and its formula, for each miner or each point.
ShownTable comparison_table(const Shown& shown, const Room& room, const Measure& measure);
/// The same with a row for each measure, all of one whole point.
ShownTable whole_point_table(const Case& point, std::span<const Measure* const> measures);
/// A column for each measure, under these headings. A grid has only the first.
Tabulate summary_table(const Shown& shown, std::string title,
                       std::vector<std::pair<std::string, const Measure*>> columns);

ChartAxis axis_of(const Measure& measure);

/// One layer of a chart of miners or of points.
struct LayerOf {
  Role role;
  std::string label;
  std::function<Mark(double x, const Case&)> mark;
};

/// By miner, or in a sweep along a swept key. `frame` has all but the horizontal axis and the
/// curves. The chart is of the miners that `measure` applies to.
Chart layered_chart(Selection& part, Chart frame, const Measure& measure,
                    const std::vector<LayerOf>& layers);

Drawing measure_drawing(const Measure& measure);
/// Of the formula, relative to the estimate. `source` is what a sentence calls that formula.
Drawing error_drawing(const Measure& measure, std::string_view source);
inline Field formula_error(const Case& each, const Measure& measure) {
  return derive(each.formula(measure), Derived::relative_error, each.simulated(measure));
}

}  // namespace hashrace::sim
