// Brings the JSON result of any release to today's format. No value is lost or changed.
#pragma once

#include "sim/scenario/resolved.hpp"

namespace hashrace::tools {

/// Throws sim::InputError for a later format, and nlohmann's exceptions for what is no result.
void migrate_result(sim::Json& result);

}  // namespace hashrace::tools
