#include "sim/scenario/hash_powers.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/input/characters.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

constexpr std::string_view power_key = "hash_power";

const char* describe(HashPower::Unit unit, bool given) {
  if (!given) return "missing";
  if (unit == HashPower::Unit::none) return "a plain number";
  return unit == HashPower::Unit::percent ? "a percentage" : "in hashes a second";
}

}  // namespace

void HashPowers::read(const Section& miner, MinerGroup& group) {
  if (miner.has(power_key) && lower(miner.find(power_key)->text) == rest_word) {
    group.takes_rest = true;
    sharers_ += group.size();
    if (!first_rest_) first_rest_ = {miner.where(power_key), miner.path_of(power_key)};
    return;
  }
  const auto given = miner.parsed(power_key, parse_hash_power);
  if (!given && miner.has(power_key)) return;
  const HashPower power = given.value_or(HashPower{.value = group.hash_power});
  check(miner, power, given.has_value(), group.name);
  group.hash_power = power.value + 0.0;
  total_ += power.value * group.size();
  if (!given) {
    defaulted_ += group.size();
    if (!first_default_) first_default_ = {miner.where(), miner.path_of(power_key)};
  } else if (power.value > 0) {
    given_total_ += power.value * group.size();
    least_given_ = std::min(least_given_, power.value);
  }
}

void HashPowers::check(const Section& section, const HashPower& power, bool given,
                       const std::string& miner) {
  if (const Domain& domain = section.declared(power_key).domain;
      power.value < domain.low || power.value > domain.high) {
    section.refuse(power_key, fmt::format("out of range; it must be from {:g} to {:g}", domain.low,
                                          domain.high));
  }
  if (power.value != 0 && !unit_) {
    unit_ = power.unit;
    first_ = miner;
    first_given_ = given;
  } else if (power.value != 0 && power.unit != *unit_) {
    section.error(power_key, fmt::format("is {}, but that of {} is {}; write them all the same way",
                                         describe(power.unit, given), quote(first_),
                                         describe(*unit_, first_given_)));
    one_unit_ = false;
  }
}

double HashPowers::read_change(const Section& change, const std::string& miner) {
  const auto power = change.parsed(power_key, parse_hash_power);
  if (power) check(change, *power, true, miner);
  return power ? power->value + 0.0 : 0;
}

void HashPowers::finish(const Section& top, Scenario& scenario) const {
  if (!one_unit_ || !top.all_read()) return;
  scenario.powers_in_percent = unit_ == HashPower::Unit::percent;
  if (first_rest_) {
    share_rest(top, scenario);
  } else if (total_ == 0 && !scenario.power_moves()) {
    top.error("miners", "every hash_power is 0; give some miner more");
  } else if (scenario.powers_in_percent) {
    note_scaling(top, scenario);
  } else {
    note_default(top);
  }
}

void HashPowers::share_rest(const Section& top, Scenario& scenario) const {
  constexpr double rounding = 1e-9;
  const auto refuse = [&](const std::string& message) {
    top.diagnostics().error(first_rest_->where, first_rest_->key, message);
  };
  if (unit_ && !scenario.powers_in_percent) {
    refuse(fmt::format(
        "'rest' is what the others leave of 100%, but the hash power of {} is {}; give every other "
        "miner a percentage, such as 35%",
        quote(first_), describe(*unit_, first_given_)));
  } else if (total_ > 100 - rounding) {
    refuse(fmt::format(
        "nothing is left for 'rest', since the others add up to {:g}%; lower them, and mind that "
        "each miner of an entry with a count has the entry's hash power",
        total_));
  }
  for (MinerGroup& group : scenario.groups) {
    if (group.takes_rest) group.hash_power = (100 - total_) / static_cast<double>(sharers_);
  }
}

/// Rounded figures, such as three times 33.3%, pass if no share moves by a twentieth of a point.
void HashPowers::note_scaling(const Section& top, const Scenario& scenario) const {
  const double largest = std::ranges::max(scenario.groups, {}, &MinerGroup::hash_power).hash_power;
  if (std::abs(total_ - 100) <= 0.5 && std::abs(largest / total_ * 100 - largest) <= 0.05) return;
  constexpr std::size_t most_examples = 3;
  std::string examples;
  std::size_t count = 0;
  for (const MinerGroup& group : scenario.groups) {
    if (group.hash_power == 0) continue;
    if (++count > most_examples) break;
    examples += fmt::format("{}{}{} has {:.4g}% instead of {:g}%", count > 1 ? ", " : "",
                            group.count ? "each of " : "", quote(group.name),
                            group.hash_power / total_ * 100, group.hash_power);
  }
  top.diagnostics().note(
      top.where("miners"), "miners",
      fmt::format("the hash powers add up to {:g}%, and are scaled to 100%: {}{}; to keep the "
                  "others as written, give one entry 'hash_power: rest'",
                  total_, examples, count > most_examples ? ", and so on" : ""));
}

/// The default of 1 is out of scale beside fractions of a whole, and beside large numbers.
void HashPowers::note_default(const Section& top) const {
  if (!first_default_ || given_total_ == 0) return;
  if (given_total_ >= 1 && least_given_ <= 10 * static_cast<double>(defaulted_)) return;
  top.diagnostics().note(
      first_default_->where, first_default_->key,
      fmt::format("is 1 by default, which beside the others makes a share of {:.3g}%; set it, or "
                  "give the others percentages and this one 'hash_power: rest'",
                  100 / total_));
}

double steady_power(const Scenario& scenario) {
  double total = 0;
  for (const MinerGroup& group : scenario.groups)
    total += group.hop ? 0 : group.first_power() * group.size();
  return total;
}

void put_hash_power(Json& json, const Key& key, double power, const Scenario& scenario) {
  if (scenario.writes_percent_signs && power != 0) return put(json, key, fmt::format("{}%", power));
  put(json, key, power);
}

void write_hash_power(Json& json, const Key& key, const MinerGroup& group,
                      const Scenario& scenario) {
  if (group.takes_rest) return put(json, key, std::string(rest_word));
  put_hash_power(json, key, group.hash_power, scenario);
}

void keep_percent_signs(std::span<Scenario> points) {
  const bool any_rest = std::ranges::any_of(points, [](const Scenario& point) {
    return std::ranges::any_of(point.groups, &MinerGroup::takes_rest);
  });
  for (Scenario& point : points) point.writes_percent_signs = any_rest && point.powers_in_percent;
}

}  // namespace hashrace::sim
