#pragma once

#include "sim/scenario/keys.hpp"

namespace hashrace::sim {

/// The JSON Schema of a scenario, with a line for each key. docs/scenario.schema.json is a copy.
std::string scenario_schema(const KeySet& top);

}  // namespace hashrace::sim
