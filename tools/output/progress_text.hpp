// How far the work has got, in a line. `elapsed` is the seconds since that part of it began.
#pragma once

#include "sim/run/replications.hpp"

namespace hashrace::tools {

std::string activity_line(std::string_view activity, double elapsed);
std::string set_up_line(const sim::SetUp& set_up, double elapsed);
std::string race_line(const sim::Progress& progress, const sim::BlocksDone& blocks_done);

/// How long the races will take and why, once there has been time to judge. Empty unless over a
/// minute.
std::string forecast_line(const sim::WorkDone& work_done);

}  // namespace hashrace::tools
