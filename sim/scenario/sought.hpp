// The key whose value `find` seeks. It is read as one more axis of the sweep, with the two ends of
// its range for values, so that defaults and checks allow for both.
#pragma once

#include "sim/scenario/scenario.hpp"
#include "sim/scenario/sweep.hpp"

namespace hashrace::sim {

struct Sought {
  std::string path;
  std::size_t point = 0;       ///< of the study
  std::vector<Scenario> ends;  ///< the point at each
};

/// Nothing if the scenario seeks no key. Throws InputError for one that cannot be sought beside
/// these axes and overrides.
std::optional<Axis> sought_axis(const Node& root, std::span<const Axis> axes,
                                std::span<const Setting> overrides, Findings& findings);

}  // namespace hashrace::sim
