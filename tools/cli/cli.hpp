// The command line, which hashrace and hashrace-mpi share.
#pragma once

#include "sim/estimate/result.hpp"
#include "sim/run/journal.hpp"
#include "sim/run/scheduler.hpp"
#include "tools/cli/arguments.hpp"
#include "tools/cli/console.hpp"

namespace hashrace::tools {

/// Other processes that can share a study's work.
class Ranks : public sim::Cluster {
 public:
  /// Has each of them load the study that this process has loaded. Throws if one cannot.
  virtual void brief(const sim::Source& source, const Arguments& arguments,
                     const sim::Study& study) = 0;
  /// Who did the work, for the closing line.
  virtual std::string describe() const = 0;
};

/// Returns the exit status, and throws nothing.
int run_command_line(int argc, char** argv, Ranks* ranks = nullptr);

/// solve, run and validate.
Status run_study(Arguments arguments, Ranks* ranks);

/// Lists the bundled scenarios, or prints one.
void print_example(const std::string& name);

/// What makes two loads of a study the same.
sim::Identity identity_of(const sim::Study& study);

}  // namespace hashrace::tools
