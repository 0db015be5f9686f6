#include "sim/estimate/result.hpp"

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

}  // namespace hashrace::sim
