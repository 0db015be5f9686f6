// What a miner gains by deviating, and the verdict on the equilibrium.
#pragma once

#include "sim/estimate/summary.hpp"

namespace hashrace::sim {

std::vector<DeviationCurve> predict_deviations(const Plan& plan);

/// Adds the estimates to the predicted curves.
void measure_deviations(const Plan& plan, const Totals& totals,
                        std::vector<DeviationCurve>& curves);

/// Nothing unless demands were varied. `points` is the size of the sweep.
std::optional<Validation> validate_equilibrium(const Plan& plan, const Totals& totals,
                                               const PointResult& result, std::size_t points);

}  // namespace hashrace::sim
