#include "sim/estimate/result.hpp"

#include "sim/analysis/analysis.hpp"

namespace hashrace::sim {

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

std::span<const VerdictKind* const> verdict_kinds() {
  static const std::vector<const VerdictKind*> all = [] {
    std::vector kinds{&formula_verdict, &theory_verdict};
    for (const Analysis* analysis : analyses()) {
      if (analysis->verdict != nullptr && std::ranges::count(kinds, analysis->verdict) == 0)
        kinds.push_back(analysis->verdict);
    }
    return kinds;
  }();
  return all;
}

bool is_asked(const VerdictKind& kind, const Scenario& scenario) {
  return kind.needs.empty() || std::ranges::any_of(analyses(), [&](const Analysis* analysis) {
           return analysis->verdict == &kind && analysis->judges(scenario);
         });
}

const Validation* verdict_on(const Verdicts& verdicts, const VerdictKind& kind) {
  const auto found = std::ranges::find(verdicts, &kind, &Validation::kind);
  return found == verdicts.end() ? nullptr : &*found;
}

Validation main_verdict(const Verdicts& verdicts, const std::string& why_none) {
  const Validation* theory = verdict_on(verdicts, theory_verdict);
  return theory != nullptr ? *theory : Validation{.summary = why_none, .kind = &theory_verdict};
}

}  // namespace hashrace::sim
