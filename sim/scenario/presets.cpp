#include "sim/scenario/presets.hpp"

#include <algorithm>

#include "sim/input/characters.hpp"
#include "sim/input/yaml.hpp"

namespace hashrace::sim {
namespace {

/// From each chain's own source, as of 2026. A reward is what the miner gets of it.
constexpr std::string_view chains = R"(
bitcoin:
  {coin: BTC, block_interval: 600s, reward: 3.125, retarget: {algorithm: bitcoin, every: 2016},
   timestamps: {median_of: 11, future_limit: 2h}}
litecoin:
  {coin: LTC, block_interval: 150s, reward: 6.25, retarget: {algorithm: litecoin, every: 2016},
   timestamps: {median_of: 11, future_limit: 2h}}
dogecoin:
  {coin: DOGE, block_interval: 60s, reward: 10000, retarget: {algorithm: dogecoin},
   timestamps: {median_of: 11, future_limit: 2h}}
monero:
  {coin: XMR, block_interval: 120s, reward: 0.6, retarget: {algorithm: monero},
   timestamps: {median_of: 60, may_equal: true, future_limit: 2h}}
zcash:
  {coin: ZEC, block_interval: 75s, reward: 1.25, retarget: {algorithm: digishield, window: 17},
   timestamps: {median_of: 11, future_limit: 2h, median_limit: 90min}}
zcash-nu7:
  {coin: ZEC, block_interval: 25s, reward: 0.41666668, retarget: {algorithm: digishield, window: 102},
   timestamps: {median_of: 11, future_limit: 2h, median_limit: 90min}}
grin:
  {coin: GRIN, block_interval: 60s, reward: 60, retarget: {algorithm: wtema},
   timestamps: {median_of: 1, future_limit: 5min}}
)";

const Node& all_chains() {
  static const NodePtr tree = [] {
    Diagnostics none;
    return parse_yaml({location_of("presets"), std::string(chains)}, none);
  }();
  return *tree;
}

bool has_path(const Node& map, std::string_view path) {
  const std::size_t dot = path.find('.');
  const Entry* entry = map.find(path.substr(0, dot));
  return entry != nullptr &&
         (dot == std::string_view::npos || has_path(*entry->value, path.substr(dot + 1)));
}

bool can_be_off(const Key* key) { return key != nullptr && (key->enables || key->takes_null); }

/// The entry of a map, which is added at that place if it is missing.
Entry& entry_of(Node& map, std::string_view key, const Location& where) {
  const auto found = std::ranges::find(map.entries, key, &Entry::key);
  if (found != map.entries.end()) return *found;
  return map.entries.emplace_back(
      Entry{std::string(key), where, std::make_shared<Node>(Node{.where = where})});
}

bool holds_keys(const Node& node) {
  return node.kind == Node::Kind::map || node.kind == Node::Kind::null;
}

NodePtr with_null(const NodePtr& map, std::string_view path) {
  if (path.empty() || !holds_keys(*map)) return map;
  Node copy = *map;
  copy.kind = Node::Kind::map;
  const std::string_view step = path.substr(0, path.find('.'));
  NodePtr& inner = entry_of(copy, step, map->where).value;
  inner = with_null(inner, path.substr(std::min(path.size(), step.size() + 1)));
  return std::make_shared<const Node>(std::move(copy));
}

/// A fault in what the preset adds is told at `where`. Its rule's keys do not suit another rule.
NodePtr filled(const NodePtr& own, const Node& preset, const KeySet& keys, const Location& where) {
  const Entry* rule = own->find("algorithm");
  if (!holds_keys(*own) || (rule != nullptr && preset.find("algorithm") != nullptr &&
                            lower(rule->value->text) != preset.find("algorithm")->value->text))
    return own;
  Node map = *own;
  map.kind = Node::Kind::map;
  for (const auto& [name, unused, value] : preset.entries) {
    const Key& key = *keys.find(name);
    const Entry* written = own->find(name);
    if (written != nullptr && written->value->kind == Node::Kind::null && key.enables) {
      std::erase_if(map.entries, [&](const Entry& each) { return each.key == written->key; });
    } else if (key.section != nullptr) {
      NodePtr& inner = entry_of(map, name, where).value;
      inner = filled(inner, *value, *key.section, where);
    } else if (written == nullptr) {
      entry_of(map, name, where).value = make_scalar(value->text, where);
    }
  }
  return std::make_shared<const Node>(std::move(map));
}

/// Null unless the root names a chain.
const Entry* chain_of(const Node& root) {
  const Entry* preset = root.find("preset");
  return preset != nullptr ? all_chains().find(lower(preset->value->text)) : nullptr;
}

}  // namespace

keys::Names preset_names() {
  static const std::vector<std::string_view> names = [] {
    std::vector<std::string_view> all{"paper"};
    for (const Entry& chain : all_chains().entries) all.emplace_back(chain.key);
    return all;
  }();
  return names;
}

bool names_a_chain(const Node& root) { return chain_of(root) != nullptr; }

NodePtr keeping_off(NodePtr root, std::span<const std::string> removed, const KeySet& top) {
  if (!names_a_chain(*root)) return root;
  const auto is_in_a_preset = [](std::string_view path) {
    return std::ranges::any_of(all_chains().entries, [&](const Entry& chain) {
      return has_path(*chain.value, path.substr(path.find('.') + 1));
    });
  };
  for (const std::string& path : removed) {
    if (path.starts_with("chain.") && is_in_a_preset(path) && can_be_off(key_at(path, top)))
      root = with_null(root, path);
  }
  return root;
}

NodePtr with_preset(const NodePtr& root, const KeySet& top) {
  const Entry* chain = chain_of(*root);
  if (chain == nullptr) return root;
  Node copy = *root;
  const Location where = root->find("preset")->where;
  NodePtr& own = entry_of(copy, "chain", where).value;
  own = filled(own, *chain->value, *top.find("chain")->section, where);
  return std::make_shared<const Node>(std::move(copy));
}

}  // namespace hashrace::sim
