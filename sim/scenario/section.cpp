#include "sim/scenario/section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace hashrace::sim {
namespace {

bool is_among(std::string_view key, keys::Names names) {
  return std::ranges::find(names, key) != names.end();
}

std::string advice_on_unknown(std::string_view key, keys::Names allowed) {
  for (const keys::SectionKeys& home : keys::sections) {
    if (!is_among(key, home.keys)) continue;
    return fmt::format("it belongs {}; here, {}", home.place, suggest(key, allowed));
  }
  return suggest(key, allowed);
}

std::string advice_on_range(const Domain& domain, double value) {
  if (value > domain.high) return fmt::format("at most {:g}", domain.high);
  return fmt::format("{} {:g}", domain.excludes_low ? "above" : "at least", domain.low);
}

}  // namespace

Section::Section(Findings& findings, const Node* node, std::string path, keys::Names allowed,
                 Location where)
    : findings_(findings), node_(node), path_(std::move(path)), where_(std::move(where)) {
  if (node_ == nullptr || node_->kind == Node::Kind::null) return;
  if (node_->kind != Node::Kind::map) {
    malformed_ = true;
    diagnostics().error(where_, path_,
                        fmt::format("expected lines of 'key: value', with keys from: {}",
                                    fmt::join(allowed, ", ")));
  }
  for (const Entry& entry : node_->entries) {
    if (is_among(entry.key, allowed)) continue;
    diagnostics().error(entry.where, path_of(entry.key),
                        "unknown key; " + advice_on_unknown(entry.key, allowed));
  }
}

Section Section::section(std::string_view key, keys::Names allowed) const {
  return {findings_, find(key), path_of(key), allowed, where(key)};
}

Section Section::item(std::string_view key, const Node& node, const std::string& label,
                      keys::Names allowed) const {
  return {findings_, &node, path_of(key) + "." + label, allowed, node.where};
}

const Node* Section::find(std::string_view key) const {
  const Entry* entry = node_ == nullptr ? nullptr : node_->find(key);
  return entry == nullptr ? nullptr : entry->value.get();
}

bool Section::enables(std::string_view key) const {
  if (has(key) && find(key)->kind == Node::Kind::null) {
    error(key,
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

void Section::error(std::string_view key, const std::string& message) const {
  diagnostics().error(where(key), path_of(key), message);
}

bool Section::require(std::string_view key, const std::string& mend) const {
  if (!has(key) && !malformed_) error(key, "missing; " + mend);
  return has(key);
}

bool Section::applies_if(bool applies, std::string_view key, std::string_view condition) const {
  if (!applies && has(key)) {
    findings_.unused.push_back(
        {where(key), path_of(key),
         fmt::format("has an effect only {}; remove it, or change that", condition)});
  }
  return applies;
}

std::optional<std::string> Section::text(std::string_view key) const {
  const Node* value = find(key);
  if (value == nullptr) return std::nullopt;
  if (value->kind == Node::Kind::list || value->kind == Node::Kind::map) {
    error(key, "expected a single value; to try several, list them under sweep");
  } else if (value->text.empty()) {
    error(key, "has no value; give it one, or remove the key");
  } else {
    return value->text;
  }
  return std::nullopt;
}

std::optional<double> Section::number(std::string_view key, const Domain& domain) const {
  const auto value = parsed(key, domain.parse);
  if (!value) return std::nullopt;
  if (*value <= domain.high && (domain.excludes_low ? *value > domain.low : *value >= domain.low)) {
    return *value + 0.0;  // turns −0 into 0
  }
  error(key, fmt::format("{} is out of range; it must be {}", quote(find(key)->text),
                         advice_on_range(domain, *value)));
  return std::nullopt;
}

std::optional<std::uint64_t> Section::count(std::string_view key, std::uint64_t low,
                                            std::uint64_t high) const {
  const auto value = parsed(key, parse_count);
  if (!value || (*value >= low && *value <= high)) return value;
  error(key, fmt::format("{} is out of range; it must be from {} to the limit of {}",
                         quote(find(key)->text), low, high));
  return std::nullopt;
}

std::span<const NodePtr> Section::list(std::string_view key, std::string_view example) const {
  const Node* value = find(key);
  if (value == nullptr) return {};
  if (value->items.empty()) {
    error(key, fmt::format("expected a list with at least one entry, such as {}", example));
  }
  return value->items;
}

std::optional<std::size_t> Section::index_among(std::string_view key, keys::Names names) const {
  const auto written = text(key);
  if (!written) return std::nullopt;
  const auto match = std::ranges::find(names, *written);
  if (match != names.end()) return match - names.begin();
  error(key, fmt::format("unknown value {}; {}", quote(*written), suggest(*written, names)));
  return std::nullopt;
}

}  // namespace hashrace::sim
