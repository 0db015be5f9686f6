#include "tools/cli/cli.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "sim/run/memory.hpp"
#include "sim/scenario/policies.hpp"
#include "sim/scenario/schema.hpp"
#include "sim/show/number_format.hpp"
#include "sim/trace/verify.hpp"
#include "tools/output/file.hpp"
#include "tools/output/grid.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#include "sim/analysis/catalogue.hpp"
#endif

namespace hashrace::tools {
namespace {

Status verify_trace(const Arguments& arguments) {
  sim::TraceVerifier verifier;
  sim::Diagnostics diagnostics;
  sim::read_lines(
      arguments.file, diagnostics,
      [&](std::string_view line, const sim::Location& where) { verifier.read(line, where); });
  diagnostics.throw_if_errors();
  for (const std::string& warning : diagnostics.warnings()) tell("warning", warning);
  const auto& bad = verifier.first_bad();
  if (!bad && verifier.blocks() == 0) {
    throw sim::InputError(sim::location_of(arguments.file), "",
                          "has no blocks; write a trace with 'hashrace run FILE --trace TRACE'");
  }
  if (arguments.json) {
    nlohmann::ordered_json outcome;
    outcome["valid"] = !bad;
    outcome["sound_blocks"] = verifier.blocks();
    if (bad)
      outcome["first_bad"] = {{"id", bad->id}, {"line", bad->where.line}, {"reason", bad->reason}};
    print(outcome.dump() + "\n");
  } else if (bad) {
    print(
        sim::to_string({bad->where, "", fmt::format("block {} is bad: {}", bad->id, bad->reason)}) +
        "\n");
  } else {
    print(fmt::format("Verified {}, {} on the final chain, from difficulty {:g}.\n",
                      sim::counted(verifier.blocks(), "block"), sim::whole(verifier.won()),
                      verifier.difficulty()));
  }
  return bad ? Status::check_failed : Status::done;
}

void print_features() {
  const std::vector<sim::Feature>& features = sim::catalogue().vocabulary.features;
  for (const sim::Feature& feature : features) {
    for (const auto& [without, words, outcome, matters] : feature.needs) {
      std::vector<std::string_view> others;
      others.reserve(without.size());
      for (const std::string_view name : without)
        others.push_back(std::ranges::find(features, name, &sim::Feature::name)->title);
      const char* what = outcome != sim::Outcome::noted ? "Refused"
                         : matters != nullptr           ? "Note, where it matters"
                                                        : "Note";
      print(wrapped(fmt::format("{}: {}; with {}.", what, feature.title, fmt::join(others, ", "))) +
            wrapped(fmt::format("Why: {}{}.",
                                outcome == sim::Outcome::unread ? "it applies only " : "", words)) +
            "\n");
    }
  }
  print("All other pairs work together.\n");
}

Status dispatch(int argc, char** argv, Ranks* ranks) {
  const auto arguments = parse_arguments(argc, argv, ranks != nullptr);
  if (!arguments) return Status::done;
  if (arguments->command == Command::verify) return verify_trace(*arguments);
  if (arguments->command == Command::schema) {
    print(sim::scenario_schema(sim::catalogue().vocabulary.keys));
  } else if (arguments->command == Command::features) {
    print_features();
  } else if (arguments->command == Command::policy) {
    print(sim::optimal_policy_csv(arguments->file, arguments->gamma, arguments->truncation));
  } else if (arguments->command == Command::example) {
    print_example(arguments->file);
  } else {
    return run_study(*arguments, ranks);
  }
  return Status::done;
}

}  // namespace

int run_command_line(int argc, char** argv, Ranks* ranks) {
#ifdef __GLIBC__
  // Each replication frees its counters. Handing them back to the system each time would cost a
  // fifth of a run with 10,000 miners.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
  try {
    return static_cast<int>(dispatch(argc, argv, ranks));
  } catch (const sim::InputError& error) {
    tell("error", error.what());
    return static_cast<int>(Status::bad_input);
  } catch (const sim::OutOfMemory& error) {
    tell("error", error.what());
  } catch (const std::bad_alloc&) {
    tell("error",
         "out of memory while reading the input or writing the results, probably for a long list "
         "of miners or links; "
         "shorten it, split a sweep into several runs, or provide more memory");
  } catch (const std::exception& error) {
    tell("error", error.what());
  }
  tell("note", parting_advice());
  return static_cast<int>(Status::failure);
}

}  // namespace hashrace::tools
