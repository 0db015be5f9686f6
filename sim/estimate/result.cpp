#include "sim/estimate/result.hpp"

#include <nlohmann/json.hpp>

namespace hashrace::sim {
namespace {

Value value_named(const PointResult& point, std::string_view name,
                  std::optional<std::size_t> miner) {
  for (const Column& column : point.columns) {
    if (column.measure->name == name && is_per_miner(column.measure->scope) == miner.has_value())
      return point.of(*column.measure, miner.value_or(0));
  }
  return {};
}

}  // namespace

const Column& PointResult::column(const Measure& measure) const {
  static const Column none;
  const auto found = std::ranges::find(columns, &measure, &Column::measure);
  return found != columns.end() ? *found : none;
}

Value PointResult::of(std::string_view name, std::size_t miner) const {
  return value_named(*this, name, miner);
}

Value PointResult::of(std::string_view name) const {
  return value_named(*this, name, std::nullopt);
}

Value PointResult::of(const Measure& measure, std::size_t miner) const {
  const Column& all = column(measure);
  if (miner >= all.applies.size() || !all.applies[miner]) return {};
  const auto at = [&](const auto& values) { return values.empty() ? std::nullopt : values[miner]; };
  Value value{true, at(all.formula), at(all.refined), at(all.simulated)};
  if (!all.theory.empty()) value.theory = all.theory[miner];
  if (theory.is_formula && measure.theory != nullptr && value.formula)
    value.theory = exactly(*value.formula);
  return value;
}

const Finding* PointResult::finding(std::string_view path) const {
  const auto found = std::ranges::find(findings, path, &Finding::path);
  return found == findings.end() ? nullptr : &*found;
}

void Validation::leave_untested(const std::string& sentences) {
  if (sentences.empty()) return;
  summary += sentences;
  untested += untested.empty() ? sentences.substr(1) : sentences;
  partial = true;
}

const Validation* verdict_on(const Verdicts& verdicts, const VerdictKind& kind) {
  const auto found = std::ranges::find(verdicts, &kind, &Validation::kind);
  return found == verdicts.end() ? nullptr : &*found;
}

Validation main_verdict(const Verdicts& verdicts, const std::string& why_none) {
  const Validation* theory = verdict_on(verdicts, theory_verdict);
  return theory != nullptr ? *theory : Validation{.summary = why_none, .kind = &theory_verdict};
}

bool PointResult::has_lags() const {
  static const Measure& lag_loss = measure_named("lag_loss", true);
  return !column(lag_loss).applies.empty();
}

const Scenario& scenario_of(const Study& study, const StudyResult& result, std::size_t point) {
  return result.points[point].own_scenario ? *result.points[point].own_scenario
                                           : study.points[point];
}

Json resolved(const Study& study, const StudyResult& result) {
  if (!study.read_again) return resolved(study);
  Study raced = study;
  for (std::size_t i = 0; i < raced.points.size(); ++i)
    raced.points[i] = scenario_of(study, result, i);
  return resolved(raced);
}

}  // namespace hashrace::sim
