// The files that a result leaves in a folder. None is replaced before all are whole.
#pragma once

#include "tools/output/file.hpp"
#include "tools/output/ownership.hpp"

namespace hashrace::tools {

struct ResultFiles {
  explicit ResultFiles(const std::filesystem::path& folder)
      : json(folder / json_name), csv(folder / csv_name), report(folder / report_name) {}

  void commit() {
    for (OutputFile* file : {&json, &csv, &report}) file->flush();
    for (OutputFile* file : {&csv, &report, &json}) file->commit();
  }

  OutputFile json;
  OutputFile csv;
  OutputFile report;
};

}  // namespace hashrace::tools
