// The --out folder: its results, and the resume file that also keeps other runs out of it.
#pragma once

#include "sim/run/journal.hpp"
#include "tools/cli/arguments.hpp"
#include "tools/report/result_files.hpp"

namespace hashrace::tools {

/// Throws sim::InputError if there is one. `option` named the output.
void refuse_obstacle(const std::optional<Obstacle>& obstacle, const char* option);

class OutFolder {
 public:
  static constexpr const char* journal_name = "resume.bin";
  static constexpr std::array file_names{json_name, csv_name, report_name, journal_name};

  /// Whether --resume would go on with a run whose scenario is of format 1.
  static bool resumes_format_1(const Arguments& arguments);

  /// Creates and locks the folder. Throws sim::InputError if it is in use, if it holds
  /// work that would be lost, or if --resume finds another study there.
  OutFolder(const Arguments& arguments, const sim::Source& source, const sim::Study& study);

  /// The journal for this run: the one that was there with --resume, and otherwise a fresh one.
  sim::Journal& begin_run();

  /// A verdict that is `tested` leads the report.
  void write(const sim::StudyResult& result, const sim::VerdictKind* tested);

 private:
  void check_same_study(const sim::Source& source) const;

  const sim::Study& study_;
  std::filesystem::path folder_;
  sim::Journal journal_;
  bool resuming_;
  bool overwriting_;
};

}  // namespace hashrace::tools
