// Writes the manual page and bash's completion from the program's own options.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <iostream>

#include "tools/cli/arguments.hpp"
#include "tools/output/examples.hpp"

namespace hashrace::tools {
namespace {

bool is_positional(const OptionHelp& option) { return !option.name.starts_with('-'); }

/// As roff, in which no line may begin like a request.
std::string escaped(std::string_view text) {
  std::string roff = "\\&";
  for (const char each : text) {
    if (each == '-' || each == '\\') roff += '\\';
    roff += each;
    if (each == '\n') roff += "\\&";
  }
  return roff;
}

std::string synopsis(const CommandHelp& command) {
  std::string text = fmt::format("\\fBhashrace {}\\fR", command.name);
  for (const OptionHelp& option : command.options) {
    if (!is_positional(option)) continue;
    text += option.required ? " \\fI" + option.name + "\\fR" : " [\\fI" + option.name + "\\fR]";
  }
  return text;
}

/// Each option once, with the commands that take it.
std::string option_entries(const CommandHelp& program) {
  std::vector<std::pair<OptionHelp, std::vector<std::string>>> all;
  all.reserve(program.options.size());
  for (const OptionHelp& option : program.options) all.push_back({option, {}});
  for (const CommandHelp& command : program.commands) {
    for (const OptionHelp& option : command.options) {
      auto known = std::ranges::find_if(all, [&](const auto& each) {
        return each.first.name == option.name && each.first.help == option.help;
      });
      if (known == all.end()) known = all.insert(known, {option, {}});
      known->second.push_back(command.name);
    }
  }
  std::string text;
  for (const auto& [option, commands] : all) {
    text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", escaped(option.name),
                        escaped(option.value), escaped(option.help));
    if (!commands.empty()) text += fmt::format("({})\n", fmt::join(commands, ", "));
  }
  return text;
}

std::string manual_page(const CommandHelp& program) {
  std::string text = fmt::format(
      ".\\\" -*- coding: UTF-8 -*-\n.TH HASHRACE 1 \"\" \"hashrace " HASHRACE_VERSION
      "\"\n.SH NAME\nhashrace \\- simulate proof-of-work mining\n.SH SYNOPSIS\n"
      "\\fBhashrace\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR...]\n.SH DESCRIPTION\n{}\n.SH COMMANDS\n",
      escaped(program.help));
  for (const CommandHelp& command : program.commands)
    text += fmt::format(".TP\n{}\n{}\n", synopsis(command), escaped(command.help));
  return text + fmt::format(
                    ".SH OPTIONS\n{}.SH NOTES\n.nf\n{}\n.fi\n.SH SEE ALSO\n"
                    "The manual starts at \\fIshare/doc/hashrace/README.md\\fR, where the program "
                    "is installed.\n",
                    option_entries(program), escaped(program.footer));
}

/// Whatever has no words of its own falls back to the names of files.
std::string completion(const CommandHelp& program) {
  std::string cases;
  const auto offer = [&](const std::string& pattern, const auto& words) {
    cases += fmt::format("    {}) words='{}' ;;\n", pattern, fmt::join(words, " "));
  };
  const auto options_of = [](const CommandHelp& command) {
    std::vector<std::string> names;
    for (const OptionHelp& option : command.options) {
      if (!is_positional(option)) names.push_back(option.name);
    }
    return names;
  };
  std::vector<std::string> first = options_of(program);
  for (const CommandHelp& command : program.commands) {
    first.push_back(command.name);
    for (const OptionHelp& option : command.options) {
      if (!option.choices.empty())
        offer(fmt::format("{}:{}:*", command.name, option.name), option.choices);
    }
    offer(command.name + ":*:-*", options_of(command));
  }
  std::vector<std::string> names;
  for (const Example& example : examples()) names.emplace_back(example.name);
  offer("example:example:*", names);
  offer(":*", first);
  return fmt::format(R"sh(# shellcheck shell=bash
_hashrace() {{
  local command='' words=''
  ((COMP_CWORD == 1)) || command=${{COMP_WORDS[1]}}
  case $command:$3:$2 in
{}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _hashrace hashrace hashrace-mpi
)sh",
                     cases);
}

bool store(const char* path, const std::string& text) {
  return static_cast<bool>(std::ofstream(path) << text << std::flush);
}

}  // namespace
}  // namespace hashrace::tools

int main(int argc, char** argv) try {
  using namespace hashrace::tools;
  const CommandHelp program = describe_program();
  if (argc == 3 && store(argv[1], manual_page(program)) && store(argv[2], completion(program)))
    return 0;
  std::cerr << "usage: hashrace_describe PAGE COMPLETION, both files that can be written\n";
  return 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
