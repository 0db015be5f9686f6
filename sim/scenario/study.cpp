#include "sim/scenario/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "sim/input/limits.hpp"
#include "sim/input/yaml.hpp"
#include "sim/scenario/defaults.hpp"
#include "sim/scenario/features.hpp"
#include "sim/scenario/hash_powers.hpp"
#include "sim/scenario/idle_keys.hpp"
#include "sim/scenario/migration.hpp"
#include "sim/scenario/presets.hpp"
#include "sim/scenario/public_names.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

bool changes_table(const Axis& axis) {
  return is_within(axis.path, "miners") && !concerns_one_miner(axis.path);
}

class StudyLoader {
 public:
  StudyLoader(const Vocabulary& vocabulary, const Source& source)
      : vocabulary_(vocabulary), source_(source), files_(source.folder) {}

  Study load(std::span<const Override> overrides) {
    root_ = parse_yaml({location_of(source_.file), source_.text}, diagnostics_);
    if (root_->kind != Node::Kind::map) {
      diagnostics_.fail(
          {location_of(source_.file).file, std::max<std::size_t>(1, root_->where.line)}, "miners",
          "missing; a scenario is lines of 'key: value', and needs miners. "
          "'hashrace example three_miners' prints one");
    }
    if (root_->find("format") != nullptr && root_->find("scenario") != nullptr) {
      diagnostics_.fail(root_->find("scenario")->where, "scenario",
                        "this file is a result; to run it again, save this key's value as a file");
    }
    if (is_resolved_format_1(*root_))
      root_ = with_setting(root_, {"format", make_scalar("1", root_->where), root_->where}, keys_,
                           diagnostics_);
    apply_overrides(overrides);
    if (const Node* format = top_level("format"); format != nullptr && format->text == "1")
      files_.read_as_format_1();
    hold_files();
    std::vector<Diagnostic> common_notes = source_.notes;
    std::ranges::copy(diagnostics_.take_notes(), std::back_inserter(common_notes));
    const std::size_t points = point_count(study_.axes);
    for (std::size_t point = 0; point < points; ++point) read_point(point);
    for (const auto& [key, idle] : unused_) {
      if (idle.points == points) diagnostics_.error(idle.first.where, key, idle.first.message);
    }
    diagnostics_.throw_if_errors();
    check_points();
    idle_keys_.note(study_.axes, diagnostics_);
    files_.warn_of_unread(diagnostics_);
    keep_percent_signs(study_.points);
    std::ranges::copy(diagnostics_.take_notes(), std::back_inserter(common_notes));
    for (Scenario& point : study_.points) add_notes(common_notes, point);
    study_.files = files_.paths();
    study_.texts = files_.texts_to_keep(study_.swept_table != nullptr);
    study_.files_digest = files_.digest();
    study_.columns = diagnostics_.columns();
    drop_absolute_paths(study_);
    study_.warnings = source_.warnings;
    std::ranges::copy(diagnostics_.warnings(), std::back_inserter(study_.warnings));
    return std::move(study_);
  }

 private:
  struct Unused {
    Diagnostic first;
    std::size_t points = 0;
  };

  const Node* top_level(std::string_view key) const {
    const Entry* entry = root_->find(key);
    return entry == nullptr ? nullptr : entry->value.get();
  }

  /// Those for single miners wait until a point's table has been read.
  void apply_overrides(std::span<const Override> overrides) {
    std::vector<Setting> settings;
    for (const Override& given : overrides) {
      const Setting& setting =
          settings.emplace_back(parse_setting(given.text, given.origin, keys_, diagnostics_));
      if (concerns_one_miner(setting.path)) {
        for_miners_.push_back(setting);
      } else {
        root_ = with_setting(root_, setting, keys_, diagnostics_);
        if (setting.value->kind == Node::Kind::null) removed_.push_back(setting.path);
      }
    }
    Findings findings{diagnostics_, keys_};
    study_.axes = read_sweep(top_level("sweep"), findings);
    for (const Setting& setting : settings) reconcile_with_sweep(setting);
  }

  void hold_files() {
    for (const Axis& axis : study_.axes) {
      if (!is_within(axis.path, "files")) continue;
      diagnostics_.fail(axis.where, axis.path,
                        "cannot be swept; give each text a name, and sweep the key that names one");
    }
    if (const Entry* files = root_->find("files")) files_.hold(*files, diagnostics_);
  }

  void reconcile_with_sweep(const Setting& setting) {
    if (std::erase_if(study_.axes, [&](const Axis& axis) { return axis.path == setting.path; }) >
        0) {
      diagnostics_.warn(setting.where, setting.path, "is fixed at this value, and so not swept");
    }
    for (const Axis& axis : study_.axes) {
      if (is_within(setting.path, axis.path) ||
          (concerns_one_miner(setting.path) && changes_table(axis))) {
        diagnostics_.error(
            setting.where, setting.path,
            fmt::format("conflicts with the sweep over {}; add it to the sweep instead",
                        axis.path));
      }
    }
  }

  /// Makes the point's settings, those of whole sections before those of their keys.
  NodePtr with_axes(NodePtr root, std::size_t point, bool for_one_miner) {
    std::vector<std::size_t> order(study_.axes.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return study_.axes[i].path.size(); });
    for (const std::size_t i : order) {
      Axis& axis = study_.axes[i];
      if (concerns_one_miner(axis.path) != for_one_miner) continue;
      const NodePtr& value = axis.values[value_index(study_.axes, i, point)];
      root = with_setting(root, {axis.path, value, axis.where}, keys_, diagnostics_, &axis.trail);
    }
    return root;
  }

  NodePtr with_preset_of(std::size_t point, const NodePtr& root) {
    std::vector<std::string> removed = removed_;
    for (std::size_t i = 0; i < study_.axes.size(); ++i) {
      const Axis& axis = study_.axes[i];
      const NodePtr& value = axis.values[value_index(study_.axes, i, point)];
      if (value->kind == Node::Kind::null) removed.push_back(axis.path);
      if (axis.path != "preset") continue;
      const NodePtr named =
          with_setting(root_, {axis.path, value, axis.where}, keys_, diagnostics_);
      if (names_a_chain(*named)) study_.beside_presets = keeping_off(named, removed_, keys_);
    }
    return with_preset(keeping_off(root, removed, keys_), keys_);
  }

  NodePtr with_table_read(const NodePtr& root, Findings& findings) {
    const Entry* entry = root->find("miners");
    if (entry == nullptr || entry->value->kind != Node::Kind::map) return root;
    const Section table(findings, entry->value.get(), "miners", miner_table_keys(), entry->where);
    const NodePtr miners = files_.miners(table, root->find("market") == nullptr);
    if (miners && !miners->items.empty()) findings.table_file = miners->items.front()->where.file;
    return miners ? with_setting(root, {"miners", miners, entry->where}, keys_, diagnostics_)
                  : root;
  }

  /// An entry of a list has a name and a position, so two paths can mean one key.
  void check_spellings(std::vector<Trail> taken) {
    for (const Axis& axis : study_.axes) {
      if (std::ranges::count(taken, axis.trail) > 0) {
        diagnostics_.error(axis.where, axis.path,
                           "is also set under another spelling; keep one of them");
      }
      taken.push_back(axis.trail);
    }
  }

  void read_point(std::size_t point) {
    Findings findings{.diagnostics = diagnostics_, .top_keys = keys_, .files = &files_};
    NodePtr root = with_preset_of(point, with_axes(root_, point, false));
    if (point == 0 && std::ranges::any_of(study_.axes, changes_table) &&
        root->find("miners") != nullptr) {
      study_.swept_table = root->find("miners")->value;
    }
    root = with_table_read(root, findings);
    const NodePtr unset = root;
    std::vector<Trail> overridden(for_miners_.size());
    for (std::size_t i = 0; i < for_miners_.size(); ++i) {
      root = with_setting(root, for_miners_[i], keys_, diagnostics_, &overridden[i]);
    }
    root = with_axes(root, point, true);
    if (point == 0 && !diagnostics_.has_errors()) check_spellings(std::move(overridden));
    // A setting or a cell of a table that was refused is missing from the tree.
    findings.all_read = !diagnostics_.has_errors();
    const Section top(findings, root.get(), "", keys_, root->where);
    Scenario& scenario = study_.points.emplace_back(
        read_scenario(*root, top, source_.default_name, files_, vocabulary_));
    add_notes(diagnostics_.take_notes(), scenario);
    roots_.push_back(root);
    if (!diagnostics_.has_errors() && sets_a_power())
      check_whole(*unset->find("miners")->value, study_.points.front(), top, scenario);
    for (const Diagnostic& idle : findings.unused) {
      ++unused_.try_emplace(idle.key, Unused{idle}).first->second.points;
    }
    // Where all points have one size, a sweep past a limit is refused at its first.
    miners_ += scenario.miner_count;
    links_ += scenario.network.topology ? link_count(*scenario.network.topology) : 0;
    const bool same_size = std::ranges::none_of(study_.axes, [](const Axis& axis) {
      return changes_table(axis) || axis.path.ends_with(".count") ||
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

  bool sets_a_power() const {
    const auto is_power = [](const auto& each) { return each.path.ends_with(".hash_power"); };
    return std::ranges::any_of(for_miners_, is_power) || std::ranges::any_of(study_.axes, is_power);
  }

  /// What can be checked only once all points are read, since their defaults depend on each other.
  void check_points() {
    const StudyDefaults defaults(study_.points);
    for (std::size_t point = 0; point < roots_.size(); ++point) {
      Scenario& scenario = study_.points[point];
      Findings findings{diagnostics_, keys_};
      const Section top(findings, roots_[point].get(), "", keys_, roots_[point]->where);
      defaults.fill_in(scenario);
      check_features(top, scenario);
      defaults.require_keys(top, scenario);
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
  const Source& source_;

  NamedFiles files_;
  Diagnostics diagnostics_;
  NodePtr root_;
  std::vector<NodePtr> roots_;  ///< of each point
  std::vector<Setting> for_miners_;
  std::vector<std::string> removed_;  ///< by the other overrides
  std::map<std::string, Unused> unused_;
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
