// The data of the pictures that only Python draws.
#pragma once

#include "sim/show/shown.hpp"

namespace hashrace::python {

/// The swept keys, and a measure's value at each point, for _heat_map.py. Throws
/// std::invalid_argument.
sim::Json measure_grid(const sim::Shown& shown, const std::string& name,
                       const std::optional<std::string>& miner);

/// The first draw of the scenario's network, for _graph.py. It must have one.
sim::Json graph_json(const sim::Scenario& scenario);

}  // namespace hashrace::python
