#include "sim/analysis/find/words.hpp"

#include <fmt/format.h>

#include "sim/scenario/setting.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::find {
namespace {

/// A label as a noun that takes "is": "confirmations" becomes "number of confirmations".
std::string in_singular(const std::string& words) {
  const bool is_plural =
      words.substr(0, words.find(' ')).ends_with('s') || words.starts_with("round trips");
  return is_plural ? "number of " + words : words;
}

std::string of_entry(const std::string& words, std::string_view path, std::string_view name) {
  return fmt::format("{} {} {}", words, path.ends_with(".count") ? "called" : "of", name);
}

std::string provider_key_in_words(std::string words, std::string_view path) {
  constexpr std::string_view owner = "provider's ";
  if (words.starts_with(owner)) words.erase(0, owner.size());
  const std::string_view name = provider_in(path);
  if (name == "*")
    return words + (path.ends_with(".count") ? " of each kind" : " of every provider");
  const bool is_position = name.find_first_not_of("0123456789") == std::string_view::npos;
  return is_position ? fmt::format("key {}", path) : of_entry(words, path, name);
}

}  // namespace

std::string_view unit_of(const Settings& settings) {
  switch (settings.domain.quantity) {
    case Quantity::seconds:
      return "s";
    case Quantity::bytes:
      return "bytes";
    case Quantity::bandwidth:
      return "bit/s";
    case Quantity::hash_power:
      // A resolved scenario writes rates as plain numbers, so only their size tells them.
      return settings.is_percentage() ? "%" : settings.high >= 1e6 ? "H/s" : "";
    default:
      return "";
  }
}

Unit::Unit(std::string_view stored, double size) : name(stored) {
  if (stored == "s" && (size < 0.1 || size >= 1)) {
    const auto [unit, length] = time_unit_for(size);
    name = unit;
    scale = 1 / length;
  } else if (stored == "bytes" || stored == "bit/s") {
    const auto [unit, length] = prefixed_unit(size, stored == "bytes");
    name = unit;
    scale = 1 / length;
  } else if (stored == "H/s") {
    for (const char prefix : std::string_view("kMGTPEZ")) {
      if (size * scale < 1e3) break;
      name = fmt::format("{}H/s", prefix);
      scale /= 1e3;
    }
  }
}

std::string Unit::sign() const { return name.empty() || name == "%" ? name : " " + name; }

std::string Unit::text(const core::Estimate& value) const {
  return Reading(value, scale).in_words(sign());
}

std::string Unit::band_text(const core::Estimate& value, std::string_view who) const {
  if (is_exact(value) || !has_interval(value)) return text(value);
  const Reading reading(value, scale);
  return fmt::format("{}{} ({} allows {} to {})", reading.mean(), sign(), who,
                     reading.like(value.low), reading.like(value.high));
}

std::string key_in_words(const std::string& path, const KeySet& top) {
  const AxisLabel label = label_of(path, top);
  if (label.name == path) return "key " + path;
  if (!provider_in(path).empty()) return provider_key_in_words(uncapitalised(label.name), path);
  std::string words = in_singular(uncapitalised(label.name));
  if (!concerns_one_miner(path)) return words;
  if (concerns_every_miner(path)) return words + " of every miner";
  const std::size_t start = path.find('.') + 1;
  const std::string miner = path.substr(start, path.rfind('.') - start);
  // A position, or a path into a section of the miner, is no name.
  const bool is_name =
      miner.find_first_not_of("0123456789") != std::string::npos &&
      key_at("miners.0" + path.substr(path.rfind('.')), top) == key_at(path, top) &&
      miner.find(".schedule.") == std::string::npos;
  return is_name ? of_entry(words, path, miner) : "key " + path;
}

std::string figure_in_words(const std::string& path, const Measure& measure,
                            const Scenario& scenario) {
  if (measure.name == "provider_share")
    return "share of " + scenario.market.value().providers.at(0).name;
  if (const std::string_view name = provider_in(path); !name.empty()) {
    const auto is_several = [&](const auto& each) { return each.name == name && each.count > 1; };
    const std::string& key = scenario.asked.find<Settings>()->key;
    const bool may_be_several =
        std::ranges::any_of(scenario.market.value().providers, is_several) ||
        (key.ends_with(".count") && !provider_in(key).empty());
    return fmt::format("{} of {}{}", uncapitalised(measure.title),
                       may_be_several ? "each provider called " : "", name);
  }
  if (!is_per_miner(measure.scope)) return uncapitalised(measure.title);
  const std::size_t start = path.find('.') + 1;
  return fmt::format("{} of {}", uncapitalised(measure.short_title()),
                     path.substr(start, path.size() - start - measure.name.size() - 1));
}

}  // namespace hashrace::sim::find
