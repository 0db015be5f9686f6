#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

/// The mean member of each of the plan's rows, as a miner. `totals` is null if nothing was run.
PointResult groups_of(const Plan& plan, const Totals* totals, const PointResult& result);

}  // namespace hashrace::sim
