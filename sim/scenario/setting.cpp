#include "sim/scenario/setting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "sim/input/limits.hpp"
#include "sim/input/yaml.hpp"
#include "sim/scenario/miner_tables.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

std::string_view first_step(std::string_view path) { return path.substr(0, path.find('.')); }

std::string_view after(std::string_view path, std::size_t length) {
  return path.substr(std::min(path.size(), length + 1));
}

/// A value on the command line has no line of its own.
NodePtr relocated(const Node& node, const Location& where) {
  Node copy = node;
  copy.where = where;
  for (NodePtr& item : copy.items) item = relocated(*item, where);
  for (Entry& entry : copy.entries) entry = {entry.key, where, relocated(*entry.value, where)};
  return std::make_shared<const Node>(std::move(copy));
}

class Editor {
 public:
  Editor(const Setting& setting, const KeySet& top, Diagnostics& diagnostics)
      : setting_(setting), top_(top), diagnostics_(diagnostics) {}

  /// `node`, which is the value of `key` and may be absent, with the rest of the path set.
  NodePtr edit(const NodePtr& node, std::string_view key, std::string_view rest) {
    if (rest.empty()) return setting_.value;
    if (node && node->kind == Node::Kind::list) {
      const bool is_all = (trail.size() == 1 && concerns_every_miner(setting_.path)) ||
                          (trail.size() == 2 && is_within(setting_.path, "market.providers.*"));
      return is_all ? edit_all(node, key, after(rest, 1)) : edit_list(node, key, rest);
    }
    if (node && node->kind == Node::Kind::scalar) {
      return refuse(node, fmt::format("{} is a single value, with no key {} inside it; set it as "
                                      "a whole",
                                      quote(key), quote(rest)));
    }
    return edit_map(node, key, rest);
  }

  Trail trail;

 private:
  NodePtr edit_map(const NodePtr& node, std::string_view key, std::string_view rest) {
    // The user's own names, such as the paths of a sweep, may hold dots.
    const std::string_view path = setting_.path;
    const Key* map =
        key.empty() ? nullptr : key_at(path.substr(0, path.size() - rest.size() - 1), top_);
    const std::string step(map != nullptr && map->by_name ? rest : first_step(rest));
    trail.emplace_back(step);
    Node copy = node ? *node : Node{.where = setting_.where};
    copy.kind = Node::Kind::map;
    auto entry = std::ranges::find(copy.entries, step, &Entry::key);
    if (entry == copy.entries.end()) {
      entry = copy.entries.insert(entry, {step, setting_.where, nullptr});
    }
    const bool last = step.size() == rest.size();
    if (last && setting_.value->kind == Node::Kind::null &&
        (entry->value || may_be_absent(node, key, step))) {
      copy.entries.erase(entry);
    } else {
      entry->value = edit(entry->value, step, after(rest, step.size()));
      if (last) entry->where = setting_.where;
    }
    return std::make_shared<const Node>(std::move(copy));
  }

  /// Removing a key that is neither present nor known is a slip; left in, the reader reports it.
  /// So is removing one from an inner section that is not there, which would turn that section on.
  bool may_be_absent(const NodePtr& node, std::string_view section, std::string_view step) const {
    const Key* known = key_at(setting_.path, top_);
    return known != nullptr && known->name == step &&
           (node || trail.size() <= 2 || section == "topology" || section == "relay");
  }

  NodePtr edit_all(const NodePtr& node, std::string_view key, std::string_view rest) {
    if (rest.empty() || rest == "name") {
      return refuse(node,
                    fmt::format("name a key that {} can share, as in {}", key,
                                key == "miners" ? "miners.*.delay" : "market.providers.*.lag"));
    }
    const std::size_t depth = trail.size();
    Node copy = *node;
    const bool had_errors = diagnostics_.has_errors();
    for (std::size_t i = copy.items.size(); i-- > 0 && diagnostics_.has_errors() == had_errors;) {
      trail.resize(depth);
      trail.emplace_back(i);
      copy.items[i] = edit(copy.items[i], miner_name(*copy.items[i], i), rest);
    }
    return std::make_shared<const Node>(std::move(copy));
  }

  NodePtr edit_list(const NodePtr& node, std::string_view key, std::string_view rest) {
    std::vector<std::string> names;
    std::optional<std::size_t> chosen;
    std::size_t length = 0;
    for (std::size_t i = 0; i < node->items.size(); ++i) {
      const bool named = key == "miners" || node->items[i]->find("name") != nullptr;
      const std::string& name =
          names.emplace_back(named ? miner_name(*node->items[i], i) : std::to_string(i));
      // Of "BTC" and "BTC.com", the longer match is the one meant.
      if (name.size() > length && is_within(rest, name)) {
        chosen = i;
        length = name.size();
      }
    }
    const std::string_view step = first_step(rest);
    std::size_t position = 0;
    const auto [end, failure] = std::from_chars(step.data(), step.data() + step.size(), position);
    if (!chosen && failure == std::errc() && end == step.data() + step.size() &&
        position < node->items.size()) {
      chosen = position;
      length = step.size();
    }
    if (!chosen) {
      const std::string_view name = rest.substr(0, rest.rfind('.'));
      const std::vector<std::string_view> views(names.begin(), names.end());
      return refuse(node,
                    fmt::format("{} has no entry {}; {}", key, quote(name), suggest(name, views)));
    }
    trail.emplace_back(*chosen);
    if (length == rest.size() && setting_.value->kind == Node::Kind::null) {
      return refuse(node, "an entry of a list cannot be removed; set the whole list");
    }
    Node copy = *node;
    copy.items[*chosen] = edit(copy.items[*chosen], names[*chosen], after(rest, length));
    return std::make_shared<const Node>(std::move(copy));
  }

  NodePtr refuse(const NodePtr& unchanged, const std::string& message) {
    diagnostics_.error(setting_.where, setting_.path, message);
    return unchanged;
  }

  const Setting& setting_;
  const KeySet& top_;
  Diagnostics& diagnostics_;
};

}  // namespace

Setting parse_setting(std::string_view text, const std::string& origin, const KeySet& top,
                      Diagnostics& diagnostics) {
  const Location where = location_of(origin);
  // A miner's name may hold '=', so prefer the first that follows a miner's key.
  std::size_t equals = concerns_one_miner(text) ? text.find('=') : std::string_view::npos;
  while (equals != std::string_view::npos && key_at(text.substr(0, equals), top) == nullptr) {
    equals = text.find('=', equals + 1);
  }
  if (equals == std::string_view::npos) equals = text.find('=');
  if (equals == std::string_view::npos || equals == 0 || equals + 1 == text.size()) {
    diagnostics.fail(where, "", quote(text) + " is not PATH=VALUE, as in chain.reward=2e4");
  }
  const NodePtr value = parse_yaml(
      decode_text(std::string(text.substr(equals + 1)), origin, diagnostics), diagnostics);
  if (value->kind == Node::Kind::null && !text.ends_with("=null")) {
    diagnostics.fail(where, "",
                     quote(text) + " has no value; quote text, or write null to remove the key");
  }
  return {std::string(text.substr(0, equals)), relocated(*value, where), where};
}

NodePtr with_setting(const NodePtr& root, const Setting& setting, const KeySet& top,
                     Diagnostics& diagnostics, Trail* trail) {
  const std::string& path = setting.path;
  if (path.empty() || path.ends_with('.') ||
      std::cmp_greater(std::ranges::count(path, '.'), limits::nesting)) {
    diagnostics.error(setting.where, path, "not the path of a key, such as chain.reward");
    return root;
  }
  Editor editor(setting, top, diagnostics);
  NodePtr edited = editor.edit(root, "", path);
  if (trail != nullptr) *trail = std::move(editor.trail);
  return edited;
}

bool concerns_one_miner(std::string_view path) {
  if (!path.starts_with("miners.") || is_within(path, "miners.columns")) return false;
  return key_at(path.substr(path.find('.') + 1), miner_table_keys()) == nullptr;
}

bool concerns_every_miner(std::string_view path) { return is_within(path, "miners.*"); }

std::string_view provider_in(std::string_view path) {
  constexpr std::string_view list = "market.providers.";
  const std::size_t end = path.rfind('.');
  if (!path.starts_with(list) || end < list.size()) return {};
  return path.substr(list.size(), end - list.size());
}

bool concerns_source_of_miners(const Node& root, std::string_view path) {
  if (!concerns_one_miner(path)) return is_within(path, "miners");
  const Entry* miners = root.find("miners");
  const std::string_view rest = path.substr(path.find('.') + 1);
  for (std::size_t i = 0; miners != nullptr && i < miners->value->items.size(); ++i) {
    const Node& item = *miners->value->items[i];
    if (item.find("file") == nullptr) continue;
    const Entry* name = item.find("name");
    if (is_within(rest, std::to_string(i)) || (name && is_within(rest, name->value->text)))
      return true;
  }
  return false;
}

bool is_within(std::string_view path, std::string_view section) {
  return path.starts_with(section) &&
         (path.size() == section.size() || path[section.size()] == '.');
}

}  // namespace hashrace::sim
