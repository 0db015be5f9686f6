#include <fmt/format.h>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

/// The columns that set a measure's predictions beside its estimate: those that some value has.
struct Comparison {
  bool theory = false;  ///< it then comes first, and the formula last
  bool refined = false;
  bool simulated = false;
  bool formula = false;

  void allow_for(const Value& value) {
    theory |= value.theory && !(value.formula && *value.theory == exactly(*value.formula));
    refined |= value.refined && !value.theory;
    simulated |= value.simulated.has_value();
    formula |= value.formula.has_value();
  }

  Cells arranged(const std::array<std::string, 5>& cells) const {
    Cells row;
    if (theory) row.push_back(cells[0]);
    if (refined) row.push_back(cells[1]);
    if (simulated) row.insert(row.end(), {cells[2], cells[3]});
    if (formula) row.insert(theory || refined ? row.end() : row.begin(), cells[4]);
    return row;
  }

  Cells headings(const Measure& measure) const {
    return arranged(
        {"theory", std::string(measure.refinement.heading), "simulated", "95% interval",
         is_simulated(measure.scope) ? std::string(measure.formula_heading) : "calculated"});
  }

  Cells cells(const Measure& measure, const Value& value) const {
    const Reading reading(value.simulated, measure.display_scale());
    const auto like = [&](std::optional<double> number) -> std::string {
      if (!number) return "-";
      return value.simulated ? reading.like(*number)
                             : figure(*number * measure.display_scale(), measure.digits);
    };
    const std::string low = value.theory ? like(value.theory->low) : "-";
    const std::string high = value.theory ? like(value.theory->high) : "-";
    return arranged({low == high ? low : low + " to " + high, like(value.refined), reading.mean(),
                     reading.interval(), like(value.formula)});
  }
};

std::string title_in_sweep(const Shown& shown, const Measure& measure) {
  if (!is_per_miner(measure.scope))
    return fmt::format("{}, {}", measure.title, measure.display_unit());
  return fmt::format("{} of {}, {}", measure.short_title(), shown.followed, measure.display_unit());
}

ShownTable by_miner(const Shown& shown, const Room& room, const Measure& measure) {
  const PointResult& point = shown[0];
  const MinerRows miners(point);
  Comparison comparison;
  for (const std::size_t row : miners.rows)
    comparison.allow_for(shown.value(0, *miners.table, measure, row));
  if (room.brief && comparison.theory) comparison.formula = false;
  if (comparison.headings(measure).empty()) return {};
  const bool by_delay = measure.cause == Cause::delay;
  const bool spent = shown.outlines[0].moves() && shown.was_run();
  const bool has_cause = measure.name != "work_share";
  std::string title = fmt::format("{}, {}", measure.title, measure.display_unit());
  if (comparison.formula && !measure.formula_text.empty())
    title += fmt::format("; the formula is {}", measure.formula_text);
  const char* delay_heading = comparison.theory ? "τ, s" : "delay τ, s";  // a band needs the room
  const Cells cause(has_cause ? 1 : 0, by_delay ? delay_heading
                                       : spent  ? "hashes, %"
                                                : "power α, %");
  ShownTable table = miner_table(
      miners, title, joined(cause, comparison.headings(measure)),
      [&](const PointResult& rows, std::size_t row) {
        const Value value = shown.value(0, rows, measure, row);
        if (!value.applies) return Cells();
        const double own = by_delay ? rows.miners[row].delay : 100 * power_of(rows, row);
        return joined(Cells(cause.size(), brief_figure(own, 4)), comparison.cells(measure, value));
      });
  if (const Measure* overall = find_measure(measure.name, false);
      overall != nullptr && overall->of_all_miners && table.rows.size() > 1)
    table.rows.push_back(
        joined({"(all)", ""}, comparison.cells(*overall, shown.value(0, *overall))));
  return table;
}

}  // namespace

ShownTable comparison_table(const Shown& shown, const Room& room, const Measure& measure) {
  if (!shown.is_sweep()) {
    return is_per_miner(measure.scope) ? by_miner(shown, room, measure)
                                       : whole_point_table(shown, "", std::array{&measure});
  }
  Comparison comparison;
  for (std::size_t point = 0; point < shown.size(); ++point)
    comparison.allow_for(shown.value(point, measure));
  if (comparison.headings(measure).empty()) return {};
  return sweep_table(
      shown, room, title_in_sweep(shown, measure), comparison.headings(measure),
      [&](std::size_t point) { return comparison.cells(measure, shown.value(point, measure)); },
      [&](std::size_t point) { return compact_text(shown, measure, shown.value(point, measure)); });
}

ShownTable whole_point_table(const Shown& shown, std::string title,
                             std::span<const Measure* const> measures) {
  Comparison comparison;
  for (const Measure* measure : measures) comparison.allow_for(shown.value(0, *measure));
  const auto predicted = [](const Measure* each) { return each->formula != nullptr; };
  const auto first = std::ranges::find_if(measures, predicted);
  Measure common = first != measures.end() ? **first : *measures.front();
  const auto is_other = [&](const Measure* each) {
    return predicted(each) && each->formula_heading != common.formula_heading;
  };
  if (std::ranges::any_of(measures, is_other)) common.formula_heading = "predicted";
  ShownTable table{std::move(title), {joined({""}, comparison.headings(common))}};
  for (const Measure* measure : measures) {
    const std::string_view unit =
        measure->display_unit().starts_with('%') ? "%" : measure->display_unit();
    table.rows.push_back(joined({fmt::format("{}, {}", measure->title, unit)},
                                comparison.cells(*measure, shown.value(0, *measure))));
  }
  return table;
}

ShownTable summary_table(const Shown& shown, const Room& room, const std::string& title,
                         const std::vector<std::pair<std::string, const Measure*>>& columns) {
  Cells headings;
  for (const auto& [heading, measure] : columns) headings.push_back(heading);
  const auto cells = [&](const auto& value_of) {
    Cells row;
    for (const auto& [heading, measure] : columns)
      row.push_back(compact_text(shown, *measure, value_of(*measure)));
    return row;
  };
  if (!shown.is_sweep()) {
    return miner_table(
        MinerRows(shown[0]), title, headings, [&](const PointResult& rows, std::size_t row) {
          return cells([&](const Measure& measure) { return shown.value(0, rows, measure, row); });
        });
  }
  const Measure& first = *columns.front().second;
  return sweep_table(
      shown, room,
      is_per_miner(first.scope) ? fmt::format("{}: {}", shown.followed, uncapitalised(title))
                                : title,
      headings,
      [&](std::size_t point) {
        return cells([&](const Measure& measure) { return shown.value(point, measure); });
      },
      [&](std::size_t point) { return compact_text(shown, first, shown.value(point, first)); },
      title_in_sweep(shown, first));
}

}  // namespace hashrace::sim
