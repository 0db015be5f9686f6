#pragma once

#include "core/scan.hpp"
#include "sim/scenario/study.hpp"

namespace hashrace::tools {

enum class Command { solve, run, validate, verify, example, schema, features, policy };

struct Arguments {
  std::string program;
  Command command = Command::solve;
  std::string file;                ///< or the name of an example, or a policy's hash share
  std::string against = "theory";  ///< what validate tests
  std::string gamma;               ///< these two are a policy's
  std::string truncation;
  bool json = false;
  bool csv = false;
  bool all = false;
  std::string out;
  std::string trace;
  bool resume = false;
  bool overwrite = false;
  std::vector<sim::Override> overrides;
  unsigned threads = 1;
  std::optional<core::Backend> backend;
};

struct OptionHelp {
  std::string name;  ///< with its dashes, unless it is positional
  std::string help;
  bool required = false;
  std::string value;  ///< what stands for it in the help; empty for a flag
  std::vector<std::string_view> choices;
};

struct CommandHelp {
  std::string name;
  std::string help;
  std::string footer;
  std::vector<OptionHelp> options;
  std::vector<CommandHelp> commands;
};

/// What --help says, for the manual page and the shell's completion.
CommandHelp describe_program();

/// Throws sim::InputError unless this CPU runs it.
core::Backend backend_named(const std::string& name);

/// Nothing if help or the version was asked for, and printed. Throws sim::InputError.
std::optional<Arguments> parse_arguments(int argc, char** argv, bool on_cluster);

}  // namespace hashrace::tools
