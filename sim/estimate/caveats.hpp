// What a reader should know before trusting a run's numbers.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

/// Adds to the notes of `result`, which has its measurements.
/// Before the race: a difficulty rule that is set to miss its target.
void note_pace(const Race& race, PointResult& result);

void note_caveats(const Plan& plan, const Totals& totals, PointResult& result);

}  // namespace hashrace::sim
