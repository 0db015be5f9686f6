#include <fmt/format.h>

#include <algorithm>

#include "sim/experiment/experiment.hpp"
#include "sim/scenario/resolved.hpp"
#include "tools/cli/cli.hpp"
#include "tools/cli/out_folder.hpp"
#include "tools/output/figures.hpp"
#include "tools/output/file.hpp"

namespace hashrace::tools {
namespace {

void check_trace_option(const Arguments& arguments, const sim::Study& study) {
  const sim::Location option = sim::location_of("--trace");
  if (arguments.trace == "-") {
    throw sim::InputError(option, "", "needs a file name, since standard output has the result");
  }
  std::error_code absent;
  if (std::filesystem::equivalent(arguments.trace, arguments.file, absent)) {
    throw sim::InputError(option, "", "would overwrite the scenario; name another file");
  }
  if (!arguments.trace.empty() && study.points.size() > 1) {
    throw sim::InputError(option, "",
                          fmt::format("needs a single point, and the sweep has {}; fix the swept "
                                      "keys with --set",
                                      study.points.size()));
  }
}

/// Notes that differ only in their numbers are told once, at the first point that has one.
void tell_notes(const sim::Study& study, const sim::StudyResult& result) {
  struct Kind {
    std::string wording;
    std::string_view first;
    std::size_t point;
    std::size_t count = 0;
    bool varies = false;
  };
  std::vector<Kind> kinds;
  for (std::size_t point = 0; point < result.points.size(); ++point) {
    for (const std::string& note : result.points[point].notes) {
      std::string wording = note;
      std::erase_if(wording, [](char c) { return (c >= '0' && c <= '9') || c == '.'; });
      auto kind = std::ranges::find(kinds, wording, &Kind::wording);
      if (kind == kinds.end()) kind = kinds.insert(kind, {wording, note, point});
      kind->varies |= note != kind->first;
      ++kind->count;
    }
  }
  for (const Kind& kind : kinds) {
    std::string text(kind.first);
    if (study.is_sweep() && (kind.varies || kind.count < result.points.size())) {
      text += fmt::format(
          " (at {}{})", describe_point(study, kind.point),
          kind.count > 1 ? "; likewise at " + counted(kind.count - 1, "more point") : "");
    }
    tell("warning", sim::printable(text));
  }
}

void tell_timing(const Arguments& arguments, const sim::StudyResult& result, const Ranks* ranks,
                 std::chrono::duration<double> elapsed) {
  std::uint64_t blocks = 0;
  bool hashed = false;
  for (const sim::PointResult& point : result.points) {
    blocks += point.run ? point.run->found : 0;
    hashed |= point.run && point.run->hashes;
  }
  std::string line = fmt::format(
      "{} in {:.2f} s on {}",
      blocks > 0 ? counted(blocks, "block") : counted(result.points.size(), "point"),
      elapsed.count(), ranks != nullptr ? ranks->describe() : counted(arguments.threads, "thread"));
  if (hashed) {
    line +=
        fmt::format(", hashing with {}",
                    core::name_of(arguments.backend.value_or(core::available_backends().front())));
  }
  if (!arguments.out.empty()) {
    line +=
        fmt::format("; open {}", (std::filesystem::path(arguments.out) / "report.html").string());
  }
  tell("done", line);
}

sim::StudyResult simulate(sim::Experiment& experiment, const Arguments& arguments,
                          std::optional<OutFolder>& out) {
  sim::Progress progress;
  sim::Outlook outlook;
  sim::PlayOptions options{.backend = arguments.backend, .progress = &progress};
  std::optional<OutputFile> trace;
  if (!arguments.trace.empty()) {
    options.trace = trace_writer(experiment.plan(0), trace.emplace(arguments.trace).sink());
  }
  sim::Journal* journal = out ? &out->begin_run() : nullptr;
  const ProgressBar bar(progress, outlook);
  sim::StudyResult result = experiment.run(options, journal, &outlook);
  if (trace) trace->commit();
  return result;
}

}  // namespace

Status run_study(const Arguments& arguments, Ranks* ranks) {
  const auto start = std::chrono::steady_clock::now();
  const bool races = arguments.command != Command::solve;
  if (races) {
    set_parting_advice(arguments.out.empty()
                           ? "nothing was saved; a run with --out DIR can go on later with --resume"
                           : "to go on, repeat the command with --resume");
  }
  const sim::Source source = sim::read_source(arguments.file);
  const sim::Study study = sim::load_study(source, arguments.overrides);
  for (const std::string& warning : study.warnings) tell("warning", warning);
  check_trace_option(arguments, study);
  if (ranks != nullptr) ranks->brief(source, arguments, study);

  sim::Experiment experiment(study, {arguments.threads, ranks});
  std::optional<OutFolder> out;
  if (!arguments.out.empty()) out.emplace(arguments, source, study);
  const sim::StudyResult result = races ? simulate(experiment, arguments, out) : experiment.solve();
  if (out) out->write(result);
  set_parting_advice("");

  print([&](const Sink& sink) {
    if (arguments.json) {
      write_json(study, result, sink);
    } else {
      (arguments.csv ? write_csv : write_table)(study, result, sink);
    }
  });
  tell_notes(study, result);
  if (races || out || ranks != nullptr) {
    tell_timing(arguments, result, ranks, std::chrono::steady_clock::now() - start);
  }
  const bool failed =
      arguments.command == Command::validate && result.validation->verdict != sim::Verdict::agrees;
  return failed ? Status::check_failed : Status::done;
}

}  // namespace hashrace::tools
