#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "sim/analysis/find/settings.hpp"
#include "sim/input/characters.hpp"
#include "sim/scenario/hash_powers.hpp"

namespace hashrace::sim::find {
namespace {

const KeyTable<Observation>& observation_keys() {
  using Row = KeyRow<Observation>;
  constexpr std::string_view example = "write an observed count as {count: 48, of: 53000}";
  static const KeyTable<Observation> table(
      "observed_count", "A count that was observed, whose error then joins the interval.",
      {Row("count", &Observation::count, {Quantity::count, 0, 1e15}, "Such as the stale blocks.",
           {"Observed count", "count"})
           .required(example),
       Row("of", &Observation::of, {Quantity::count, 1, 1e15}, "Such as all blocks found.")
           .required(example)},
      [](const Section& section, Observation& seen, const Scenario&) {
        if (seen.count > seen.of) section.error("count", "is more than 'of'; swap the two");
      });
  return table;
}

Key ends_key() {
  Key key{{"between", any_text, "The least and the greatest value to try."}};
  key.is_list = true;
  return key;
}

/// The loader has made sure of the key and of two ends, and reports their faults as the key's own.
void read_ends(const Section& section, const Key& self, Settings& settings, const Scenario& all) {
  const Key* sought = key_at(settings.key, all.vocabulary->keys);
  if (sought == nullptr || !section.has(self.name)) return;
  settings.domain = sought->domain;
  std::vector<double> ends;
  try {
    for (const NodePtr& end : section.find(self.name)->items) {
      ends.push_back(parse_quantity(end->text, settings.domain.quantity) + 0.0);
      if (settings.domain.quantity != Quantity::hash_power || ends.back() == 0) continue;
      const HashPower::Unit unit = parse_hash_power(end->text).unit;
      if (unit == HashPower::Unit::percent) settings.suffix = "%";
      if (unit == HashPower::Unit::hashes_per_second) settings.suffix = " H/s";
    }
  } catch (const BadValue& bad) {
    return section.error(self.name, bad.what());
  }
  settings.low = ends.at(0);
  settings.high = ends.at(1);
  if (!(settings.low < settings.high) || !std::isfinite(settings.high))
    section.error(self.name, "needs a smaller and then a larger number, as in [0s, 10s]");
}

void write_ends(Json& json, const Key& self, const Settings& settings, const Scenario& all) {
  for (const double end : {settings.low, settings.high}) {
    Json one;
    const Key alone{{self.name, settings.domain}};
    settings.is_percentage() ? put_hash_power(one, alone, end, all) : put(one, alone, end);
    json[std::string(self.name)].push_back(one.front());
  }
}

void read_target(const Section& section, const Key& self, Settings& settings, const Scenario& all) {
  settings.equals_at = section.where(self.name);
  if (!section.has(self.name)) return;
  if (section.find(self.name)->kind == Node::Kind::map)
    return observation_keys().read(section.section(self.name), settings.observed.emplace(), all);
  const auto parse = [&](std::string_view text) {
    const char last = text.back();
    if (is_digit(last) &&
        (text.find('/') != std::string_view::npos || text.find(" of ") != std::string_view::npos)) {
      throw BadValue(quote(text) +
                     " is not one number; write a percentage such as 1%, or an observed count as "
                     "{count: 48, of: 53000}");
    }
    if (last == '%') settings.written_as = Quantity::fraction;
    if (last >= 'a' && last <= 'z') settings.written_as = Quantity::seconds;
    return parse_quantity(text, settings.written_as) + 0.0;
  };
  settings.equals = section.parsed(self.name, parse).value_or(0);
}

void write_target(Json& json, const Key& self, const Settings& settings, const Scenario& all) {
  if (settings.observed)
    return observation_keys().write(put_section(json, self), *settings.observed, all);
  json[std::string(self.name)] = settings.equals;
}

const KeyTable<Settings>& find_keys() {
  using Row = KeyRow<Settings>;
  static const KeyTable<Settings> table(
      "find", "Finds the value of a key at which a figure meets a target, and runs the race there.",
      {Row("key", &Settings::key, any_text, "The path of any key that takes a number.")
           .required("name the key whose value is to be found, as in 'key: network.base_delay'"),
       Row(ends_key())
           .required("give the least and the greatest value to try, as in 'between: [0s, 10s]'")
           .read_by(read_ends)
           .written_by(write_ends),
       Row("where", &Settings::where, any_text,
           "The figure, such as chain.stale_rate, miners.NAME.gain or double_spend.success.",
           {"Figure"})
           .required("name the figure that is to meet the target, as in 'where: chain.stale_rate'"),
       Row(Key{{"equals",
                any_text,
                "The target: a number, or an observed count.",
                {"Target", "target"}},
               &observation_keys()})
           .required("give the target, as in 'equals: 2%' or 'equals: {count: 48, of: 53000}'")
           .read_by(read_target)
           .written_by(write_target)},
      [](const Section& section, Settings& settings, const Scenario&) {
        settings.where_at = section.where("where");
      });
  return table;
}

}  // namespace

core::Estimate Settings::target() const {
  if (!observed) return {equals, equals, equals};
  core::RatioSums sums;
  sums.add(static_cast<double>(observed->count), static_cast<double>(observed->of));
  return core::Estimator(true).proportion(sums).value();
}

std::string Settings::written(double value) const {
  return is_whole() ? fmt::format("{:.0f}", value) : fmt::format("{}{}", value, suffix);
}

KeyRow<Scenario> key() { return asking_for("find", find_keys()); }

}  // namespace hashrace::sim::find
