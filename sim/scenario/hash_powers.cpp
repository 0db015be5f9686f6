#include "sim/scenario/hash_powers.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numeric>

#include "sim/input/characters.hpp"
#include "sim/input/quantity.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

constexpr std::string_view power_key = "hash_power";

const char* describe(HashPower::Unit unit, bool given) {
  if (!given) return "missing";
  if (unit == HashPower::Unit::none) return "a plain number";
  return unit == HashPower::Unit::percent ? "a percentage" : "in hashes a second";
}

constexpr std::string_view use_rest =
    "write percentages, and give one entry 'hash_power: rest' to take what the others leave";

std::string_view or_total(const Section& section) {
  return section.has_table_among_others()
             ? ", or say beside a table's file what its rows add up to: 'total: 900 EH/s' among "
               "hash rates, or 'total: rest' among percentages"
             : "";
}

constexpr std::string_view or_unit =
    ", or give a series its unit beside its file, as in 'hash_power_unit: TH/s'";

std::vector<double> powers_of(const Scenario& scenario) {
  std::vector<double> powers;
  powers.reserve(scenario.groups.size());
  for (const MinerGroup& group : scenario.groups) powers.push_back(group.hash_power);
  return powers;
}

/// That any miner has at any time.
double greatest_power(const Scenario& scenario) {
  double greatest = 0;
  for (const MinerGroup& group : scenario.groups) {
    greatest = std::max(greatest, group.hash_power);
    for (const PowerChange& change : group.schedule)
      greatest = std::max(greatest, change.hash_power);
  }
  return greatest;
}

/// Of all miners, given the power of one of each entry.
double total_of(std::span<const double> powers, const Scenario& scenario) {
  return std::transform_reduce(powers.begin(), powers.end(), scenario.groups.begin(), 0.0,
                               std::plus(),
                               [](double power, auto& group) { return power * group.size(); });
}

/// Rounded figures, such as three times 33.3%, pass if no share moves by a twentieth of a point.
bool add_up_to(double whole, std::span<const double> powers, const Scenario& scenario) {
  const double total = total_of(powers, scenario);
  const double largest = std::ranges::max(powers);
  return std::abs(total / whole - 1) <= 0.005 &&
         std::abs(largest / total - largest / whole) <= 5e-4;
}

/// Such as "add up to 135%, so 'a' would have 33.33% of the power in place of 45%".
std::string describe_scaling(double whole, std::span<const double> powers, const Scenario& scenario,
                             std::size_t entry) {
  const double total = total_of(powers, scenario);
  const MinerGroup& group = scenario.groups[entry];
  return fmt::format("add up to {:g}{}, so {}{} would have {:.4g}% of the power in place of {:g}%",
                     total, scenario.powers_in_percent ? "%" : "", group.count ? "each of " : "",
                     quote(group.name), 100 * powers[entry] / total, 100 * powers[entry] / whole);
}

std::size_t first_with_power(std::span<const double> powers) {
  return std::ranges::find_if(powers, [](double power) { return power > 0; }) - powers.begin();
}

/// 1 or 100, if the powers add up to that.
std::optional<double> whole_of(double total) {
  for (const double whole : {1.0, 100.0}) {
    if (std::abs(total / whole - 1) < 1e-9) return whole;
  }
  return std::nullopt;
}

/// As written; 0 unless all are plain numbers.
double plain_total(const Node& miners) try {
  double total = 0;
  for (const NodePtr& miner : miners.items) {
    const Entry* power = miner->find(power_key);
    const Entry* count = miner->find("count");
    if (power == nullptr) return 0;
    total += parse_number(power->value->text) *
             (count != nullptr ? parse_number(count->value->text) : 1);
  }
  return total;
} catch (const BadValue&) {
  return 0;
}

}  // namespace

void HashPowers::read(const Section& miner, MinerGroup& group) {
  if (miner.has(power_key) && lower(miner.find(power_key)->text) == rest_word) {
    group.takes_rest = true;
    rest_weights_ += group.rest_weight * group.size();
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
    // The rows of a table or a series would all say the same.
    if (!std::exchange(one_unit_, false) && section.is_from_table(power_key)) return;
    section.error(
        power_key,
        fmt::format("is {}, but that of {} is {}; write them all the same way{}",
                    describe(power.unit, given), quote(first_), describe(*unit_, first_given_),
                    section.has_series() && !section.has_table_among_others() ? or_unit
                                                                              : or_total(section)));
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
  scenario.powers_are_plain = unit_ == HashPower::Unit::none;
  if (first_rest_) {
    share_rest(top, scenario);
  } else if (total_ == 0 && !scenario.power_moves()) {
    top.error("miners", "every hash_power is 0; give some miner more");
  } else if (!scenario.is_format_1() && total_ > 0) {
    first_default_ ? check_default(top) : check_total(top, scenario);
  }
  if (!scenario.is_format_1() && !top.diagnostics().has_errors()) follow_schedules(top, scenario);
}

void HashPowers::share_rest(const Section& top, Scenario& scenario) const {
  constexpr double rounding = 1e-9;
  const auto refuse = [&](const std::string& message) {
    top.diagnostics().error(first_rest_->where, first_rest_->key, message);
  };
  if (rest_weights_ == 0) return refuse("every rest_weight is 0, so nobody takes it; raise one");
  if (unit_ && !scenario.powers_in_percent) {
    refuse(fmt::format(
        "'rest' is what the others leave of 100%, but the hash power of {} is {}; give every other "
        "miner a percentage, such as 35%{}",
        quote(first_), describe(*unit_, first_given_), or_total(top)));
  } else if (total_ > 100 - rounding) {
    refuse(fmt::format(
        "nothing is left for 'rest', since the others add up to {:g}%; lower them, and mind that "
        "each miner of an entry with a count has the entry's hash power",
        total_));
  }
  for (MinerGroup& group : scenario.groups) {
    if (group.takes_rest) group.hash_power = (100 - total_) * group.rest_weight / rest_weights_;
  }
}

/// Numbers that are all below 1 read as fractions.
void HashPowers::check_total(const Section& top, const Scenario& scenario) const {
  const std::vector<double> powers = powers_of(scenario);
  const double whole = scenario.powers_in_percent ? 100 : 1;
  const bool are_shares = scenario.powers_in_percent || greatest_power(scenario) < 1;
  if (!are_shares || add_up_to(whole, powers, scenario)) return;
  top.error(
      "miners",
      fmt::format("the hash powers {}; {}, or write numbers of 1 or more, which are only weights{}",
                  describe_scaling(whole, powers, scenario, first_with_power(powers)), use_rest,
                  or_total(top)));
}

/// The default of 1 is out of scale beside fractions of a whole, and beside large numbers.
void HashPowers::check_default(const Section& top) const {
  if (std::isinf(least_given_) ||
      (least_given_ >= 1 && least_given_ <= 10 * static_cast<double>(defaulted_)))
    return;
  top.error(first_default_->where, first_default_->key,
            fmt::format("missing, and beside the others its default of 1 would be {:.3g}% of the "
                        "power; give it one, or {}",
                        100 / total_, use_rest));
}

/// A share in a schedule is the miner's share from then on, so `rest` takes up the change. Other
/// powers are only weights, and their total may change.
void HashPowers::follow_schedules(const Section& top, Scenario& scenario) const {
  std::vector<MinerGroup>& groups = scenario.groups;
  std::map<double, std::vector<std::pair<std::size_t, double>>>
      changes;  // by time: entry and power
  for (std::size_t entry = 0; entry < groups.size(); ++entry) {
    for (const auto& [at, power] : groups[entry].schedule) changes[at].emplace_back(entry, power);
  }
  const std::optional<double> whole = scenario.powers_in_percent ? 100 : whole_of(total_);
  if (!scenario.powers_in_percent &&
      !(scenario.powers_are_plain && whole > greatest_power(scenario)))
    return;
  std::vector<double> powers = powers_of(scenario);
  for (const auto& [time, now] : changes) {
    for (const auto& [entry, power] : now) powers[entry] = power;
    const std::size_t raised =
        std::ranges::max(now, {}, [](auto& each) { return each.second; }).first;
    const auto refuse = [&](std::string_view mend) {
      top.error(groups[raised].where, fmt::format("miners.{}.schedule", groups[raised].name),
                fmt::format("at {} the hash powers {}; {}", duration_text(time),
                            describe_scaling(*whole, powers, scenario, raised), mend));
    };
    if (!first_rest_) {
      if (powers[raised] == 0 || add_up_to(*whole, powers, scenario)) continue;
      return refuse(fmt::format("{}, or write rates, such as 30 EH/s", use_rest));
    }
    for (std::size_t entry = 0; entry < groups.size(); ++entry) {
      if (groups[entry].takes_rest) powers[entry] = 0;
    }
    const double left = 100 - total_of(powers, scenario);
    if (left < -1e-9) return refuse("lower them, since not even 'rest' can give that much up");
    for (MinerGroup& group : groups) {
      if (group.takes_rest)
        group.absorbed.push_back({time, std::max(0.0, left) * group.rest_weight / rest_weights_});
    }
  }
}

void check_whole(const Node& unset, const Scenario& first, const Section& top,
                 const Scenario& scenario) {
  if (scenario.market || scenario.is_format_1() || !scenario.powers_are_plain) return;
  const std::vector<double> powers = powers_of(scenario);
  const std::size_t named = first_with_power(powers);
  for (const double total : {plain_total(unset), total_of(powers_of(first), first)}) {
    const auto whole = whole_of(total);
    if (!whole || named == powers.size() || add_up_to(*whole, powers, scenario)) continue;
    return top.error(
        "miners",
        fmt::format(
            "the hash powers make a whole of {:g}, but with one of them changed they {}; {}",
            *whole, describe_scaling(*whole, powers, scenario, named), use_rest));
  }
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
  put_hash_power(json, key, group.split > 1 ? group.undivided.hash_power : group.hash_power,
                 scenario);
}

void keep_percent_signs(std::span<Scenario> points) {
  const bool any_rest = std::ranges::any_of(points, [](const Scenario& point) {
    return std::ranges::any_of(point.groups, &MinerGroup::takes_rest);
  });
  for (Scenario& point : points) point.writes_percent_signs = any_rest && point.powers_in_percent;
}

}  // namespace hashrace::sim
