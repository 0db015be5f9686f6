// What a reader should know before trusting a run's numbers.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

/// Adds notes on rules that are set so that they cannot do their job. If the point `races`, what
/// that will show better is left for note_caveats().
void note_idle_rules(const Plan& plan, bool races, PointResult& result);

/// Notes the swept keys that changed nothing.
void note_idle_axes(const Study& study, StudyResult& result);

/// Adds to the notes of `result`, which has its measurements.
void note_caveats(const Plan& plan, const Totals& totals, PointResult& result);

}  // namespace hashrace::sim
