// The courses of some replications, as one.
#pragma once

#include "core/statistics.hpp"
#include "sim/engine/course.hpp"

namespace hashrace::sim {

/// A mean over one step of time, and how far single replications lie from it.
struct Level {
  std::optional<core::Estimate> mean;
  double least = 0;
  double most = 0;
};

struct CourseStep {
  double time = 0;  ///< of its middle
  Level difficulty;
  Level power;
  Level block_interval;
};

/// Only steps that all have been through, since those that last longer are no fair sample.
std::vector<CourseStep> common_steps(std::vector<Course> courses);

}  // namespace hashrace::sim
