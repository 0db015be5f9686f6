// Reads back the JSON result that any release wrote.
#pragma once

#include "tools/output/writers.hpp"

namespace hashrace::tools {

class StoredResult {
 public:
  /// Throws InputError for anything else.
  explicit StoredResult(std::string_view json);
  StoredResult(const StoredResult&) = delete;
  StoredResult& operator=(const StoredResult&) = delete;

  const sim::Shown& shown() const { return *shown_; }
  void write_csv(const Sink& sink) const;

 private:
  std::vector<sim::Json> settings_;  ///< the `set` of each point
  sim::StudyResult result_;
  std::optional<sim::Shown> shown_;
};

}  // namespace hashrace::tools
