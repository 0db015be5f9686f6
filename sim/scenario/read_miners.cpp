#include <fmt/format.h>

#include <cmath>
#include <unordered_map>

#include "sim/input/limits.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

constexpr std::uint64_t most_transactions = 1'000'000'000'000;

std::variant<std::uint64_t, Normal> read_transactions(const Section& miner) {
  const Node* node = miner.find("transactions");
  if (node == nullptr || node->kind != Node::Kind::map) {
    return miner.count("transactions", 0, most_transactions).value_or(0);
  }
  const Section section = miner.section("transactions", keys::normal);
  constexpr Domain domain{parse_number, 0, most_transactions};
  Normal normal{.spread_is_variance = !section.has("stddev")};
  section.require("mean", "write {mean: 200, variance: 5}");
  if (normal.spread_is_variance) {
    section.require("variance", "give a variance or a stddev, which may be 0");
  } else if (section.has("variance")) {
    section.error("stddev", "conflicts with variance; keep one of them");
  }
  assign(normal.mean, section.number("mean", domain));
  assign(normal.spread, section.number(normal.spread_is_variance ? "variance" : "stddev", domain));
  return normal;
}

void read_strategy(const Section& miner, MinerGroup& group) {
  if (miner.has("strategy")) {
    std::vector<std::string_view> names;
    for (const Strategy* strategy : strategies()) names.push_back(strategy->name);
    group.strategy.rule = strategies()[miner.choice<std::size_t>("strategy", names).value_or(0)];
  }
  if (miner.applies_if(is_deviant(group.strategy.rule), "gamma", "with 'strategy: selfish'")) {
    if (const auto gamma = miner.number("gamma", chance))
      group.strategy.values.set(tie_gamma, *gamma);
  }
}

void read_place(const Section& miner, const std::optional<Topology>& topology, MinerGroup& group) {
  if (miner.applies_if(topology.has_value(), "node", "with a network.topology")) {
    group.node = miner.text("node");
  }
  if (!miner.applies_if(topology && !topology->regions.empty(), "region",
                        "with network.topology.regions, such as internet-2019")) {
    return;
  }
  if (const auto name = miner.text("region")) {
    group.region = models::find_region(topology->regions, *name);
    if (!group.region) miner.error("region", unknown_region(topology->regions, *name));
  }
}

/// Hash powers are only compared with each other, so they must all be of one kind.
class HashPowers {
 public:
  void read(const Section& miner, MinerGroup& group) {
    const auto given = miner.parsed("hash_power", parse_hash_power);
    if (!given && miner.has("hash_power")) {
      sound_ = false;
      return;
    }
    const HashPower power = given.value_or(HashPower{.value = 1});
    if (power.value < 0 || power.value > 1e100) {
      miner.error("hash_power", "out of range; it must be from 0 to 1e100");
      sound_ = false;
    }
    if (power.value != 0 && !unit_) {
      unit_ = power.unit;
      first_ = group.name;
    } else if (power.value != 0 && power.unit != *unit_) {
      miner.error(
          "hash_power",
          fmt::format("is {}, but that of {} is {}; write them all the same way",
                      given ? describe(power.unit) : "missing", quote(first_), describe(*unit_)));
      sound_ = false;
    }
    group.hash_power = power.value + 0.0;
    total_ += power.value * group.size();
  }

  void check_total(const Section& top) const {
    if (!sound_) return;
    if (total_ == 0) top.error("miners", "every hash_power is 0; give some miner more");
    if (unit_ == HashPower::Unit::percent && std::abs(total_ - 100) > 0.5) {
      top.diagnostics().warn(
          top.where("miners"), "miners",
          fmt::format("the hash powers add up to {:g}%, and are scaled to 100%", total_));
    }
  }

 private:
  static const char* describe(HashPower::Unit unit) {
    if (unit == HashPower::Unit::none) return "a plain number";
    return unit == HashPower::Unit::percent ? "a percentage" : "in hashes a second";
  }

  std::optional<HashPower::Unit> unit_;
  std::string first_;
  double total_ = 0;
  bool sound_ = true;
};

/// A name must pick out one entry, and one miner once the groups are numbered.
void check_names(std::span<const MinerGroup> groups, Diagnostics& diagnostics) {
  const auto clash = [&](const MinerGroup& group, const MinerGroup& other) {
    diagnostics.error(group.where, "miners." + group.name + ".name",
                      fmt::format("the name {} is already taken by the entry on line {}; rename "
                                  "one of them",
                                  quote(group.name), other.where.line));
  };
  std::unordered_map<std::string_view, const MinerGroup*> by_name;
  for (const MinerGroup& group : groups) {
    const auto [taken, added] = by_name.emplace(group.name, &group);
    if (!added) clash(group, *taken->second);
  }
  for (const MinerGroup& group : groups) {
    const std::size_t dash = group.name.rfind('-');
    if (group.count || dash == std::string::npos) continue;
    const auto crowd = by_name.find(std::string_view(group.name).substr(0, dash));
    if (crowd == by_name.end()) continue;
    const auto number = std::strtoull(group.name.c_str() + dash + 1, nullptr, 10);
    if (number >= 1 && number <= crowd->second->size() &&
        crowd->second->member_name(static_cast<std::uint32_t>(number - 1)) == group.name) {
      clash(group, *crowd->second);
    }
  }
}

void check_gamma(std::span<const MinerGroup> groups, Diagnostics& diagnostics) {
  std::size_t deviants = 0;
  for (const MinerGroup& group : groups)
    deviants += is_deviant(group.strategy.rule) ? group.size() : 0;
  for (const MinerGroup& group : groups) {
    if (!group.strategy.values[tie_gamma] || deviants == 1) continue;
    diagnostics.error(group.where, "miners." + group.name + ".gamma",
                      "is defined for one selfish miner only; remove it, and the network decides");
  }
}

}  // namespace

std::string miner_name(const Node& entry, std::size_t index) {
  const Entry* name = entry.find("name");
  const bool named = name != nullptr && !name->value->text.empty();
  return named ? name->value->text : fmt::format("miner-{}", index + 1);
}

void read_miners(const Section& top, Scenario& scenario) {
  top.require("miners", "list at least one, such as 'miners: [{name: a}, {name: b}]'");
  const MarketSettings* market = scenario.market ? &*scenario.market : nullptr;
  const bool lacks_price = market != nullptr && market->pricing == Pricing::fixed &&
                           top.find("market")->find("price") == nullptr;
  HashPowers powers;
  for (const NodePtr& entry : top.list("miners", "[{name: a}, {name: b}]")) {
    MinerGroup group{.where = entry->where, .name = miner_name(*entry, scenario.groups.size())};
    const Section miner = top.item("miners", *entry, group.name, keys::miner);
    miner.text("name");  // reports one that is not text
    group.count = miner.count("count", 1, limits::miners);
    group.transactions = read_transactions(miner);
    group.delay = miner.number("delay", duration);
    group.price = read_price(miner, market);
    if (lacks_price) miner.require("price", "fixed pricing needs one here, or market.price");
    if (miner.applies_if(market == nullptr, "hash_power",
                         "without a market, in which miners buy their power")) {
      powers.read(miner, group);
    }
    read_strategy(miner, group);
    read_place(miner, scenario.network.topology, group);
    scenario.miner_count += group.size();
    if (scenario.miner_count > limits::miners) {
      top.diagnostics().fail(
          group.where, "miners",
          fmt::format("more than the limit of {} miners; use fewer", limits::miners));
    }
    scenario.groups.push_back(std::move(group));
  }
  if (market == nullptr && !scenario.groups.empty()) powers.check_total(top);
  check_names(scenario.groups, top.diagnostics());
  check_gamma(scenario.groups, top.diagnostics());
}

}  // namespace hashrace::sim
