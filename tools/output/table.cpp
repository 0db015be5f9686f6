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

Comparison Comparison::as_known_at(std::span<const sim::PointResult> points) const {
  const auto any_has = [&](auto list) {
    return std::ranges::any_of(
        points, [&](const auto& point) { return !(point.column(measure).*list).empty(); });
  };
  return {measure, simulated, formula && any_has(&sim::Column::formula), refined,
          any_has(&sim::Column::theory)};
}

Cells Comparison::headings() const {
  Cells row;
  if (theory) row.emplace_back("theory");
  if (refined) row.emplace_back(measure.refinement.heading);
  if (simulated) row.insert(row.end(), {"simulated", "95% interval"});
  if (formula)
    row.insert(theory || refined ? row.end() : row.begin(),
               is_simulated(measure.scope) ? std::string(measure.formula_heading) : "calculated");
  return row;
}

Cells Comparison::cells(const sim::Value& value) const {
  const Reading reading(value.simulated, measure.display_scale());
  const auto like = [&](std::optional<double> number) {
    return simulated && number ? reading.like(*number) : formula_cell(measure, {.formula = number});
  };
  Cells row;
  if (theory) {
    const std::string low = value.theory ? like(value.theory->low) : "-";
    const std::string high = value.theory ? like(value.theory->high) : "-";
    row.push_back(low == high ? low : low + " to " + high);
  }
  if (refined) row.push_back(like(value.refined));
  if (simulated) row.insert(row.end(), {reading.mean(), reading.interval()});
  if (formula) row.insert(theory || refined ? row.end() : row.begin(), like(value.formula));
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
  if (const std::string verdicts = verdict_text(result); !verdicts.empty()) sink(verdicts + "\n");
  sink(study.is_sweep() ? sweep_table(study, result)
                        : point_table(study.points.front(), result.points.front()));
}

}  // namespace hashrace::tools
