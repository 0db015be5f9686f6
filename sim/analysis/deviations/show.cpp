#include <fmt/format.h>

#include "sim/analysis/deviations/deviations.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

std::vector<Field> curves_at(const Case& point) { return point.field(deviation_paths[0]).items(); }

std::string miner_of(const Field& curve) { return curve["miner"].json(); }
bool varies_demand(const Field& curve) { return curve["vary"].json() == varied_names[0]; }

/// The step of a curve at a factor; null without one.
Field step_at(const Field& curve, const Json& factor) {
  for (const Field& step : curve["curve"].items()) {
    if (step["factor"].json() == factor) return step;
  }
  return {};
}

Field best_step(const Field& curve) { return step_at(curve, curve["best_factor"].json()); }

std::string choice_cell(const Field& curve, const Field& step) {
  return varies_demand(curve) ? cell_of(step["value"], 1, 5) : as_number(step["value"], 1).text;
}

/// At its own choice a miner gains nothing by any theory, so that says nothing.
bool has_theory(const Field& curve) {
  return std::ranges::any_of(curve["curve"].items(), [](const Field& step) {
    return step["factor"].number() != 1 && step["predicted_gain"];
  });
}

/// The columns for a gain: those that the result has.
struct GainColumns {
  bool theory;
  bool run;

  Cells arranged(const std::string& by_theory, const Cells& simulated) const {
    return joined(Cells(theory || !run ? 1 : 0, by_theory), run ? simulated : Cells());
  }
  Cells headings() const { return arranged("gain in theory", {"gain", "95% interval"}); }
  Cells cells(const Field& step) const {
    const Reading gain(step["gain"].estimate(), 1);
    const auto expected = step["predicted_gain"].number();
    return arranged(expected ? gain.like(*expected) : "-", {gain.mean(), gain.interval()});
  }
};

ShownTable best_choices(const std::vector<Field>& curves, bool run) {
  const GainColumns gains{std::ranges::any_of(curves, has_theory), run};
  ShownTable table{
      fmt::format("The best choice of {} among those tried, if only that miner changes",
                  as_text(curves.front()["vary"]).text),
      {joined({"miner", "own", "best"}, gains.headings())}};
  for (const Field& curve : curves) {
    if (const Field best = best_step(curve))
      table.rows.push_back(
          joined({miner_of(curve), choice_cell(curve, step_at(curve, 1)), choice_cell(curve, best)},
                 gains.cells(best)));
  }
  return table;
}

ShownTable all_choices(const Field& curve, bool run) {
  const GainColumns gains{has_theory(curve), run};
  const std::string choice = curve["vary"].json();
  ShownTable table{fmt::format("If only {} changes its {}", miner_of(curve), choice),
                   {joined({"factor", choice, run ? "utility in the race" : "utility in theory"},
                           gains.headings())}};
  for (const Field& step : curve["curve"].items()) {
    table.rows.push_back(joined({as_number(step["factor"], 6).text, choice_cell(curve, step),
                                 cell_of(step[run ? "utility" : "predicted"], 1, 5)},
                                gains.cells(step)));
  }
  return table;
}

/// The miner that gains most by a deviation, its best factor, and the verdict.
Cells keenest_at(const Case& point) {
  std::vector<Field> curves = curves_at(point);
  std::erase_if(curves, [](const Field& curve) { return !curve["best_factor"]; });
  if (curves.empty()) return Cells(3, "-");
  const Field keenest = std::ranges::max(curves, {}, [&](const Field& curve) {
    return best_step(curve)[point.shown->was_run() ? "gain" : "predicted_gain"].number();
  });
  const Validation* verdict = verdict_on(point.result().verdicts, equilibrium_verdict);
  return {miner_of(keenest), as_number(keenest["best_factor"], 6).text,
          verdict != nullptr ? std::string(verdict->word()) : "-"};
}

Phrase describe_best(const std::vector<Field>& curves) {
  std::vector<Phrase> parts;
  for (const Field& curve : curves) {
    if (const Field best = best_step(curve); best && parts.size() < 3)
      parts.push_back(phrase("{} for {}", as_number(best["value"], varies_demand(curve) ? 5 : 1),
                             as_text(curve["miner"])));
  }
  if (parts.empty()) return "No theory gives the gains of these deviations; a run does.";
  return phrase("Of those tried, the best {} is {}, if the other miners stay put.",
                varies_demand(curves.front()) ? "demand" : "number of transactions", listed(parts));
}

Chart deviation_chart(Selection& part, bool of_gain) {
  const Shown& shown = *part.shown;
  const auto wanted = [&](std::size_t point) {
    std::vector<Field> curves = curves_at({shown, point});
    std::erase_if(curves, [&](const Field& curve) {
      return !part.miners.empty() && std::ranges::count(part.miners, miner_of(curve)) == 0;
    });
    return curves;
  };
  const std::size_t each = std::max<std::size_t>(1, wanted(part.points.back()).size());
  part.fit(std::max<std::size_t>(1, most_curves / each));
  if (each > most_curves)
    part.left_out.push_back(fmt::format("Only {} of {} miners are drawn.", most_curves, each));
  Chart chart{
      .id = of_gain ? "deviations" : "deviations-utility",
      .title =
          of_gain ? "What a miner gains by another choice" : "A miner's utility at each choice",
      .caption =
          "The other miners stay put. All points share their random numbers, so their differences "
          "are known far better than their levels.",
      .y = axis_of(measure_named("utility", true))};
  if (of_gain) chart.y = {.name = "Gain over its own choice", .unit = chart.y.unit, .include = {0}};
  for (const std::size_t point : part.points) {
    for (const Field& curve : wanted(point)) {
      if (chart.curves.size() == most_curves) break;
      chart.x = varies_demand(curve) ? axis_of(of_miner("demand"))
                                     : ChartAxis{"Block size", "transactions"};
      Layer simulated{Role::simulated, "Simulated, 95% interval"};
      Layer theory{shown.was_run() ? Role::theory : Role::value, "Theory"};
      const bool predicted = has_theory(curve) || !shown.was_run();
      for (const Field& step : curve["curve"].items()) {
        const double x = *step["value"].number();
        simulated.marks.push_back(mark_of(x, step[of_gain ? "gain" : "utility"].estimate()));
        if (predicted)
          theory.marks.push_back(
              mark_of(x, step[of_gain ? "predicted_gain" : "predicted"].number()));
      }
      const std::string label = part.label(point);
      chart.curves.push_back(
          {miner_of(curve) + (label.empty() ? "" : ", " + label), {simulated, theory}});
    }
  }
  chart.may_be_empty = !chart.curves.empty() && chart.is_empty() && !shown.was_run();
  if (chart.may_be_empty)
    chart.scope = {"No theory gives the gains of these deviations; a run does"};
  return chart;
}

}  // namespace

std::span<const NamedChart> deviation_charts() {
  constexpr std::string_view lacking =
      "this result has no such deviations; add `deviations: {}` to its scenario";
  static const std::array charts{
      NamedChart{
          "deviations",
          lacking,
          {Span::per_point, true, [](Selection& part) { return deviation_chart(part, true); }}},
      NamedChart{"deviations.utility", lacking, {Span::per_point, true, [](Selection& part) {
                                                   return deviation_chart(part, false);
                                                 }}}};
  return charts;
}

Topic show_deviations(const Shown& shown) {
  Topic topic{
      .title = "Deviations", .rank = Rank::deviations, .answer = {describe_equilibrium(shown)}};
  for (const NamedChart& chart : deviation_charts()) topic.drawings.push_back(chart.drawing);
  const bool judged = !topic.answer.front().empty();
  if (shown.is_sweep()) {
    if (!judged)
      topic.answer = {
          "Each miner tried other choices while the others stayed put. A best factor of one is its "
          "own choice."};
    topic.tables = {
        tabulate(Cases::of_points(shown),
                 {"The best factor of the miner that gains most by one",
                  {"miner", "factor", "equilibrium"},
                  keenest_at,
                  [judged](const Case& point) { return keenest_at(point).at(judged ? 2 : 1); },
                  judged ? "Whether the equilibrium holds" : ""})};
    return topic;
  }
  const std::vector<Field> curves = curves_at({shown, 0});
  const bool run = shown.was_run();
  if (!judged) topic.answer = {describe_best(curves)};
  const auto add = [&](ShownTable table, bool shows_theory) {
    if (shows_theory && !shown[0].theory.is_formula)
      table.remark = "The gain in theory is approximate, and no verdict tests it.";
    topic.tables.emplace_back([table = std::move(table)](const Room&) { return table; });
  };
  add(best_choices(curves, run), std::ranges::any_of(curves, has_theory));
  for (const Field& curve : curves) add(all_choices(curve, run), has_theory(curve));
  return topic;
}

}  // namespace hashrace::sim
