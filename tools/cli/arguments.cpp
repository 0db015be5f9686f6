#include "tools/cli/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>

#include "sim/analysis/catalogue.hpp"
#include "sim/estimate/result.hpp"
#include "sim/run/scheduler.hpp"
#include "tools/output/file.hpp"

namespace hashrace::tools {
namespace {

constexpr auto command_names = sim::keys::names("solve", "run", "validate", "verify", "example",
                                                "schema", "features", "policy");

std::vector<std::string_view> against_names() {
  std::vector<std::string_view> names;
  for (const sim::VerdictKind* kind : sim::catalogue().verdicts) {
    if (kind->against == kind->name) names.push_back(kind->name);
  }
  return names;
}

constexpr const char* help_footer = R"(To start:
  hashrace example three_miners > my.yaml
  hashrace run my.yaml --set chain.reward=2e4 --out results

Results go to standard output; progress, warnings and timings to standard error.
Exit status: 0 done, 1 a validation or verification failed, 2 bad input or
usage, 3 any other failure.)";

struct RawOptions {
  std::vector<std::string> settings;
  std::string seed;
  std::string backend;
};

std::string refuse_empty(const std::string& value) { return value.empty() ? "is empty" : ""; }

void add_study_options(CLI::App& command, Arguments& arguments, RawOptions& raw, bool on_cluster) {
  const auto value = [&](const char* name, auto& target, const char* type, const char* help) {
    return command.add_option(name, target, help)->type_name(type)->check(refuse_empty);
  };
  value("FILE", arguments.file, "", "The YAML scenario, or - for standard input")->required();
  CLI::Option* json =
      command.add_flag("--json", arguments.json, "Print JSON in place of the table");
  CLI::Option* csv =
      command.add_flag("--csv", arguments.csv, "Print CSV, a row for each point and miner")
          ->excludes(json);
  command.add_flag("--all", arguments.all, "Print every table, and not only the answer")
      ->excludes(json, csv);
  CLI::Option* out = value("--out", arguments.out, "DIR",
                           "Also write result.json, miners.csv and\nreport.html there");
  value("--set", raw.settings, "PATH=VALUE",
        "Override a key; repeatable. For example\nchain.reward=2e4 or miners.crowd.count=50")
      ->allow_extra_args(false);
  value("--seed", raw.seed, "N", "Override the scenario's seed");
  value("--threads", arguments.threads, "N",
        on_cluster ? "Threads on each rank, by default one;\nthey never change a result"
                   : "By default all cores; they never change a result")
      ->check(CLI::Range(1, 1024).description(""));
  CLI::Option* overwrite = command.add_flag("--overwrite", arguments.overwrite,
                                            "Replace whatever is in the way of --out or --trace");
  if (command.get_name() == "solve") return;
  command
      .add_flag("--resume", arguments.resume, "Continue the interrupted run in the --out folder")
      ->needs(out)
      ->excludes(overwrite);
  if (command.get_name() == "validate") {
    value("--against", arguments.against, "WHAT",
          "theory (the one that fits the race; the default),\nformula (the paper's), hypothesis or "
          "equilibrium");
  }
  value("--trace", arguments.trace, "FILE", "Write the first replication's blocks as JSON Lines");
  value("--backend", raw.backend, "NAME",
        "SHA-256 code: avx512, sha-ni, avx2 or openssl;\nby default the fastest in a brief timing");
}

void declare_commands(CLI::App& app, Arguments& arguments, RawOptions& raw, bool on_cluster) {
  app.name(arguments.program);
  app.description(
      "Simulates proof-of-work mining, and tests the race against the theory that fits.");
  app.set_version_flag("--version", arguments.program + " " HASHRACE_VERSION);
  app.require_subcommand(1);
  app.get_formatter()->column_width(26);
  for (const auto& [name, help] :
       {std::pair{"solve", "Equilibrium and analytical values; no simulation"},
        std::pair{"run", "Solve, simulate, and compare with theory"},
        std::pair{"validate", "As run, but exit 1 unless the verdict is 'agrees'"}}) {
    add_study_options(*app.add_subcommand(name, help), arguments, raw, on_cluster);
  }
  CLI::App* verify = app.add_subcommand("verify", "Recheck every hash, target and link of a trace");
  verify->add_option("TRACE", arguments.file, "From run --trace with sha256 work, or -")
      ->required()
      ->type_name("");
  verify->add_flag("--json", arguments.json, "Print the outcome as JSON");
  app.add_subcommand("example", "List the bundled scenarios, or print one")
      ->add_option("NAME", arguments.file, "The scenario to print")
      ->type_name("");
  app.add_subcommand("schema", "Print the JSON Schema of a scenario, for editors");
  app.add_subcommand("features", "List the pairs of features that are refused or get a note");
  CLI::App* policy =
      app.add_subcommand("policy", "Print the optimal policy as a table, to edit and play");
  policy->add_option("SHARE", arguments.file, "The miner's hash share, such as 35%")
      ->required()
      ->type_name("");
  policy
      ->add_option("--gamma", arguments.gamma,
                   "The chance that an honest block sides with\nit in a tie; by default 0")
      ->type_name("CHANCE")
      ->check(refuse_empty);
  policy
      ->add_option("--truncation", arguments.truncation, "The longest branch; by default 40 to 240")
      ->type_name("N")
      ->check(refuse_empty);
  app.footer(help_footer);
}

CommandHelp help_of(const CLI::App& app) {
  CommandHelp help{app.get_name(), app.get_description(), app.get_footer()};
  for (const CLI::Option* option : app.get_options()) {
    OptionHelp& each = help.options.emplace_back(OptionHelp{.name = option->get_name(),
                                                            .help = option->get_description(),
                                                            .required = option->get_required()});
    if (option->get_expected_min() > 0) each.value = option->get_type_name();
    if (each.name == "--against") each.choices = against_names();
    if (each.name == "--backend") each.choices = core::backend_names();
  }
  for (const CLI::App* command : app.get_subcommands({}))
    help.commands.push_back(help_of(*command));
  return help;
}

/// CLI11 lists what it did not expect, but not what might have been meant.
std::string explain(const CLI::App& app, const CLI::ParseError& error) {
  const auto used = app.get_subcommands();
  const CLI::App& scope = used.empty() ? app : *used.front();
  const std::vector<std::string> extra = scope.remaining();
  if (used.empty()) {
    return extra.empty()
               ? fmt::format("a command is needed; use one of: {}", fmt::join(command_names, ", "))
               : fmt::format("unknown command {}; {}", sim::quote(extra.front()),
                             sim::suggest(extra.front(), command_names));
  }
  const CLI::Option* set = scope.get_option_no_throw("--set");
  if (set != nullptr && set->count() > 0 && !extra.empty() &&
      (!extra.front().starts_with('-') || extra.back().ends_with(']'))) {
    return fmt::format(
        "{} was not expected; a --set with spaces needs quotes, as in --set "
        "'sweep.network.base_delay=[1s, 3s]'",
        sim::quote(extra.front()));
  }
  if (extra.empty() || !extra.front().starts_with('-')) return error.what();
  std::vector<std::string> options;
  for (const CLI::Option* option : scope.get_options()) {
    if (option->nonpositional()) options.push_back(option->get_name());
  }
  const std::vector<std::string_view> names(options.begin(), options.end());
  return fmt::format("{} has no option {}; {}", scope.get_name(), sim::quote(extra.front()),
                     sim::suggest(extra.front(), names));
}

}  // namespace

core::Backend backend_named(const std::string& name) {
  std::vector<std::string_view> names;
  for (const core::Backend backend : core::available_backends()) {
    if (core::name_of(backend) == name) return backend;
    names.push_back(core::name_of(backend));
  }
  throw sim::InputError(
      sim::location_of("--backend"), "",
      fmt::format("this CPU does not run {}; {}", sim::quote(name), sim::suggest(name, names)));
}

CommandHelp describe_program() {
  Arguments arguments{.program = "hashrace"};
  RawOptions raw;
  CLI::App app;
  declare_commands(app, arguments, raw, /*on_cluster=*/false);
  return help_of(app);
}

std::optional<Arguments> parse_arguments(int argc, char** argv, bool on_cluster) {
  Arguments arguments{.program = on_cluster ? "hashrace-mpi" : "hashrace",
                      .threads = on_cluster ? 1 : sim::available_cores()};
  RawOptions raw;
  CLI::App app;
  declare_commands(app, arguments, raw, on_cluster);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    print(text.str());
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw sim::InputError(
        fmt::format("{} (see {} --help)", sim::printable(explain(app, error)), arguments.program));
  }
  const std::string command = app.get_subcommands().front()->get_name();
  arguments.command =
      static_cast<Command>(std::ranges::find(command_names, command) - command_names.begin());
  if (std::ranges::count(against_names(), arguments.against) == 0) {
    throw sim::InputError(sim::location_of("--against"), "",
                          fmt::format("unknown value {}; {}", sim::quote(arguments.against),
                                      sim::suggest(arguments.against, against_names())));
  }
  if (arguments.overwrite && arguments.out.empty() && arguments.trace.empty())
    throw sim::InputError(sim::location_of("--overwrite"), "", "requires --out or --trace");
  for (const std::string& setting : raw.settings) arguments.overrides.push_back({setting});
  if (!raw.seed.empty()) arguments.overrides.push_back({"seed='" + raw.seed + "'", "--seed"});
  if (!raw.backend.empty()) arguments.backend = backend_named(raw.backend);
  return arguments;
}

}  // namespace hashrace::tools
