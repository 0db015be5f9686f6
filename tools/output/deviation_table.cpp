#include <fmt/format.h>

#include "tools/output/grid.hpp"
#include "tools/output/number_format.hpp"
#include "tools/output/table_parts.hpp"

namespace hashrace::tools {

std::string deviation_table(const sim::Scenario& scenario, const sim::PointResult& point) {
  const std::string varied(sim::keys::name_of(scenario.deviations->vary, sim::keys::varied));
  std::string text;
  for (const sim::DeviationCurve& curve : point.deviations) {
    Cells headings{"factor", varied, "utility", "predicted gain"};
    if (point.run) headings.insert(headings.end(), {"gain", "95% interval"});
    Grid grid(headings, 1);
    std::string best;
    for (const sim::DeviationPoint& each : curve.points) {
      const std::string value = scenario.deviations->vary == sim::Vary::demand
                                    ? figure(each.value)
                                    : whole(static_cast<std::uint64_t>(each.value));
      if (each.factor == curve.best_factor) best = value;
      const Reading gain(each.gain, 1);
      const std::string predicted_utility = each.predicted ? figure(*each.predicted) : "-";
      Cells row{fmt::format("{:g}", each.factor), value,
                point.run ? Reading(each.utility, 1).mean() : predicted_utility,
                each.predicted_gain ? gain.like(*each.predicted_gain) : "-"};
      if (point.run) row.insert(row.end(), {gain.mean(), gain.interval()});
      grid.add_row(std::move(row));
    }
    text +=
        "\n" +
        wrapped(fmt::format("If only {} changes its {}{}", point.miners[curve.miner].name, varied,
                            curve.best_factor ? "; the best of these is " + best : "")) +
        grid.render();
  }
  return text;
}

}  // namespace hashrace::tools
