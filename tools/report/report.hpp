#pragma once

#include "tools/output/stored.hpp"

namespace hashrace::tools {

/// One HTML page that needs no network: what is shown, and the scripts that lay it out. A verdict
/// that is `tested` leads.
void write_report(const sim::Study& study, const sim::StudyResult& result, const Sink& sink,
                  const sim::VerdictKind* tested = nullptr);
void write_report(const StoredResult& stored, const Sink& sink);

}  // namespace hashrace::tools
