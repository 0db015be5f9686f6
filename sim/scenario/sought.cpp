#include "sim/scenario/sought.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hashrace::sim {
namespace {

/// Those of the keys with this name, where NAME stands for an entry of a list.
void add_paths_to(std::string_view name, const KeySet& set, const std::string& above,
                  std::vector<std::string>& paths) {
  for (const Key& key : set.keys) {
    const std::string path = above + std::string(key.name);
    if (key.name == name) paths.push_back(path);
    if (key.by_name) continue;
    if (key.items != nullptr && key.items->find("name") != nullptr) {
      add_paths_to(name, *key.items, path + ".NAME.", paths);
    } else if (key.items == nullptr && key.section != nullptr) {
      add_paths_to(name, *key.section, path + ".", paths);
    }
  }
}

std::string why_not_sought(const std::string& path, const Node& root, const KeySet& top) {
  const Key* key = key_at(path, top);
  if (key == nullptr) {
    std::vector<std::string> meant;
    add_paths_to(path.substr(path.rfind('.') + 1), top, "", meant);
    return meant.empty() ? "is no key; write a whole path, such as network.base_delay"
                         : fmt::format("is no key; write {}", fmt::join(meant, " or "));
  }
  if (key->domain.quantity < Quantity::count || key->is_list)
    return "takes no single number; to compare its values, list them under sweep";
  constexpr auto of_the_run = keys::names("seed", "format", "simulation.replications",
                                          "simulation.max_replications", "simulation.precision");
  if (is_within(path, "find") || std::ranges::count(of_the_run, path) > 0)
    return "is no part of the race; choose another key";
  if (concerns_source_of_miners(root, path))
    return "belongs to a table; name one of its miners, or all miners with miners.*";
  return "";
}

}  // namespace

std::optional<Axis> sought_axis(const Node& root, std::span<const Axis> axes,
                                std::span<const Setting> overrides, Findings& findings) {
  Diagnostics& diagnostics = findings.diagnostics;
  for (const Axis& axis : axes) {
    if (axis.path == "find" || axis.path == "find.key" || is_within(axis.path, "find.between"))
      diagnostics.fail(axis.where, axis.path, "cannot be swept; give it one value for all points");
  }
  const Entry* section = root.find("find");
  const Entry* key = section != nullptr ? section->value->find("key") : nullptr;
  const Entry* ends = section != nullptr ? section->value->find("between") : nullptr;
  // Reading the section reports what it lacks.
  if (key == nullptr || ends == nullptr || key->value->text.empty()) return std::nullopt;
  const std::string& path = key->value->text;
  const auto refuse = [&](const std::string& words) {
    diagnostics.fail(key->where, "find.key", quote(path) + " " + words);
  };
  if (const std::string why = why_not_sought(path, root, findings.top_keys); !why.empty())
    refuse(why);
  if (std::ranges::count(axes, path, &Axis::path) > 0) refuse("is also swept; keep one of the two");
  for (const Setting& setting : overrides) {
    if (setting.path != path || setting.value->kind == Node::Kind::null) continue;
    diagnostics.fail(setting.where, path,
                     "is what find seeks; to run at this value instead, also set find=null");
  }
  const std::vector<NodePtr>& values = ends->value->items;
  if (values.size() != 2 || values[0]->text.empty() || values[1]->text.empty()) {
    diagnostics.fail(ends->where, "find.between",
                     "expected the least and the greatest value to try, as in [0s, 10s]");
  }
  return Axis{path, ends->where, values};
}

}  // namespace hashrace::sim
