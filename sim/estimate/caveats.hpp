// What a reader should know before trusting a run's numbers.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

/// Adds to the notes of `result`, which has its measurements.
/// Before the race: rules that are set so that they cannot do their job.
void note_idle_rules(const Plan& plan, PointResult& result);

void note_caveats(const Plan& plan, const Totals& totals, PointResult& result);

}  // namespace hashrace::sim
