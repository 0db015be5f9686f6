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
  const sim::Json& scenario() const { return scenario_; }
  SettingsAt settings() const {
    return [this](std::size_t point) { return settings_[point]; };
  }
  void write_csv(const Sink& sink) const { write_rows(result_, settings(), sink); }

 private:
  sim::Json scenario_;
  std::vector<sim::Json> settings_;  ///< the `set` of each point
  sim::StudyResult result_;
  std::optional<sim::Shown> shown_;
};

}  // namespace hashrace::tools
