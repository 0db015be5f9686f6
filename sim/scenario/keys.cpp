#include "sim/scenario/keys.hpp"

#include <fmt/format.h>

namespace hashrace::sim {
namespace {

std::string home_within(const KeySet& set, const std::string& path, std::string_view name) {
  for (const Key& key : set.keys) {
    const KeySet* inner = key.items != nullptr ? key.items : key.section;
    if (inner == nullptr || key.by_name) continue;
    const std::string inner_path = path + std::string(key.name);
    if (inner->find(name) != nullptr) {
      return key.items != nullptr ? fmt::format("on a {}", inner->name) : "under " + inner_path;
    }
    if (key.items != nullptr) continue;
    if (std::string home = home_within(*inner, inner_path + ".", name); !home.empty()) return home;
  }
  return "";
}

}  // namespace

const Key* KeySet::find(std::string_view key) const {
  const auto found = std::ranges::find(keys, key, &Key::name);
  return found == keys.end() ? nullptr : &*found;
}

std::vector<std::string_view> KeySet::names() const {
  std::vector<std::string_view> all(keys.size());
  std::ranges::transform(keys, all.begin(), &Key::name);
  return all;
}

const Key* key_at(std::string_view path, const KeySet& from) {
  std::size_t dot = path.find('.');
  const Key* key = from.find(path.substr(0, dot));
  if (key == nullptr || dot == std::string_view::npos || key->by_name) return key;
  const Key* inner =
      key->section != nullptr ? key_at(path.substr(dot + 1), *key->section) : nullptr;
  // The name of an entry of a list may hold dots, so it can end at any of them.
  while (inner == nullptr && key->items != nullptr &&
         (dot = path.find('.', dot + 1)) != std::string_view::npos) {
    inner = key_at(path.substr(dot + 1), *key->items);
    // An entry of the list may also be what the key takes in place of a list: a table of miners.
    if (inner == nullptr && key->section != nullptr && key->name == "miners")
      inner = key_at(path.substr(dot + 1), *key->section);
  }
  return inner;
}

AxisLabel label_of(std::string_view path, const KeySet& top) {
  const Key* key = key_at(path, top);
  if (key != nullptr && !key->label.name.empty() && !key->by_name) return key->label;
  return {path, path.substr(path.rfind('.') + 1), key != nullptr ? key->label.unit : ""};
}

std::string home_of(std::string_view name, const KeySet& top) {
  return top.find(name) != nullptr ? "at the top level" : home_within(top, "", name);
}

}  // namespace hashrace::sim
