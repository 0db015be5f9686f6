#pragma once

#include "tools/output/writers.hpp"

namespace hashrace::tools {

/// One HTML page that needs no network: the result's JSON, and the scripts that draw it.
void write_report(const sim::Study& study, const sim::StudyResult& result, const Sink& sink);

}  // namespace hashrace::tools
