// From a plan and its totals to the numbers that users see.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

/// What is known of those measures before a run.
PointResult predict(const Plan& plan, std::span<const Measure* const> measures);

/// Adds the simulated measures.
void add_measurements(const Plan& plan, const Totals& totals, Stop stopped_by, PointResult& result);

/// Adds the verdicts, what the analyses find, the notes and the groups. `totals` is null if the
/// point was only solved, and `points` is the size of the sweep.
void conclude(const Plan& plan, const Totals* totals, std::size_t points, PointResult& result);

/// Exact binomial methods under the window rule, and the spread between batches otherwise.
core::Estimator estimator_for(const Race& race, const Totals& totals);
/// The same for events that come one at a time, whatever the length of their forks.
core::Estimator estimator_of_events(const Race& race, const Totals& totals);

}  // namespace hashrace::sim
