#include "sim/scenario/section.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "sim/input/characters.hpp"

namespace hashrace::sim {
namespace {

std::string advice_on_unknown(std::string_view key, const KeySet& allowed, const KeySet& top) {
  if (key.find('.') != std::string_view::npos && key_at(key, allowed) != nullptr) {
    return &allowed == &top
               ? "a path with dots belongs under 'sweep:', so indent this line there; or for one "
                 "value, nest the keys, as in 'network: {base_delay: 1s}'"
               : "nest the keys in place of the dots, as in 'network: {topology: {kind: ring}}'";
  }
  const std::string home = home_of(key, top);
  return (home.empty() ? "" : "it belongs " + home + "; here, ") + suggest(key, allowed.names());
}

std::string advice_on_range(const Domain& domain, double value) {
  if (value > domain.high) return fmt::format("at most {:g}", domain.high);
  return fmt::format("{} {:g}", domain.excludes_low ? "above" : "at least", domain.low);
}

std::optional<std::uint64_t> find_choice(keys::Names names, std::string_view written) {
  const auto match = std::ranges::find_if(
      names, [&](std::string_view name) { return lower(name) == lower(written); });
  if (match == names.end()) return std::nullopt;
  return static_cast<std::uint64_t>(match - names.begin());
}

/// For a bare path where `{file: PATH}` is wanted.
std::string advice_on_path(const Node& value) {
  if (value.text.find_first_of("./") == std::string::npos) return "";
  return fmt::format("; to read a file, write {{file: {}}}", value.text.substr(0, 200));
}

}  // namespace

double parse_quantity(std::string_view text, Quantity quantity) {
  switch (quantity) {
    case Quantity::fraction:
      return parse_fraction(text);
    case Quantity::seconds:
      return parse_duration(text);
    case Quantity::bytes:
      return parse_bytes(text);
    case Quantity::bandwidth:
      return parse_bandwidth(text);
    case Quantity::hash_power:
      return parse_hash_power(text).value;
    default:
      return parse_number(text);
  }
}

Section::Section(Findings& findings, const Node* node, std::string path, const KeySet& allowed,
                 Location where)
    : findings_(findings),
      allowed_(allowed),
      node_(node),
      path_(std::move(path)),
      where_(std::move(where)) {
  if (node_ == nullptr || node_->kind == Node::Kind::null) return;
  if (node_->kind != Node::Kind::map) {
    malformed_ = true;
    findings_.all_read = false;
    diagnostics().error(where_, path_,
                        fmt::format("expected lines of 'key: value', with keys from: {}{}",
                                    fmt::join(allowed.names(), ", "),
                                    allowed.find("file") != nullptr ? advice_on_path(*node_)
                                                                    : "; {} takes the defaults"));
  }
  for (const Entry& entry : node_->entries) {
    if (allowed.find(entry.key) != nullptr) continue;
    if (nearest_name(entry.key, allowed.names())) findings_.all_read = false;
    diagnostics().error(entry.where, path_of(entry.key),
                        "unknown key; " + advice_on_unknown(entry.key, allowed, findings.top_keys));
  }
}

Section Section::section(std::string_view key, const KeySet& allowed) const {
  return {findings_, find(key), path_of(key), allowed, where(key)};
}

Section Section::item(std::string_view key, const Node& node, const std::string& label) const {
  return {findings_, &node, path_of(key) + "." + label, *declared(key).items, node.where};
}

const Node* Section::find(std::string_view key) const {
  const Entry* entry = node_ == nullptr ? nullptr : node_->find(key);
  if (entry == nullptr) return nullptr;
  const Key* known = entry->value->kind == Node::Kind::null ? allowed_.find(key) : nullptr;
  return known != nullptr && known->takes_null ? nullptr : entry->value.get();
}

bool Section::enables(std::string_view key) const {
  if (has(key) && find(key)->kind == Node::Kind::null) {
    refuse(key,
           fmt::format("has no value; write '{}: {{}}' for the defaults, or remove the key", key));
  }
  return has(key);
}

const Location& Section::where(std::string_view key) const {
  const Entry* entry = node_ == nullptr ? nullptr : node_->find(key);
  return entry == nullptr ? where_ : entry->where;
}

std::string Section::path_of(std::string_view key) const {
  return path_.empty() ? std::string(key) : fmt::format("{}.{}", path_, key);
}

void Section::refuse(std::string_view key, const std::string& message) const {
  findings_.all_read = false;
  diagnostics().error(where(key), path_of(key), message);
}

void Section::error(std::string_view key, const std::string& message) const {
  error(where(key), path_of(key), message);
}

void Section::error(const Location& where, const std::string& path,
                    const std::string& message) const {
  if (all_read()) diagnostics().error(where, path, message);
}

bool Section::require(std::string_view key, std::string_view mend) const {
  if (has(key) || malformed_) return has(key);
  const std::string message = fmt::format("missing; {}", mend);
  declared(key).if_missing.empty() ? error(key, message) : refuse(key, message);
  return false;
}

bool Section::applies_if(bool applies, std::string_view key, std::string_view condition) const {
  if (!applies && has(key) && all_read()) {
    const std::string or_ignore = is_from_table(key)
                                      ? fmt::format(" or list its column under {}.ignore",
                                                    findings_.tables.at(where(key).file))
                                      : "";
    findings_.unused.push_back(
        {where(key), path_of(key),
         fmt::format("has an effect only {}; remove it{}, or change that", condition, or_ignore)});
  }
  return applies;
}

std::optional<std::string> Section::text(std::string_view key) const {
  const Node* value = find(key);
  if (value == nullptr) return std::nullopt;
  if (value->kind == Node::Kind::list || value->kind == Node::Kind::map) {
    refuse(key, "expected a single value; to try several, list them under sweep");
  } else if (value->text.empty()) {
    refuse(key, "has no value; give it one, or remove the key");
  } else {
    const keys::Names choices = declared(key).domain.choices;
    const auto choice = find_choice(choices, value->text);
    return choice ? std::string(choices[*choice]) : value->text;
  }
  return std::nullopt;
}

std::optional<double> Section::number(std::string_view key, const Domain& domain) const {
  const auto value =
      parsed(key, [&](std::string_view text) { return parse_quantity(text, domain.quantity); });
  if (!value) return std::nullopt;
  if (*value <= domain.high && (domain.excludes_low ? *value > domain.low : *value >= domain.low)) {
    return *value + 0.0;  // turns −0 into 0
  }
  const std::string& text = find(key)->text;
  const bool lacks_sign = domain.quantity == Quantity::fraction && !text.ends_with('%') &&
                          *value > domain.high && *value / 100 <= domain.high;
  refuse(key, fmt::format("{} is out of range; it must be {}{}", quote(text),
                          advice_on_range(domain, *value),
                          lacks_sign ? fmt::format("; did you mean {:g}%?", *value) : ""));
  return std::nullopt;
}

std::vector<KeyValue> Section::values(const Key& key, std::string_view example) const {
  std::vector<KeyValue> all;
  for (const NodePtr& item : list(key.name, example)) {
    if (item->kind != Node::Kind::scalar) {
      refuse(key.name, fmt::format("expected a list of single values, such as {}", example));
      continue;
    }
    // Read as if it were the key's only value, which gives it the same checks and its own line.
    const Node alone{.kind = Node::Kind::map,
                     .entries = {{std::string(key.name), item->where, item}}};
    KeyValue given = Section(findings_, &alone, path_, allowed_, where_).value(key);
    if (given.index() != 0) all.push_back(std::move(given));
  }
  return all;
}

KeyValue Section::count(std::string_view key, const Domain& domain) const {
  const auto value = parsed(key, parse_count);
  if (!value) return {};
  if (static_cast<double>(*value) >= domain.low && *value <= most_of(domain)) return *value;
  refuse(key, fmt::format("{} is out of range; it must be from {:.0f} to the limit of {}",
                          quote(find(key)->text), domain.low, most_of(domain)));
  return {};
}

KeyValue Section::value(const Parameter& key) const {
  if (!has(key.name)) return {};
  switch (key.domain.quantity) {
    case Quantity::count:
      return count(key.name, key.domain);
    case Quantity::choice:
      return index_among(key.name, key.domain.choices);
    case Quantity::flag:
      return index_among(key.name, keys::names("false", "true"));
    case Quantity::text:
      if (auto written = text(key.name)) return std::move(*written);
      return {};
    default:
      if (const auto given = number(key.name, key.domain)) return *given;
      return {};
  }
}

std::span<const NodePtr> Section::list(std::string_view key, std::string_view example) const {
  const Node* value = find(key);
  if (value == nullptr) return {};
  if (value->items.empty()) {
    refuse(key, fmt::format("expected a list with at least one entry, such as {}{}", example,
                            key == "miners" || key == "schedule" ? advice_on_path(*value) : ""));
  }
  return value->items;
}

KeyValue Section::index_among(std::string_view key, keys::Names names) const {
  const auto written = text(key);
  if (!written) return {};
  if (const auto choice = find_choice(names, *written)) return *choice;
  refuse(key, fmt::format("unknown value {}; {}", quote(*written), suggest(*written, names)));
  return {};
}

}  // namespace hashrace::sim
