#include "sim/scenario/study.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sim/input/limits.hpp"
#include "sim/input/yaml.hpp"
#include "sim/scenario/cover.hpp"
#include "sim/scenario/defaults.hpp"
#include "sim/scenario/features.hpp"
#include "sim/scenario/hash_powers.hpp"
#include "sim/scenario/idle_keys.hpp"
#include "sim/scenario/migration.hpp"
#include "sim/scenario/miner_tables.hpp"
#include "sim/scenario/public_names.hpp"
#include "sim/scenario/reader.hpp"
#include "sim/scenario/series_schedules.hpp"
#include "sim/scenario/sought.hpp"
#include "sim/scenario/study_settings.hpp"

namespace hashrace::sim {
namespace {

class StudyLoader {
 public:
  StudyLoader(const Vocabulary& vocabulary, Source source)
      : vocabulary_(vocabulary), source_(std::move(source)), files_(source_.folder) {}

  Study load(std::span<const Override> overrides) {
    NodePtr root = parse_yaml({location_of(source_.file), source_.text}, diagnostics_);
    if (root->kind != Node::Kind::map) {
      diagnostics_.fail(
          {location_of(source_.file).file, std::max<std::size_t>(1, root->where.line)}, "miners",
          "missing; a scenario is lines of 'key: value', and needs miners. "
          "'hashrace example three_miners' prints one");
    }
    if (root->find("format") != nullptr && root->find("scenario") != nullptr) {
      diagnostics_.fail(root->find("scenario")->where, "scenario",
                        "this file is a result; to run it again, save this key's value as a file");
    }
    if (is_resolved_format_1(*root))
      root = with_setting(root, {"format", make_scalar("1", root->where), root->where}, keys_,
                          diagnostics_);
    Findings findings{diagnostics_, keys_};
    settings_ = apply_overrides(root, overrides, study_.axes, findings);
    if (settings_.format() == "1") files_.read_as_format_1();
    hold_files();
    common_notes_ = source_.notes;
    std::ranges::copy(diagnostics_.take_notes(), std::back_inserter(common_notes_));
    const std::size_t points = point_count(study_.axes);
    for (std::size_t point = 0; point < points; ++point) read_point(point);
    for (const auto& [key, idle] : unused_) {
      if (idle.points == points) diagnostics_.error(idle.first.where, key, idle.first.message);
    }
    diagnostics_.throw_if_errors();
    defaults_.emplace(study_.points);
    check_points();
    idle_keys_.note(study_.axes, diagnostics_);
    files_.warn_of_unread(diagnostics_);
    keep_percent_signs(study_.points);
    std::ranges::copy(diagnostics_.take_notes(), std::back_inserter(common_notes_));
    for (Scenario& point : study_.points) {
      add_notes(common_notes_, point);
      if (study_.swept_table && splits_by_default_) point.format = splitting_format;
    }
    study_.files = files_.paths();
    study_.texts = files_.texts_to_keep(study_.swept_table != nullptr);
    study_.files_digest = files_.digest();
    study_.columns = diagnostics_.columns();
    study_.warnings = source_.warnings;
    std::ranges::copy(diagnostics_.warnings(), std::back_inserter(study_.warnings));
    Study study = settings_.seeks ? without_sought_axis() : std::move(study_);
    drop_absolute_paths(study);
    return study;
  }

 private:
  struct Unused {
    Diagnostic first;
    std::size_t points = 0;
  };

  /// Each pair of points becomes one, which this loader can read again.
  Study without_sought_axis() {
    std::vector<Scenario> ends = std::exchange(study_.points, {});
    Study study = study_;
    study.axes.pop_back();
    for (std::size_t point = 0; 2 * point < ends.size(); ++point) {
      study.points.emplace_back(ends[2 * point]).sought = std::make_shared<const Sought>(
          Sought{study_.axes.back().path, point, {ends[2 * point], ends[2 * point + 1]}});
      // A hash power of 0 has no unit.
      study.points.back().writes_percent_signs |= ends[2 * point + 1].writes_percent_signs;
      for (Axis& axis : study.axes) axis.trails[point] = axis.trails[2 * point];
    }
    for (Axis& axis : study.axes) axis.trails.resize(study.points.size());
    for (Axis& axis : study_.axes) axis.trails.clear();
    roots_.clear();
    series_ends_.clear();
    diagnostics_ = {};
    miners_ = links_ = 0;
    study.read_again = [loader = std::make_shared<const StudyLoader>(*this)](
                           const Scenario& point, const std::string& value) {
      return StudyLoader(*loader).read_again(point, value);
    };
    return study;
  }

  Scenario read_again(const Scenario& before, const std::string& value) {
    const std::size_t point = 2 * before.sought->point;
    study_.axes.back().values[0] = make_scalar(value, study_.axes.back().where);
    for (Axis& axis : study_.axes) axis.trails.resize(point);
    read_point(point);
    diagnostics_.throw_if_errors();
    check_points();
    drop_absolute_paths(study_);
    Scenario& scenario = study_.points.front();
    add_notes(common_notes_, scenario);
    scenario.format = before.format;
    scenario.writes_percent_signs = before.writes_percent_signs;
    scenario.sought = before.sought;
    return std::move(scenario);
  }

  void hold_files() {
    for (const Axis& axis : study_.axes) {
      if (!is_within(axis.path, "files")) continue;
      diagnostics_.fail(axis.where, axis.path,
                        "cannot be swept; give each text a name, and sweep the key that names one");
    }
    if (const Entry* files = settings_.root->find("files")) files_.hold(*files, diagnostics_);
  }

  NodePtr with_series(const NodePtr& root, Findings& findings) {
    const Entry* miners = root->find("miners");
    double& end = series_ends_.emplace_back();
    if (miners == nullptr || root->find("market") != nullptr) return root;
    const ScheduledMiners read = with_series_read(miners->value, findings);
    end = read.end;
    longest_series_ = std::max(longest_series_, end);
    if (read.list == miners->value) return root;
    return with_setting(root, {"miners", read.list, miners->where}, keys_, diagnostics_);
  }

  void read_point(std::size_t point) {
    Findings findings{.diagnostics = diagnostics_, .top_keys = keys_, .files = &files_};
    const PointTree tree = tree_of(settings_, point, study_, findings);
    splits_by_default_ |= tree.splits_by_default;
    const NodePtr root = with_series(tree.root, findings);
    // A setting or a cell of a table that was refused is missing from the tree.
    findings.all_read = !diagnostics_.has_errors();
    const Section top(findings, root.get(), "", keys_, root->where);
    Scenario& scenario = study_.points.emplace_back(
        read_scenario(*root, top, source_.default_name, files_, vocabulary_));
    add_notes(diagnostics_.take_notes(), scenario);
    roots_.push_back(root);
    if (!diagnostics_.has_errors() && settings_.sets_a_power(study_.axes))
      check_whole(*tree.listed_miners, study_.points.front(), top, scenario);
    for (const Diagnostic& idle : findings.unused) {
      ++unused_.try_emplace(idle.key, Unused{idle}).first->second.points;
    }
    // Where all points have one size, a sweep past a limit is refused at its first.
    miners_ += scenario.miner_count;
    links_ += scenario.network.topology ? link_count(*scenario.network.topology) : 0;
    const bool same_size = std::ranges::none_of(study_.axes, [](const Axis& axis) {
      return axis.changes_table || axis.path.ends_with(".count") || axis.path.ends_with(".split") ||
             is_within(axis.path, "network");
    });
    const std::size_t copies = same_size && point == 0 ? point_count(study_.axes) : 1;
    if (study_.is_sweep() &&
        (miners_ * copies > limits::sweep_miners || links_ * copies > limits::sweep_links)) {
      diagnostics_.fail(top.where("sweep"), "sweep",
                        fmt::format("its points together pass the limit of {} miners or {} links; "
                                    "split it into several runs",
                                    limits::sweep_miners, limits::sweep_links));
    }
  }

  /// What can be checked only once all points are read, since their defaults depend on each other.
  void check_points() {
    for (std::size_t point = 0; point < roots_.size(); ++point) {
      Scenario& scenario = study_.points[point];
      Findings findings{diagnostics_, keys_};
      const Section top(findings, roots_[point].get(), "", keys_, roots_[point]->where);
      defaults_->fill_in(scenario);
      // A point without a series runs as long as those that it is compared with.
      cover_time(top.section("simulation"),
                 series_ends_[point] > 0 ? series_ends_[point] : longest_series_, scenario);
      check_features(top, scenario);
      defaults_->require_keys(top, scenario);
      add_notes(diagnostics_.take_notes(), scenario);
      idle_keys_.look_at(top, scenario);
    }
    diagnostics_.throw_if_errors();
  }

  /// A result names no place in the scenario, and other files without their folders.
  void add_notes(std::span<const Diagnostic> notes, Scenario& point) const {
    std::unordered_set<std::string> seen;
    for (const Diagnostic& note : notes) {
      Location place;
      if (note.where.file &&
          std::ranges::count(files_.paths(), std::filesystem::path(*note.where.file)) > 0) {
        place = location_of(std::filesystem::path(*note.where.file).filename().string());
        place.line = note.where.line;
      }
      if (!seen.insert(to_string(note)).second) continue;
      point.notes.push_back({to_string(note), to_string({place, note.key, note.message})});
    }
  }

  const Vocabulary& vocabulary_;
  const KeySet& keys_ = vocabulary_.keys;
  Source source_;

  NamedFiles files_;
  Diagnostics diagnostics_;
  StudySettings settings_;
  std::vector<NodePtr> roots_;       ///< of each point
  std::vector<double> series_ends_;  ///< likewise; 0 where it has none
  double longest_series_ = 0;
  bool splits_by_default_ = false;
  std::map<std::string, Unused> unused_;
  std::vector<Diagnostic> common_notes_;
  std::optional<StudyDefaults> defaults_;
  IdleKeys idle_keys_;
  std::size_t miners_ = 0;
  std::size_t links_ = 0;
  Study study_;
};

}  // namespace

std::string Study::describe_value(std::size_t axis, std::size_t point) const {
  const std::size_t index = value_index(axes, axis, point);
  const Node& value = *axes[axis].values[index];
  if (value.kind == Node::Kind::null) return "null";
  return value.kind == Node::Kind::scalar ? value.text : fmt::format("#{}", index + 1);
}

Source read_source(const std::filesystem::path& path) {
  Diagnostics diagnostics;
  Text text = read_text(path, diagnostics);
  diagnostics.throw_if_errors();
  return {std::move(text.content),
          *text.origin.file,
          path == "-" ? "scenario" : printable(path.stem().string()),
          path.parent_path(),
          diagnostics.warnings(),
          diagnostics.notes()};
}

Source source_from_text(std::string_view text, std::optional<std::filesystem::path> folder) {
  Diagnostics diagnostics;
  const std::string name = "scenario";
  Text decoded = decode_text(std::string(text), name, diagnostics);
  diagnostics.throw_if_errors();
  return {std::move(decoded.content), name, name, std::move(folder), diagnostics.warnings(),
          diagnostics.notes()};
}

Study read_study(const Vocabulary& vocabulary, const Source& source,
                 std::span<const Override> overrides) {
  return StudyLoader(vocabulary, source).load(overrides);
}

}  // namespace hashrace::sim
