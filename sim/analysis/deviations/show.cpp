#include <fmt/format.h>

#include "sim/analysis/deviations/deviations.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

std::string choice_text(const DeviationCurve& curve, const DeviationPoint& point) {
  return curve.vary == Vary::demand ? figure(point.value)
                                    : whole(static_cast<std::uint64_t>(point.value));
}

std::string_view choice_name(const DeviationCurve& curve) {
  return keys::name_of(curve.vary, varied_names);
}

/// The columns for a gain: those that the result has.
struct GainColumns {
  bool predicted;
  bool run;

  GainColumns(const PointResult& point, std::span<const DeviationCurve> curves)
      : predicted(!point.run), run(point.run.has_value()) {
    for (const DeviationCurve& curve : curves) {
      for (const DeviationPoint& each : curve.points)
        predicted |= each.factor != 1 && each.predicted_gain;
    }
  }

  Cells arranged(const std::string& prediction, const Cells& measured) const {
    return joined(Cells(predicted ? 1 : 0, prediction), run ? measured : Cells());
  }

  Cells headings() const { return arranged("predicted gain", {"gain", "95% interval"}); }

  Cells cells(const DeviationPoint& point) const {
    const Reading gain(point.gain, 1);
    return arranged(point.predicted_gain ? gain.like(*point.predicted_gain) : "-",
                    {gain.mean(), gain.interval()});
  }
};

ShownTable best_choices(const PointResult& point) {
  const std::vector<DeviationCurve> curves = deviations_in(point);
  const GainColumns gains(point, curves);
  ShownTable table{
      fmt::format("The best choice of {} among those tried, if only that miner changes",
                  choice_name(curves.front())),
      {joined({"miner", "own", "best"}, gains.headings())}};
  for (const DeviationCurve& curve : curves) {
    if (!curve.best_factor) continue;
    const DeviationPoint& best = curve.at(*curve.best_factor);
    table.rows.push_back(joined(
        {point.miners[curve.miner].name, choice_text(curve, curve.at(1)), choice_text(curve, best)},
        gains.cells(best)));
  }
  return table;
}

ShownTable all_choices(const PointResult& point, const DeviationCurve& curve) {
  const bool run = point.run.has_value();
  const GainColumns gains(point, std::span(&curve, 1));
  ShownTable table{
      fmt::format("If only {} changes its {}", point.miners[curve.miner].name, choice_name(curve)),
      {joined({"factor", std::string(choice_name(curve)),
               run ? "utility in the race" : "predicted utility in the race"},
              gains.headings())}};
  for (const DeviationPoint& each : curve.points) {
    const std::string utility = run              ? Reading(each.utility, 1).compact()
                                : each.predicted ? figure(*each.predicted)
                                                 : "-";
    table.rows.push_back(joined(
        {fmt::format("{:g}", each.factor), choice_text(curve, each), utility}, gains.cells(each)));
  }
  return table;
}

/// The miner that gains most by a deviation, its best factor, and the verdict.
Cells keenest_at(const PointResult& point) {
  std::vector<DeviationCurve> curves = deviations_in(point);
  std::erase_if(curves, [](const DeviationCurve& curve) { return !curve.best_factor; });
  if (curves.empty()) return {"-", "-", "-"};
  const DeviationCurve keenest = std::ranges::max(curves, {}, [](const DeviationCurve& curve) {
    const DeviationPoint& best = curve.at(*curve.best_factor);
    return best.gain ? best.gain->mean : best.predicted_gain.value_or(0);
  });
  const Validation* verdict = verdict_on(point.verdicts, equilibrium_verdict);
  return {point.miners[keenest.miner].name, fmt::format("{:g}", *keenest.best_factor),
          verdict != nullptr ? std::string(verdict->word()) : "-"};
}

ShownTable deviations_by_point(const Shown& shown, const Room& room) {
  const bool judged = verdict_on(shown.result.verdicts, equilibrium_verdict) != nullptr;
  return sweep_table(
      shown, room, "The best factor of the miner that gains most by one",
      {"miner", "factor", "equilibrium"},
      [&](std::size_t point) { return keenest_at(shown[point]); },
      [&](std::size_t point) { return keenest_at(shown[point]).at(judged ? 2 : 1); },
      judged ? "Whether the equilibrium holds" : "");
}

std::string describe_best(const PointResult& point) {
  std::vector<std::string> parts;
  const std::vector<DeviationCurve> curves = deviations_in(point);
  for (const DeviationCurve& curve : curves) {
    if (curve.best_factor && parts.size() < 3)
      parts.push_back(fmt::format("{} for {}", choice_text(curve, curve.at(*curve.best_factor)),
                                  point.miners[curve.miner].name));
  }
  if (parts.empty()) return "No theory predicts these deviations; a run measures them.";
  return fmt::format("Of those tried, the best {} is {}, if the other miners stay put.",
                     curves.front().vary == Vary::demand ? "demand" : "number of transactions",
                     listed(parts));
}

Chart deviation_chart(Selection& part, bool of_gain) {
  const Shown& shown = *part.shown;
  const auto wanted = [&](std::size_t point) {
    std::vector<DeviationCurve> curves = deviations_in(shown[point]);
    std::erase_if(curves, [&](const DeviationCurve& curve) {
      return !part.miners.empty() &&
             std::ranges::count(part.miners, shown[point].miners[curve.miner].name) == 0;
    });
    return curves;
  };
  const std::size_t each = std::max<std::size_t>(1, wanted(part.points.back()).size());
  part.fit(std::max<std::size_t>(1, most_curves / each));
  if (each > most_curves)
    part.left_out.push_back(fmt::format("Only {} of {} miners are drawn.", most_curves, each));
  Chart chart{.id = of_gain ? "deviations" : "deviations-utility",
              .title = of_gain ? "What a miner gains by another choice"
                               : "A miner's utility at each choice",
              .caption =
                  "The other miners stay put. All points share their draws, so their differences "
                  "are known far better than their levels.",
              .y = axis_of(measure_named("utility", true))};
  if (of_gain) chart.y = {.name = "Gain over its own choice", .unit = chart.y.unit, .include = {0}};
  for (const std::size_t point : part.points) {
    for (const DeviationCurve& curve : wanted(point)) {
      if (chart.curves.size() == most_curves) break;
      chart.x = curve.vary == Vary::demand ? axis_of(measure_named("demand", true))
                                           : ChartAxis{"Block size", "transactions"};
      const bool is_predicted = GainColumns(shown[point], std::span(&curve, 1)).predicted;
      Layer simulated{Role::simulated, "Simulated, 95% interval"};
      Layer predicted{shown.was_run() ? Role::formula : Role::value, "Predicted"};
      for (const DeviationPoint& at : curve.points) {
        simulated.marks.push_back(mark_of(at.value, of_gain ? at.gain : at.utility));
        if (is_predicted)
          predicted.marks.push_back(mark_of(at.value, of_gain ? at.predicted_gain : at.predicted));
      }
      const std::string label = part.label(point);
      chart.curves.push_back(
          {shown[point].miners[curve.miner].name + (label.empty() ? "" : ", " + label),
           {simulated, predicted}});
    }
  }
  chart.may_be_empty = !chart.curves.empty() && chart.is_empty() && !shown.was_run();
  if (chart.may_be_empty)
    chart.scope = {"No theory predicts these deviations; a run measures them"};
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
  Topic topic{.title = "Deviations", .rank = Rank::deviations};
  for (const NamedChart& chart : deviation_charts()) topic.drawings.push_back(chart.drawing);
  if (const Validation* verdict = verdict_on(shown.result.verdicts, equilibrium_verdict)) {
    topic.answer = {fmt::format("Equilibrium: {}. {}", verdict->word(), verdict->summary)};
  } else {
    topic.answer = {shown.is_sweep() ? "Each miner tried other choices while the others stayed "
                                       "put; a best factor of 1 is its own."
                                     : describe_best(shown[0])};
  }
  if (shown.is_sweep()) {
    topic.tables.emplace_back(
        [&shown](const Room& room) { return deviations_by_point(shown, room); });
    return topic;
  }
  topic.tables.emplace_back([&shown](const Room&) { return best_choices(shown[0]); });
  for (const DeviationCurve& curve : deviations_in(shown[0]))
    topic.tables.emplace_back(
        [&shown, curve](const Room&) { return all_choices(shown[0], curve); });
  return topic;
}

}  // namespace hashrace::sim
