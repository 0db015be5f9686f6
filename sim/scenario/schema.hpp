#pragma once

#include <string>

namespace hashrace::sim {

/// The JSON Schema of a scenario, with a line for each key. docs/scenario.schema.json is a copy.
std::string scenario_schema();

}  // namespace hashrace::sim
