#include "sim/estimate/result.hpp"

namespace hashrace::sim {

Value PointResult::of(const Measure& measure, std::size_t miner) const {
  const Column& all = column(measure);
  if (miner >= all.applies.size() || !all.applies[miner]) return {};
  const auto at = [&](const auto& values) { return values.empty() ? std::nullopt : values[miner]; };
  return {true, at(all.formula), at(all.refined), all.rough ? std::nullopt : at(all.refined),
          at(all.simulated)};
}

}  // namespace hashrace::sim
