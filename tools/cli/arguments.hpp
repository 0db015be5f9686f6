#pragma once

#include "core/scan.hpp"
#include "sim/scenario/study.hpp"

namespace hashrace::tools {

enum class Command { solve, run, validate, verify, example, schema };

/// What validate tests.
enum class Against { formula, theory, equilibrium };

struct Arguments {
  std::string program;
  Command command = Command::solve;
  std::string file;  ///< or the name of an example
  Against against = Against::formula;
  bool json = false;
  bool csv = false;
  std::string out;
  std::string trace;
  bool resume = false;
  bool overwrite = false;
  std::vector<sim::Override> overrides;
  unsigned threads = 1;
  std::optional<core::Backend> backend;
};

/// Throws sim::InputError unless this CPU runs it.
core::Backend backend_named(const std::string& name);

/// Nothing if help or the version was asked for, and printed. Throws sim::InputError.
std::optional<Arguments> parse_arguments(int argc, char** argv, bool on_cluster);

}  // namespace hashrace::tools
