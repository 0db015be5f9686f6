// The verdicts: on the paper's formula and on the theory that fits; and all kinds over a sweep.
#pragma once

#include "sim/estimate/summary.hpp"

namespace hashrace::sim {

/// The chance that a true formula is rejected, for a run or for a whole sweep.
inline constexpr double significance = 0.01;

/// Tests the totals against the formula in `result`, which has its measurements.
/// `points` is the size of the sweep that shares the significance level.
Validation validate(const Race& race, const Totals& totals, const PointResult& result,
                    std::size_t points);

/// The same for the theory that fits, if one does.
std::optional<Validation> validate_theory(const Plan& plan, const Totals& totals,
                                          const PointResult& result, std::size_t points);

/// Adds those two.
void add_verdicts(const Plan& plan, const Totals& totals, std::size_t points, PointResult& result);

void add_overall_verdicts(const Study& study, std::span<const VerdictKind* const> kinds,
                          StudyResult& result);

}  // namespace hashrace::sim
