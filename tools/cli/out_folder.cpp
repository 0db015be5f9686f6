#include "tools/cli/out_folder.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "sim/analysis/catalogue.hpp"
#include "sim/scenario/resolved.hpp"
#include "sim/show/number_format.hpp"
#include "tools/cli/cli.hpp"
#include "tools/report/report.hpp"

namespace hashrace::tools {
namespace {

std::filesystem::path created_folder(const std::string& name) {
  std::error_code error;
  std::filesystem::create_directories(name, error);
  if (error) throw std::system_error(error, "cannot create the folder " + name);
  return name;
}

/// The path of the first key at which two resolved scenarios differ.
std::string first_difference(const sim::Json& a, const sim::Json& b) {
  const auto within = [](const std::string& key, const std::string& rest) {
    return rest.empty() ? key : key + "." + rest;
  };
  if (a.is_array() && b.is_array() && a.size() == b.size()) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (a[i] != b[i]) return within(std::to_string(i), first_difference(a[i], b[i]));
    }
  }
  if (!a.is_object() || !b.is_object()) return "";
  for (auto entry = a.begin(); entry != a.end(); ++entry) {
    if (!b.contains(entry.key())) return entry.key();
    if (*entry != b[entry.key()])
      return within(entry.key(), first_difference(*entry, b[entry.key()]));
  }
  return a.size() < b.size() ? first_difference(b, a) : "";
}

/// A stored scenario may come from a release that had fewer keys to spell out.
sim::Json as_read_today(const std::string& scenario, const sim::Source& source) {
  try {
    return sim::Json::parse(
        identity_of(sim::load_study({scenario, OutFolder::journal_name, "", source.folder}))
            .scenario);
  } catch (const sim::InputError&) {
    return sim::Json::parse(scenario);  // it names files that are not here
  }
}

std::string work_in(const sim::Journal& journal) {
  return journal.has_reports() && journal.replications() == 0
             ? "part of its search"
             : sim::counted(journal.replications(), "replication");
}

}  // namespace

sim::Identity identity_of(const sim::Study& study) {
  sim::Json scenario = sim::resolved(study);
  scenario.erase("show");    // it changes no count
  scenario.erase("preset");  // its defaults are spelled out
  return {scenario.dump(), study.files_digest};
}

void refuse_obstacle(const std::optional<Obstacle>& obstacle, const char* option) {
  if (!obstacle) return;
  throw sim::InputError(
      sim::location_of(obstacle->path), "",
      fmt::format("{}, and {} would replace it; choose another path, or pass --overwrite",
                  obstacle->why, option));
}

bool OutFolder::resumes_format_1(const Arguments& arguments) {
  const std::filesystem::path path = std::filesystem::path(arguments.out) / journal_name;
  std::error_code unknown;
  if (!arguments.resume || !std::filesystem::exists(path, unknown)) return false;
  const sim::Journal journal(path, /*discard=*/false);
  return journal.identity() &&
         sim::Json::parse(journal.identity()->scenario).value("format", 1) == 1;
}

OutFolder::OutFolder(const Arguments& arguments, const sim::Source& source, const sim::Study& study)
    : study_(study),
      folder_(created_folder(arguments.out)),
      journal_(folder_ / journal_name, arguments.overwrite),
      resuming_(arguments.resume && journal_.identity()),
      overwriting_(arguments.overwrite) {
  if (!journal_.locked()) {
    tell("warning",
         fmt::format("{} is on a file system without flock, so nothing keeps a second run "
                     "from writing it too; make sure that only this one does",
                     arguments.out));
  }
  if (resuming_) {
    check_same_study(source);
  } else if (arguments.resume) {
    tell("note", fmt::format("{} holds no run to resume, so this one starts from the beginning",
                             arguments.out));
  } else if (journal_.unfinished()) {
    throw sim::InputError(
        sim::location_of(arguments.out), "",
        fmt::format("holds an unfinished run with {} done; continue it with run "
                    "--resume, discard it with --overwrite, or choose another --out",
                    work_in(journal_)));
  }
  if (overwriting_) return;
  refuse_obstacle(obstacle_to_result(folder_, study.points.front().name,
                                     arguments.command != Command::solve, resuming_),
                  "--out");
}

void OutFolder::check_same_study(const sim::Source& source) const {
  const sim::Identity& stored = *journal_.identity();
  const sim::Identity ours = identity_of(study_);
  if (stored == ours) return;
  const sim::Json theirs = as_read_today(stored.scenario, source);
  std::string difference = "an input file has changed";
  if (theirs.dump() != ours.scenario) {
    const std::string key = first_difference(sim::Json::parse(ours.scenario), theirs);
    difference = fmt::format("its scenario differs at {}", key.empty() ? "sweep" : key);
  } else if (stored.files_digest == ours.files_digest) {
    return;
  }
  throw sim::InputError(sim::location_of(folder_), "",
                        fmt::format("holds another run: {}; resume with the original scenario, "
                                    "seed and files, or choose another --out",
                                    difference));
}

sim::Journal& OutFolder::begin_run() {
  set_parting_advice(
      fmt::format("the finished replications are saved in {}; to go on, repeat the "
                  "command with --resume{}",
                  folder_.string(), overwriting_ ? " in place of --overwrite" : ""));
  if (resuming_) {
    tell("note", fmt::format("resuming with {} done{}", work_in(journal_),
                             journal_.torn() ? "; a torn record was dropped" : ""));
  } else {
    journal_.restart(identity_of(study_));
  }
  return journal_;
}

void OutFolder::write(const sim::StudyResult& result, const sim::VerdictKind* tested) {
  ResultFiles files(folder_);
  write_json(study_, result, files.json.sink());
  write_csv(study_, result, files.csv.sink());
  write_report(study_, result, files.report.sink(), tested);
  files.commit();
  if (!result.verdicts.empty()) {
    journal_.mark_finished();
  } else {
    journal_.restart(std::nullopt);  // solve leaves nothing to resume
  }
  set_parting_advice("");
}

}  // namespace hashrace::tools
