#include <fmt/format.h>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

/// Of a value that has no interval. Markets differ only in their last digits.
int digits_of(const Measure& measure) {
  if (measure.kind == Kind::count) return 1;
  return measure.scope == Scope::market ? 7 : measure.scope == Scope::purchase ? 5 : 4;
}

std::string titled(const Measure& measure, std::string_view title) {
  return fmt::format("{}, {}", title, measure.display_unit());
}

/// The margin has the figure's decimals, and is left out if it does not show in them.
std::string with_margin(const std::string& figure, double margin) {
  if (figure.find('e') != std::string::npos) return figure + " ± " + brief_figure(margin, 2);
  const std::size_t point = figure.find('.');
  const std::string text =
      fmt::format("{:.{}f}", margin, point == std::string::npos ? 0 : figure.size() - point - 1);
  return text.find_first_not_of("0.") == std::string::npos ? figure : figure + " ± " + text;
}

/// The columns that set a measure's theory and formula beside its estimate: those that some value
/// has.
struct Comparison {
  bool theory = false;  ///< it then comes first, and the formula last
  bool simulated = false;
  bool formula = false;
  std::string formula_label;

  void allow_for(const Measure& measure, const Case& each) {
    const Value value = each[measure];
    const bool repeats_formula =
        value.formula && measure.theory != nullptr && each.result().theory.is_formula;
    theory |= value.theory && !repeats_formula;
    simulated |= value.simulated.has_value();
    formula |= value.formula.has_value();
    if (value.formula)
      formula_label = is_simulated(measure.scope) ? measure.source.label : "calculated";
  }

  Cells arranged(const std::array<std::string, 4>& cells) const {
    Cells row;
    if (theory) row.push_back(cells[0]);
    if (simulated) row.insert(row.end(), {cells[1], cells[2]});
    if (formula) row.insert(theory ? row.end() : row.begin(), cells[3]);
    return row;
  }

  Cells headings() const {
    return arranged({"theory", "simulated", "95% interval", formula_label});
  }

  Cells cells(const Measure& measure, const Value& value) const {
    const Reading reading(value.simulated, measure.display_scale());
    const auto like = [&](std::optional<double> number) -> std::string {
      if (!number) return "-";
      return value.simulated ? reading.like(*number)
                             : figure(*number * measure.display_scale(), digits_of(measure));
    };
    const auto with_band = [&](const Band& band) {
      const auto [middle, low, high] = band;
      const double margin = std::max(high - middle, middle - low);
      if (like(low) == like(high)) return like(middle);
      const bool lopsided = 2 * margin > 1.1 * (high - low);
      const Reading own(core::Estimate{middle, low, high}, measure.display_scale());
      if (own.is_coarser_than(like(middle))) {
        return lopsided
                   ? fmt::format("{} ({} to {})", own.like(middle), own.like(low), own.like(high))
                   : own.compact();
      }
      if (lopsided) return fmt::format("{} ({} to {})", like(middle), like(low), like(high));
      return with_margin(like(middle), margin * measure.display_scale());
    };
    return arranged({value.theory ? with_band(*value.theory) : "-", reading.mean(),
                     reading.interval(), like(value.formula)});
  }
};

}  // namespace

std::string cell_of(const Field& field, double scale, int digits) {
  if (field.json().contains("mean")) return Reading(field.estimate(), scale).compact();
  return field ? figure(*field.number() * scale, digits) : "-";
}

std::string cell_of(const Case& each, const Measure& measure) {
  return cell_of(each.best(measure), measure.display_scale(), digits_of(measure));
}

ShownTable comparison_table(const Shown& shown, const Room& room, const Measure& measure) {
  const Cases cases = Cases::of(shown, measure);
  Comparison comparison;
  for (const Case& each : cases) comparison.allow_for(measure, each);
  if (room.brief && cases.are_miners && comparison.theory) comparison.formula = false;
  if (comparison.headings().empty()) return {};
  const Measure words = worded(shown, measure);
  std::string title = titled(words, cases.follow_miner ? words.short_title() : words.title);
  const std::string brief_title = title;
  if (comparison.formula && !measure.source.text.empty() && cases.are_miners)
    title += fmt::format("; the formula is {}", measure.source.text);
  // Miners are told apart by what the measure depends on.
  const bool by_delay = measure.kind == Kind::loss;
  const bool spent = shown.outlines[0].moves() && shown.was_run();
  Cells cause(cases.are_miners && measure.name != "work_share" ? 1 : 0, by_delay ? "delay τ, s"
                                                                        : spent ? "of all hashes, %"
                                                                                : "hash share, %");
  if (cases.are_miners && by_delay && shown.has_lags()) cause.emplace_back("lag, s");
  const auto cells = [&](const Case& each) {
    if (!each[measure].applies) return Cells();
    Cells row;
    if (!cause.empty())
      row = {brief_figure(by_delay ? each.miner().delay : 100 * *each.power().number(), 4)};
    if (cause.size() > 1) row.push_back(brief_figure(each.miner().lag, 4));
    return joined(row, comparison.cells(measure, each[measure]));
  };
  ShownTable table =
      case_table(cases, room,
                 {title, joined(cause, comparison.headings()), cells,
                  [&](const Case& each) { return cell_of(each, measure); }, brief_title});
  const bool has_mean = &measure == &of_miner("stale_rate") || measure.topic == "lag";
  if (has_mean && cases.are_miners && table.rows.size() > 1) {
    const Measure& overall = of_point(measure.name);
    table.rows.push_back(joined(joined({"(all)"}, Cells(cause.size())),
                                comparison.cells(overall, cases.front()[overall])));
  }
  table.explain(measure);
  return table;
}

ShownTable whole_point_table(const Case& point, std::span<const Measure* const> measures) {
  Comparison comparison;
  for (const Measure* measure : measures) comparison.allow_for(*measure, point);
  ShownTable table{"Overall", {joined({""}, comparison.headings())}};
  for (const Measure* measure : measures) {
    const std::string_view unit =
        measure->display_unit().starts_with('%') ? "%" : measure->display_unit();
    table.rows.push_back(joined({fmt::format("{}, {}", worded(*point.shown, *measure).title, unit)},
                                comparison.cells(*measure, point[*measure])));
    table.explain(*measure);
  }
  return table;
}

Tabulate summary_table(const Shown& shown, std::string title,
                       std::vector<std::pair<std::string, const Measure*>> columns) {
  Cells headings;
  for (const auto& [heading, measure] : columns) headings.push_back(heading);
  const Measure& first = *columns.front().second;
  const auto cells = [all = std::move(columns)](const Case& each) {
    Cells row;
    for (const auto& [heading, measure] : all) {
      row.push_back(
          cell_of(each.best(*measure), measure->display_scale(), std::min(digits_of(*measure), 5)));
    }
    return row;
  };
  return tabulate(Cases::of(shown, first),
                  {std::move(title), headings, cells, {}, titled(first, first.title)});
}

}  // namespace hashrace::sim
