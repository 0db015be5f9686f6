// A JSON list of records, as web sites give them, is a table.
#pragma once

#include "sim/input/table_options.hpp"
#include "sim/input/text.hpp"

namespace hashrace::sim {

bool is_json(std::string_view text);

/// The records as CSV, whose lines are located where the records were. A record inside a record
/// gives columns such as pool.name.
Text records_as_csv(const Text& json, const TableOptions& options, Diagnostics& diagnostics);

}  // namespace hashrace::sim
