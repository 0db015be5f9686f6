#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <set>
#include <system_error>

#include "sim/run/experiment.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"
#include "tools/cli/cli.hpp"
#include "tools/cli/out_folder.hpp"
#include "tools/cli/process.hpp"
#include "tools/cli/progress_bar.hpp"
#include "tools/output/file.hpp"
#include "tools/output/grid.hpp"

namespace hashrace::tools {
namespace {

void check_trace_option(const Arguments& arguments, const sim::Study& study) {
  const sim::Location option = sim::location_of("--trace");
  if (arguments.trace == "-") {
    throw sim::InputError(option, "", "needs a file name, since standard output has the result");
  }
  if (!arguments.trace.empty() && study.points.size() > 1) {
    throw sim::InputError(option, "",
                          fmt::format("needs a single point, and the sweep has {}; fix the swept "
                                      "keys with --set",
                                      study.points.size()));
  }
}

const sim::VerdictKind& kind_against(const Arguments& arguments) {
  return **std::ranges::find(sim::catalogue().verdicts, arguments.against, &sim::VerdictKind::name);
}

/// Null unless the command is validate.
const sim::VerdictKind* kind_tested(const Arguments& arguments) {
  return arguments.command == Command::validate ? &kind_against(arguments) : nullptr;
}

void check_against_option(const Arguments& arguments, const sim::Study& study) {
  const sim::VerdictKind& kind = kind_against(arguments);
  if (std::ranges::none_of(study.points,
                           [&](auto& point) { return sim::catalogue().is_asked(kind, point); })) {
    throw sim::InputError(sim::location_of("--against"), "",
                          fmt::format("{} needs {}", kind.name, kind.needs));
  }
}

/// validate's status.
Status judge(const Arguments& arguments, const sim::StudyResult& result) {
  const sim::Validation* chosen = verdict_on(result.verdicts, kind_against(arguments));
  const bool fails = std::ranges::any_of(result.verdicts, [&](const sim::Validation& each) {
    return each.kind->against == arguments.against && each.verdict != sim::Verdict::agrees;
  });
  if (chosen == nullptr) tell("note", result.points.front().theory.why_none);
  if (chosen != nullptr && !fails) return Status::done;
  if (kind_against(arguments).is_answer) return Status::check_failed;
  for (const sim::Validation& each : result.verdicts) {
    if (!each.kind->is_answer) continue;
    tell("note",
         fmt::format("to test {}, pass --against {}", each.kind->subject, each.kind->against));
  }
  return Status::check_failed;
}

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  namespace fs = std::filesystem;
  std::error_code failed;
  if (fs::exists(a, failed)) return fs::is_regular_file(a, failed) && fs::equivalent(a, b, failed);
  return fs::weakly_canonical(fs::absolute(a), failed) ==
             fs::weakly_canonical(fs::absolute(b), failed) &&
         !failed;
}

/// No output may replace an input, or another output.
void check_outputs(const Arguments& arguments, const sim::Study& study) {
  std::vector<std::filesystem::path> taken = study.files;
  if (arguments.file != "-") taken.emplace_back(arguments.file);
  const auto claim = [&](const char* option, const std::filesystem::path& output) {
    for (const std::filesystem::path& other : taken) {
      if (!same_file(output, other)) continue;
      throw sim::InputError(
          sim::location_of(option), "",
          fmt::format("would overwrite {}, which this run needs; choose another path",
                      other.string()));
    }
    taken.push_back(output);
  };
  for (const char* name : OutFolder::file_names) {
    if (!arguments.out.empty()) claim("--out", std::filesystem::path(arguments.out) / name);
  }
  if (!arguments.trace.empty()) claim("--trace", arguments.trace);
}

void tell_timing(const Arguments& arguments, const sim::Study& study,
                 const sim::StudyResult& result, const Ranks* ranks,
                 std::chrono::duration<double> elapsed) {
  std::uint64_t blocks = 0;
  std::set<std::string_view> backends;
  for (std::size_t i = 0; i < result.points.size(); ++i) {
    const sim::PointResult& point = result.points[i];
    blocks += point.run ? point.run->found : 0;
    if (!point.run || !point.run->hashes) continue;
    const double difficulty = study.points[i].simulation.difficulty;
    backends.insert(core::name_of(arguments.backend
                                      ? *arguments.backend
                                      : core::fastest_backend(difficulty, point.miners.size())));
  }
  std::string line = fmt::format(
      "{} in {:.2f} s on {}",
      blocks > 0 ? sim::counted(blocks, "block") : sim::counted(result.points.size(), "point"),
      elapsed.count(),
      ranks != nullptr ? ranks->describe() : sim::counted(arguments.threads, "thread"));
  if (!backends.empty()) line += fmt::format(", hashing with {}", fmt::join(backends, " and "));
  if (!arguments.out.empty()) {
    line += fmt::format("; open {}", (std::filesystem::path(arguments.out) / report_name).string());
  }
  tell("done", line);
}

/// Replacing the file that a standard stream goes to would lose what is written to that stream.
std::filesystem::path trace_path(const Arguments& arguments) {
  for (const char* stream : {"/dev/stdout", "/dev/stderr"}) {
    if (same_file(arguments.trace, stream)) return stream;
  }
  return arguments.trace;
}

/// An output whose reader may go away, which need not cost the other outputs.
class Pipe {
 public:
  /// Says so if `write` finds the pipe broken, and from then on does nothing.
  void attempt(const auto& write) {
    if (broken_) return;
    try {
      write();
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::broken_pipe) throw;
      broken_ = true;
      tell("error", error.what());
    }
  }

  bool broken() const { return broken_; }

 private:
  bool broken_ = false;
};

sim::StudyResult simulate(sim::Experiment& experiment, const Arguments& arguments,
                          std::optional<OutFolder>& out, Pipe& trace_pipe) {
  sim::Progress progress;
  sim::BlocksDone blocks_done;
  sim::PlayOptions options{.backend = arguments.backend, .progress = &progress};
  std::optional<OutputFile> trace;
  if (!arguments.trace.empty()) {
    Sink sink = trace.emplace(trace_path(arguments)).sink();

    // With a folder to fill, the run is worth finishing without its trace.
    if (out) {
      sink = [&trace_pipe, sink](std::string_view text) {
        trace_pipe.attempt([&] { sink(text); });
      };
    }
    options.trace = trace_writer(experiment.plan(0), sink);
  }
  if (!out)
    set_parting_advice("nothing was saved; a run with --out DIR can go on later with --resume");
  sim::Journal* journal = out ? &out->begin_run() : nullptr;
  const ProgressBar bar(progress, blocks_done);
  sim::StudyResult result = experiment.run(options, journal, &blocks_done);
  if (trace) trace_pipe.attempt([&] { trace->commit(); });
  for (const auto& [why, count] : blocks_done.outdated) {
    tell("note", fmt::format("played {} of an earlier release again, since {}",
                             sim::counted(count, "saved replication"), why));
  }
  return result;
}

void print_result(const Arguments& arguments, const sim::Study& study,
                  const sim::StudyResult& result) {
  if (!arguments.out.empty() && !is_output_stream(STDOUT_FILENO)) {
    tell("warning", "standard output is closed, so the result is only in " + arguments.out);
    return;
  }
  print([&](const Sink& sink) {
    if (arguments.json) {
      write_json(study, result, sink);
    } else if (arguments.csv) {
      write_csv(study, result, sink);
    } else {
      const sim::Shown shown = shown_of(study, result);
      write_table(sim::Page(shown, kind_tested(arguments)), arguments.all, sink);
    }
  });
}

sim::StudyResult solve(sim::Experiment& experiment) {
  const ProgressBar bar("solving");
  return experiment.solve();
}

}  // namespace

Status run_study(Arguments arguments, Ranks* ranks) {
  if (OutFolder::resumes_format_1(arguments))
    arguments.overrides.push_back({"format=1", "--resume"});
  const auto start = std::chrono::steady_clock::now();
  const bool races = arguments.command != Command::solve;

  const sim::Source source = sim::read_source(arguments.file);
  sim::SetUp set_up;
  std::optional<ProgressBar> bar(std::in_place, set_up);
  const sim::Study study = sim::load_study(source, arguments.overrides);
  const Sink warn = [](std::string_view text) { tell("warning", text); };
  tell_warnings(study, warn);
  check_trace_option(arguments, study);
  check_against_option(arguments, study);
  check_outputs(arguments, study);
  if (!arguments.trace.empty() && !arguments.overwrite)
    refuse_obstacle(obstacle_to_trace(trace_path(arguments), study.points.front().name), "--trace");
  if (arguments.out.empty() && arguments.trace.empty() && !is_output_stream(STDOUT_FILENO)) {
    throw std::runtime_error("cannot write standard output, which is closed; pass --out DIR");
  }
  if (ranks != nullptr) ranks->brief(source, arguments, study);

  sim::Experiment experiment(study, {arguments.threads, ranks}, &set_up);
  bar.reset();
  std::optional<OutFolder> out;
  if (!arguments.out.empty()) out.emplace(arguments, source, study);
  Pipe trace_pipe;
  const sim::StudyResult result =
      races ? simulate(experiment, arguments, out, trace_pipe) : solve(experiment);
  if (out) {
    const ProgressBar writing("writing the results");
    out->write(result, kind_tested(arguments));
  }
  set_parting_advice("");

  Pipe result_pipe;
  const auto deliver = [&] { print_result(arguments, study, result); };
  if (ranks == nullptr) result_pipe.attempt(deliver);
  tell_warnings(study, result, warn);
  if (races || out || ranks != nullptr) {
    tell_timing(arguments, study, result, ranks, std::chrono::steady_clock::now() - start);
  }
  if (ranks != nullptr) {
    // Open MPI 5.0.7's launcher moves a half-read line of the result into any message that follows.
    wait_until_messages_are_read();
    result_pipe.attempt(deliver);
  }
  if (trace_pipe.broken() || result_pipe.broken()) return Status::failure;
  return arguments.command == Command::validate ? judge(arguments, result) : Status::done;
}

}  // namespace hashrace::tools
