// The difficulty, the hash power and the pace of blocks over time.
#pragma once

#include "sim/analysis/analysis.hpp"

namespace hashrace::sim {

/// A mean over one step of time, and how far single replications lie from it.
struct Level {
  std::optional<core::Estimate> mean;
  double least = 0;
  double most = 0;
};

struct TimeStep {
  double time = 0;  ///< of its middle
  Level difficulty;
  Level power;
  Level block_interval;
};

/// Only steps that all have been through, since those that last longer are no fair sample.
std::vector<TimeStep> common_steps(std::vector<TimeProfile> profiles, std::uint64_t draws);

/// From the point's findings.
std::vector<TimeStep> steps_in(const PointResult& point);

Topic show_over_time(const Shown& shown);
std::span<const NamedChart> over_time_charts();

}  // namespace hashrace::sim
