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

/// By their names in the findings.
inline constexpr std::array time_levels{std::pair{"difficulty", &TimeStep::difficulty},
                                        std::pair{"hash_power", &TimeStep::power},
                                        std::pair{"block_interval", &TimeStep::block_interval}};

/// Only steps that all have been through, since those that last longer are no fair sample.
std::vector<TimeStep> common_steps(std::vector<TimeProfile> profiles, std::uint64_t draws);

Topic show_over_time(const Shown& shown);
std::span<const NamedChart> over_time_charts();

}  // namespace hashrace::sim
