#pragma once

#include "tools/output/writers.hpp"

namespace hashrace::tools {

/// One HTML page that needs no network: what is shown, and the scripts that lay it out. A verdict
/// that is `tested` leads.
void write_report(const sim::Study& study, const sim::StudyResult& result, const Sink& sink,
                  const sim::VerdictKind* tested = nullptr);

}  // namespace hashrace::tools
