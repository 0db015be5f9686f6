#include "sim/scenario/study_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "sim/scenario/miner_tables.hpp"
#include "sim/scenario/presets.hpp"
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

void check_providers_apart(std::span<const Setting> settings, std::span<const Axis> axes,
                           Diagnostics& diagnostics) {
  for (const Axis& axis : axes) {
    const auto check = [&](const auto& other) {
      if (!meet_in_a_provider(axis.path, other.path)) return;
      diagnostics.error(other.where, other.path,
                        fmt::format("is also set by {}; keep one of them", axis.path));
    };
    std::ranges::for_each(settings, check);
    std::ranges::for_each(axes, check);
  }
}

void refuse_beside(const Setting& setting, const Axis& axis, Diagnostics& diagnostics) {
  diagnostics.error(
      setting.where, setting.path,
      fmt::format("conflicts with the sweep over {}; add it to the sweep instead", axis.path));
}

void reconcile_with_sweep(const Node& root, const Setting& setting, std::vector<Axis>& axes,
                          Diagnostics& diagnostics) {
  if (std::erase_if(axes, [&](const Axis& axis) { return axis.path == setting.path; }) > 0)
    diagnostics.warn(setting.where, setting.path, "is fixed at this value, and so not swept");
  for (const Axis& axis : axes) {
    if (is_within(setting.path, axis.path) ||
        (stage_of(root, setting.path) != Stage::before_tables && axis.changes_table))
      refuse_beside(setting, axis, diagnostics);
  }
}

class TreeMaker {
 public:
  TreeMaker(const StudySettings& settings, Study& study, Findings& findings)
      : settings_(settings),
        study_(study),
        findings_(findings),
        overridden_(settings.for_miners.size()) {}

  PointTree make(std::size_t point) {
    NodePtr root = with_preset_of(point, with_stage(settings_.root, point, Stage::before_tables));
    ListedMiners listed;
    if (const Entry* miners = root->find("miners")) {
      if (point == 0 && sweeps_table()) study_.swept_table = miners->value;
      listed = list_miners(*miners, root->find("market") == nullptr, unknown_rows(), findings_);
      if (listed.list->kind == Node::Kind::list)
        root = with_setting(root, {"miners", listed.list, miners->where}, keys_, diagnostics_);
    }
    root = with_stage(with_stage(root, point, Stage::every_miner), point, Stage::one_miner);
    if (diagnostics_.has_errors() || !listed.list)
      return {root, listed.list, listed.splits_by_default};
    if (point == 0) check_spellings();
    for (std::size_t i = 0; i < settings_.for_miners.size(); ++i)
      check_position(settings_.for_miners[i].path, settings_.for_miners[i].where, overridden_[i],
                     listed);
    for (std::size_t i = 0; i < study_.axes.size(); ++i) {
      Axis& axis = study_.axes[i];
      Trail& trail = axis.trails.back();
      check_position(axis.path, axis.where, trail, listed);
      if (trail.size() > 1 && (concerns_every_miner(axis.path) || axis.changes_table)) {
        trail = trail_to_holder(*root->find("miners")->value,
                                axis.values[value_index(study_.axes, i, point)], trail);
      }
    }
    return {root, listed.list, listed.splits_by_default};
  }

 private:
  bool sweeps_table() const { return std::ranges::any_of(study_.axes, &Axis::changes_table); }

  /// Makes a stage's overrides and then its axes, those of whole sections before those of their
  /// keys.
  NodePtr with_stage(NodePtr root, std::size_t point, Stage stage) {
    for (std::size_t i = 0; i < settings_.for_miners.size(); ++i) {
      if (stage == (concerns_every_miner(settings_.for_miners[i].path) ? Stage::every_miner
                                                                       : Stage::one_miner))
        root = with_setting(root, settings_.for_miners[i], keys_, diagnostics_, &overridden_[i]);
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
    std::vector<std::string> removed = settings_.removed;
    for (std::size_t i = 0; i < study_.axes.size(); ++i) {
      const Axis& axis = study_.axes[i];
      const NodePtr& value = axis.values[value_index(study_.axes, i, point)];
      if (value->kind == Node::Kind::null) removed.push_back(axis.path);
      if (axis.path != "preset") continue;
      const NodePtr named =
          with_setting(settings_.root, {axis.path, value, axis.where}, keys_, diagnostics_);
      if (names_a_chain(*named))
        study_.beside_presets = keeping_off(named, settings_.removed, keys_);
    }
    return with_preset(keeping_off(root, removed, keys_), keys_);
  }

  /// An earlier release stored the name of a table only if its sweep changed that table.
  UnknownRows unknown_rows() const {
    const std::string_view format = settings_.format();
    const bool is_stored = format == "1" || (format == "2" && sweeps_table());
    return is_stored ? UnknownRows::as_stored : UnknownRows::split;
  }

  /// An entry of a list has a name and a position, so two paths can mean one key.
  void check_spellings() {
    std::vector<Trail> taken;
    for (std::size_t i = 0; i < settings_.for_miners.size(); ++i) {
      if (concerns_every_miner(settings_.for_miners[i].path)) continue;
      taken.push_back(overridden_[i]);
      for (const Axis& axis : study_.axes) {
        if (concerns_every_miner(axis.path) && meet_in_a_miner(overridden_[i], axis.trails[0]))
          refuse_beside(settings_.for_miners[i], axis, diagnostics_);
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
        stage_of(*settings_.root, path) != Stage::one_miner ||
        is_within(path, "miners." + miner_name(*listed.list->items[*index], *index)))
      return;
    diagnostics_.error(where, path,
                       "a position after a table may count entries or rows; use the miner's name");
  }

  const StudySettings& settings_;
  Study& study_;
  Findings& findings_;
  Diagnostics& diagnostics_ = findings_.diagnostics;
  const KeySet& keys_ = findings_.top_keys;
  std::vector<Trail> overridden_;  ///< by each of the settings for miners
};

}  // namespace

std::string_view StudySettings::format() const {
  const Entry* entry = root->find("format");
  return entry == nullptr ? std::string_view() : entry->value->text;
}

bool StudySettings::sets_a_power(std::span<const Axis> axes) const {
  const auto is_power = [](const auto& each) { return each.path.ends_with(".hash_power"); };
  return std::ranges::any_of(for_miners, is_power) || std::ranges::any_of(axes, is_power);
}

StudySettings apply_overrides(NodePtr root, std::span<const Override> overrides,
                              std::vector<Axis>& axes, Findings& findings) {
  Diagnostics& diagnostics = findings.diagnostics;
  StudySettings made{.root = std::move(root)};
  std::vector<Setting> settings;
  for (const Override& given : overrides) {
    const Setting& setting = settings.emplace_back(
        parse_setting(given.text, given.origin, findings.top_keys, diagnostics));
    if (stage_of(*made.root, setting.path) != Stage::before_tables) {
      made.for_miners.push_back(setting);
    } else {
      made.root = with_setting(made.root, setting, findings.top_keys, diagnostics);
      if (setting.value->kind == Node::Kind::null) made.removed.push_back(setting.path);
    }
  }
  const Entry* sweep = made.root->find("sweep");
  axes = read_sweep(sweep == nullptr ? nullptr : sweep->value.get(), findings);
  for (Axis& axis : axes)
    axis.changes_table = concerns_source_of_miners(*made.root, axis.path) || changes_series(axis);
  for (const Setting& setting : settings)
    reconcile_with_sweep(*made.root, setting, axes, diagnostics);
  if (const auto sought = sought_axis(*made.root, axes, settings, findings)) {
    axes.push_back(*sought);
    made.seeks = true;
  }
  check_providers_apart(settings, axes, diagnostics);
  return made;
}

PointTree tree_of(const StudySettings& settings, std::size_t point, Study& study,
                  Findings& findings) {
  return TreeMaker(settings, study, findings).make(point);
}

}  // namespace hashrace::sim
