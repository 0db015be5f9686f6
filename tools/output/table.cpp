#include <fmt/format.h>

#include <algorithm>

#include "tools/output/grid.hpp"
#include "tools/output/number_format.hpp"
#include "tools/output/table_parts.hpp"

namespace hashrace::tools {

std::vector<const sim::Measure*> tabled_measures(bool per_miner) {
  std::vector<const sim::Measure*> tabled;
  for (const sim::Measure& measure : sim::measures()) {
    if (measure.tables == sim::Tables::all && is_per_miner(measure.scope) == per_miner) {
      tabled.push_back(&measure);
    }
  }
  return tabled;
}

std::string heading_of(const sim::Measure& measure) {
  std::string words(measure.name);
  std::ranges::replace(words, '_', ' ');
  return measure.display_scale() == 100 ? words : fmt::format("{}, {}", words, measure.unit);
}

std::string formula_cell(const sim::Measure& measure, const sim::Value& value) {
  return value.formula ? figure(*value.formula * measure.display_scale(), measure.digits) : "-";
}

Cells Comparison::headings() const {
  Cells row;
  if (formula) row.emplace_back(is_simulated(measure.scope) ? "formula" : "calculated");
  if (refined) row.emplace_back(measure.refinement.heading);
  if (simulated) row.insert(row.end(), {"simulated", "95% interval"});
  return row;
}

Cells Comparison::cells(const sim::Value& value) const {
  const Reading reading(value.simulated, measure.display_scale());
  const auto like = [&](std::optional<double> number) {
    return number ? reading.like(*number) : "-";
  };
  Cells row;
  if (formula) row.push_back(simulated ? like(value.formula) : formula_cell(measure, value));
  if (refined) row.push_back(like(value.shown_refined));
  if (simulated) row.insert(row.end(), {reading.mean(), reading.interval()});
  return row;
}

Cells revenue_headings() { return {"before", "95% interval", "after", "95% interval"}; }

Cells revenue_cells(const sim::PointResult& point, std::size_t miner) {
  const Reading before(point.of("revenue_per_hour_before_retarget", miner).simulated, 1);
  const Reading after(point.of("revenue_per_hour_after_retarget", miner).simulated, 1);
  return {before.mean(), before.interval(), after.mean(), after.interval()};
}

void write_table(const sim::Study& study, const sim::StudyResult& result, const Sink& sink) {
  sink(wrapped(study.points.front().name));
  sink(study.is_sweep() ? sweep_table(study, result)
                        : point_table(study.points.front(), result.points.front()));
  if (const auto& validation = result.validation) {
    sink(fmt::format(
        "\nVerdict: {} (p {})\n", sim::name_of(validation->verdict),
        validation->p_value < 1e-6 ? "< 0.000001" : fmt::format("= {:.2g}", validation->p_value)));
    sink(wrapped(validation->summary));
  }
}

}  // namespace hashrace::tools
