#include "sim/scenario/public_names.hpp"

#include <set>
#include <utility>

namespace hashrace::sim {
namespace {

bool names_a_file(std::string_view key) {
  const std::string_view last = key.substr(key.rfind('.') + 1);
  return last == "file" || last == "policy";
}

/// A copy of the value of `key`, after `visit` has had each name of a file in it.
NodePtr with_names(const NodePtr& node, std::string_view key, const auto& visit) {
  Node copy = *node;
  if (copy.kind == Node::Kind::scalar && names_a_file(key)) visit(copy.text);
  for (NodePtr& item : copy.items) item = with_names(item, key, visit);
  for (Entry& entry : copy.entries) entry.value = with_names(entry.value, entry.key, visit);
  return std::make_shared<const Node>(std::move(copy));
}

void for_each_name(Study& study, const auto& visit) {
  for (Scenario& point : study.points) {
    if (point.network.topology) visit(point.network.topology->file);
    for (MinerGroup& group : point.groups) visit(group.policy);
  }
  for (Axis& axis : study.axes) {
    for (NodePtr& value : axis.values) value = with_names(value, axis.path, visit);
  }
  if (study.swept_table) study.swept_table = with_names(study.swept_table, "miners", visit);
  for (auto& [name, text] : std::exchange(study.texts, {})) {
    std::string new_name = name;
    visit(new_name);
    study.texts[new_name] = std::move(text);
  }
}

}  // namespace

void drop_absolute_paths(Study& study) {
  std::set<std::string> names;
  for_each_name(study, [&](const std::string& name) { names.insert(name); });
  std::map<std::string, std::string> shortened;
  for (const std::string& name : names) {
    if (!name.starts_with('/')) continue;
    const auto is_shared = [&](std::string_view tail) {  // which starts with a slash
      return std::ranges::any_of(names, [&](const std::string& other) {
        return other != name && (other.ends_with(tail) || other == tail.substr(1));
      });
    };
    std::size_t slash = name.rfind('/');
    while (slash > 0 && is_shared(std::string_view(name).substr(slash)))
      slash = name.rfind('/', slash - 1);
    shortened[name] = name.substr(slash + 1);
  }
  if (shortened.empty()) return;
  for_each_name(study, [&](std::string& name) {
    if (const auto found = shortened.find(name); found != shortened.end()) name = found->second;
  });
}

}  // namespace hashrace::sim
