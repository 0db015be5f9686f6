// Schedules that name a file. Each is replaced by its list of changes before the miners are read.
#pragma once

#include "sim/scenario/sweep.hpp"

namespace hashrace::sim {

/// The keys of such a schedule.
const KeySet& series_keys();

struct ScheduledMiners {
  NodePtr list;
  double end = 0;  ///< of the series that ends last, in the time of the race
};

/// The race starts at the earliest date of any series. Throws InputError.
ScheduledMiners with_series_read(const NodePtr& miners, Findings& findings);

/// Whether the axis names a series, or says how to read one.
bool changes_series(const Axis& axis);

}  // namespace hashrace::sim
