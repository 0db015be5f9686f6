// The verdict on the paper's formula.
#pragma once

#include "sim/estimate/summary.hpp"

namespace hashrace::sim {

/// The chance that a true formula is rejected, for a run or for a whole sweep.
inline constexpr double significance = 0.01;

/// Tests the totals against the analytical part of `result`, which has its measurements.
/// `points` is the size of the sweep that shares the significance level.
Validation validate(const Race& race, const Totals& totals, const PointResult& result,
                    std::size_t points);

/// The verdict on all points of a study.
Validation validate_all(const Study& study, std::span<const PointResult> points);

}  // namespace hashrace::sim
