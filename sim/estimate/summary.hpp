// From a plan and its totals to the numbers that users see.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

/// The analytical part of a result.
PointResult predict(const Plan& plan);

/// Adds the simulated part, all but the validation.
void add_measurements(const Plan& plan, const Totals& totals, Stop stopped_by, PointResult& result);

/// Exact binomial methods under the window rule, and the spread between batches otherwise.
core::Estimator estimator_for(const Race& race, const Totals& totals);

}  // namespace hashrace::sim
