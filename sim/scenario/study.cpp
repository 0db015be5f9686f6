#include "sim/scenario/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "sim/input/limits.hpp"
#include "sim/input/yaml.hpp"
#include "sim/scenario/cover.hpp"
#include "sim/scenario/defaults.hpp"
#include "sim/scenario/features.hpp"
#include "sim/scenario/hash_powers.hpp"
#include "sim/scenario/idle_keys.hpp"
#include "sim/scenario/migration.hpp"
#include "sim/scenario/miner_tables.hpp"
#include "sim/scenario/presets.hpp"
#include "sim/scenario/public_names.hpp"
#include "sim/scenario/reader.hpp"
#include "sim/scenario/series_schedules.hpp"
#include "sim/scenario/sought.hpp"

namespace hashrace::sim {
namespace {

/// Settings are made in this order, and the miners' tables are read after the first stage.
enum class Stage { before_tables, every_miner, one_miner };

Stage stage_of(const Node& root, std::string_view path) {
  if (!concerns_one_miner(path) || concerns_source_of_miners(root, path))
    return Stage::before_tables;
  return concerns_every_miner(path) ? Stage::every_miner : Stage::one_miner;
}

/// For a value that went to many miners: the trail to one that has kept it, or else to nowhere.
Trail trail_to_holder(const Node& miners, const NodePtr& value, Trail trail) {
  if (!std::holds_alternative<std::size_t>(trail[1]))
    trail.insert(trail.begin() + 1, std::size_t{});
  for (std::size_t i = 0; i < miners.items.size(); ++i) {
    const Node* node = miners.items[i].get();
    for (const auto& step : std::span(trail).subspan(2)) {
      if (const auto* index = std::get_if<std::size_t>(&step)) {
        node = *index < node->items.size() ? node->items[*index].get() : nullptr;
      } else {
        const Entry* entry = node->find(std::get<std::string>(step));
        node = entry != nullptr ? entry->value.get() : nullptr;
      }
      if (node == nullptr) break;
    }
    trail[1] = i;
    if (node == value.get()) return trail;
  }
  return {"miners", "*"};
}

/// Whether two trails into miners would overlap if they were into the same one.
bool meet_in_a_miner(const Trail& one, const Trail& other) {
  const std::size_t shared = std::min(one.size(), other.size());
  return shared >= 2 && std::ranges::equal(std::span(one).subspan(2, shared - 2),
                                           std::span(other).subspan(2, shared - 2));
}

/// Whether an axis over every provider, and another path, would set the same key of one.
bool meet_in_a_provider(std::string_view axis, std::string_view other) {
  if (provider_in(axis) != "*" || other == axis || !other.starts_with("market.providers."))
    return false;
  return provider_in(other).empty() || other.ends_with(axis.substr(axis.rfind('.')));
}

class StudyLoader {
 public:
  StudyLoader(const Vocabulary& vocabulary, Source source)
      : vocabulary_(vocabulary), source_(std::move(source)), files_(source_.folder) {}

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
    Study study = seeks_ ? without_sought_axis() : std::move(study_);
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

  const Node* top_level(std::string_view key) const {
    const Entry* entry = root_->find(key);
    return entry == nullptr ? nullptr : entry->value.get();
  }

  bool sweeps_table() const { return std::ranges::any_of(study_.axes, &Axis::changes_table); }

  /// Those for miners wait until a point's table has been read.
  void apply_overrides(std::span<const Override> overrides) {
    std::vector<Setting> settings;
    for (const Override& given : overrides) {
      const Setting& setting =
          settings.emplace_back(parse_setting(given.text, given.origin, keys_, diagnostics_));
      if (stage_of(*root_, setting.path) != Stage::before_tables) {
        for_miners_.push_back(setting);
      } else {
        root_ = with_setting(root_, setting, keys_, diagnostics_);
        if (setting.value->kind == Node::Kind::null) removed_.push_back(setting.path);
      }
    }
    Findings findings{diagnostics_, keys_};
    study_.axes = read_sweep(top_level("sweep"), findings);
    for (Axis& axis : study_.axes)
      axis.changes_table = concerns_source_of_miners(*root_, axis.path) || changes_series(axis);
    for (const Setting& setting : settings) reconcile_with_sweep(setting);
    if (const auto sought = sought_axis(*root_, study_.axes, settings, findings)) {
      study_.axes.push_back(*sought);
      seeks_ = true;
    }
    for (const Axis& axis : study_.axes) {
      const auto check = [&](const auto& other) {
        if (!meet_in_a_provider(axis.path, other.path)) return;
        diagnostics_.error(other.where, other.path,
                           fmt::format("is also set by {}; keep one of them", axis.path));
      };
      std::ranges::for_each(settings, check);
      std::ranges::for_each(study_.axes, check);
    }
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
          (stage_of(*root_, setting.path) != Stage::before_tables && axis.changes_table))
        refuse_beside(setting, axis);
    }
  }

  void refuse_beside(const Setting& setting, const Axis& axis) {
    diagnostics_.error(
        setting.where, setting.path,
        fmt::format("conflicts with the sweep over {}; add it to the sweep instead", axis.path));
  }

  /// Makes a stage's overrides and then its axes, those of whole sections before those of their
  /// keys.
  NodePtr with_stage(NodePtr root, std::size_t point, Stage stage) {
    for (std::size_t i = 0; i < for_miners_.size(); ++i) {
      if (stage ==
          (concerns_every_miner(for_miners_[i].path) ? Stage::every_miner : Stage::one_miner))
        root = with_setting(root, for_miners_[i], keys_, diagnostics_, &overridden_[i]);
    }
    std::vector<std::size_t> order(study_.axes.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return study_.axes[i].path.size(); });
    for (const std::size_t i : order) {
      Axis& axis = study_.axes[i];
      if (axis.trails.size() > point || stage_of(*root, axis.path) > stage) continue;
      const NodePtr& value = axis.values[value_index(study_.axes, i, point)];
      root = with_setting(root, {axis.path, value, axis.where}, keys_, diagnostics_,
                          &axis.trails.emplace_back());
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

  /// An earlier release stored the name of a table only if its sweep changed that table.
  UnknownRows unknown_rows() const {
    const Node* format = top_level("format");
    const bool is_stored =
        format != nullptr && (format->text == "1" || (format->text == "2" && sweeps_table()));
    return is_stored ? UnknownRows::as_stored : UnknownRows::split;
  }

  /// An entry of a list has a name and a position, so two paths can mean one key.
  void check_spellings() {
    std::vector<Trail> taken;
    for (std::size_t i = 0; i < for_miners_.size(); ++i) {
      if (concerns_every_miner(for_miners_[i].path)) continue;
      taken.push_back(overridden_[i]);
      for (const Axis& axis : study_.axes) {
        if (concerns_every_miner(axis.path) && meet_in_a_miner(overridden_[i], axis.trails[0]))
          refuse_beside(for_miners_[i], axis);
      }
    }
    for (const Axis& axis : study_.axes) {
      if (concerns_every_miner(axis.path) || axis.changes_table) continue;
      if (std::ranges::count(taken, axis.trails[0]) > 0) {
        diagnostics_.error(axis.where, axis.path,
                           "is also set under another spelling; keep one of them");
      }
      taken.push_back(axis.trails[0]);
    }
  }

  /// Past a table, a position could count the entries or the rows.
  void check_position(const std::string& path, const Location& where, const Trail& trail,
                      const ListedMiners& listed) {
    const auto* index = trail.size() > 1 ? std::get_if<std::size_t>(&trail[1]) : nullptr;
    if (index == nullptr || !listed.first_row || *index < *listed.first_row ||
        stage_of(*root_, path) != Stage::one_miner ||
        is_within(path, "miners." + miner_name(*listed.list->items[*index], *index)))
      return;
    diagnostics_.error(where, path,
                       "a position after a table may count entries or rows; use the miner's name");
  }

  /// The tree with the point's settings made and its tables read; and its miners before those
  /// settings.
  std::pair<NodePtr, NodePtr> tree_of(std::size_t point, Findings& findings) {
    overridden_.resize(for_miners_.size());
    NodePtr root = with_preset_of(point, with_stage(root_, point, Stage::before_tables));
    ListedMiners listed;
    if (const Entry* miners = root->find("miners")) {
      if (point == 0 && sweeps_table()) study_.swept_table = miners->value;
      listed = list_miners(*miners, root->find("market") == nullptr, unknown_rows(), findings);
      splits_by_default_ |= listed.splits_by_default;
      if (listed.list->kind == Node::Kind::list)
        root = with_setting(root, {"miners", listed.list, miners->where}, keys_, diagnostics_);
    }
    root = with_stage(with_stage(root, point, Stage::every_miner), point, Stage::one_miner);
    if (diagnostics_.has_errors() || !listed.list) return {root, listed.list};
    if (point == 0) check_spellings();
    for (std::size_t i = 0; i < for_miners_.size(); ++i)
      check_position(for_miners_[i].path, for_miners_[i].where, overridden_[i], listed);
    for (std::size_t i = 0; i < study_.axes.size(); ++i) {
      Axis& axis = study_.axes[i];
      Trail& trail = axis.trails.back();
      check_position(axis.path, axis.where, trail, listed);
      if (trail.size() > 1 && (concerns_every_miner(axis.path) || axis.changes_table)) {
        trail = trail_to_holder(*root->find("miners")->value,
                                axis.values[value_index(study_.axes, i, point)], trail);
      }
    }
    return {root, listed.list};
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
    const auto [with_tables, unset] = tree_of(point, findings);
    const NodePtr root = with_series(with_tables, findings);
    // A setting or a cell of a table that was refused is missing from the tree.
    findings.all_read = !diagnostics_.has_errors();
    const Section top(findings, root.get(), "", keys_, root->where);
    Scenario& scenario = study_.points.emplace_back(
        read_scenario(*root, top, source_.default_name, files_, vocabulary_));
    add_notes(diagnostics_.take_notes(), scenario);
    roots_.push_back(root);
    if (!diagnostics_.has_errors() && sets_a_power())
      check_whole(*unset, study_.points.front(), top, scenario);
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

  bool sets_a_power() const {
    const auto is_power = [](const auto& each) { return each.path.ends_with(".hash_power"); };
    return std::ranges::any_of(for_miners_, is_power) || std::ranges::any_of(study_.axes, is_power);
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
  NodePtr root_;
  std::vector<NodePtr> roots_;       ///< of each point
  std::vector<double> series_ends_;  ///< likewise; 0 where it has none
  double longest_series_ = 0;
  std::vector<Setting> for_miners_;
  std::vector<Trail> overridden_;  ///< by each of those
  bool splits_by_default_ = false;
  std::vector<std::string> removed_;  ///< by the other overrides
  std::map<std::string, Unused> unused_;
  std::vector<Diagnostic> common_notes_;
  std::optional<StudyDefaults> defaults_;
  bool seeks_ = false;  ///< the last axis is the sought key's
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
