#include <fmt/format.h>

#include <unordered_map>

#include "sim/input/limits.hpp"
#include "sim/scenario/features.hpp"
#include "sim/scenario/policies.hpp"
#include "sim/scenario/read_moving_power.hpp"
#include "sim/scenario/read_providers.hpp"
#include "sim/scenario/read_timestamps.hpp"
#include "sim/scenario/reader.hpp"
#include "sim/scenario/series_schedules.hpp"
#include "sim/scenario/strategy_keys.hpp"

namespace hashrace::sim {
namespace {

constexpr double most_transactions = 1e12;

void finish_normal(const Section& section, Normal& normal, const Scenario&) {
  normal.spread_is_variance = !section.has("stddev");
  if (normal.spread_is_variance) {
    section.require("variance", "give a variance or a stddev, which may be 0");
  } else if (section.has("variance")) {
    section.error("stddev", "conflicts with variance; keep one of them");
  }
}

const KeyTable<Normal>& normal_keys() {
  using Row = KeyRow<Normal>;
  constexpr Domain domain{Quantity::number, 0, most_transactions};
  static const KeyTable<Normal> table(
      "normal", "Drawn once for each miner, and rounded toward zero.",
      {Row("mean", &Normal::mean, domain, "Of the normal distribution.",
           {"Mean block size", "mean", "transactions"})
           .required("write {mean: 200, variance: 5}"),
       Row("variance", &Normal::spread, domain, "Or give stddev.",
           {"Variance of block size", "variance", "transactions²"})
           .with_default(std::nullopt)
           .shown_if([](auto& s, auto&) { return s.spread_is_variance; }),
       Row("stddev", &Normal::spread, domain, "Or give variance.",
           {"Standard deviation of block size", "deviation", "transactions"})
           .with_default(std::nullopt)
           .shown_if([](auto& s, auto&) { return !s.spread_is_variance; })},
      finish_normal);
  return table;
}

void read_transactions(const Section& miner, const Key& key, MinerGroup& group,
                       const Scenario& scenario) {
  const Node* node = miner.find(key.name);
  if (node != nullptr && node->kind == Node::Kind::map) {
    normal_keys().read(miner.section(key.name), group.transactions.emplace<Normal>(Normal{}),
                       scenario);
  } else {
    assign(std::get<std::uint64_t>(group.transactions), miner.value(key));
  }
}

void write_transactions(Json& json, const Key& key, const MinerGroup& group,
                        const Scenario& scenario) {
  if (const auto* normal = std::get_if<Normal>(&group.transactions)) {
    normal_keys().write(put_section(json, key), *normal, scenario);
  } else {
    put(json, key, std::get<std::uint64_t>(group.transactions));
  }
}

void read_region(const Section& miner, const Key& key, MinerGroup& group,
                 const Scenario& scenario) {
  const models::Regions& regions = scenario.network.topology->regions;
  if (const auto name = miner.text(key.name)) {
    group.region = models::find_region(regions, *name);
    if (!group.region) miner.error(key.name, unknown_region(regions, *name));
  }
}

void write_region(Json& json, const Key& key, const MinerGroup& group, const Scenario& scenario) {
  if (group.region) put(json, key, scenario.network.topology->regions[*group.region].name);
}

/// A name must pick out one entry, and one miner once the groups are numbered.
void check_names(std::span<const MinerGroup> groups, const Section& top) {
  const auto clash = [&](const MinerGroup& group, const MinerGroup& other) {
    top.error(group.where, "miners." + group.name + ".name",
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

/// Until now, an entry with `split` was one miner.
void divide_power(MinerGroup& group) {
  if (group.split == 1) return;
  group.undivided = {group.hash_power, group.schedule};
  group.count = group.split;
  group.hash_power /= group.split;
  for (auto* changes : {&group.schedule, &group.absorbed}) {
    for (PowerChange& change : *changes) change.hash_power /= group.split;
  }
}

void check_demands(const Section& top, const Scenario& scenario) {
  const auto gives = [](const MinerGroup& group) { return group.demand.has_value(); };
  if (std::ranges::none_of(scenario.groups, gives)) return;
  const MarketSettings& market = *scenario.market;
  const auto refuse = [&](const MinerGroup& group, const std::string& message) {
    top.error(group.where, "miners." + group.name + ".demand", message);
  };
  const auto lacking = std::ranges::find_if_not(scenario.groups, gives);
  for (const MinerGroup& group : scenario.groups) {
    if (!group.demand) continue;
    if (lacking != scenario.groups.end()) {
      return refuse(group, fmt::format("is given, and {} has none; give one to each, or to none",
                                       quote(lacking->name)));
    }
    if (*group.demand < market.min_demand || *group.demand > market.max_demand) {
      const bool low = *group.demand < market.min_demand;
      refuse(group, fmt::format("{} is {} ({}); change one of them", *group.demand,
                                low ? "below market.min_demand" : "above market.max_demand",
                                low ? market.min_demand : market.max_demand));
    }
  }
  if (std::ranges::max(scenario.groups, {}, &MinerGroup::demand).demand == 0)
    refuse(scenario.groups.front(), "is 0 for every miner, so nobody mines; raise one");
}

void read_policy(const Section& section, NamedFiles& files, const Scenario& scenario,
                 Chosen<Strategy>& strategy) {
  auto& [rule, values] = strategy;
  if (!rule->plays_table) return;
  section.require("policy", "name a CSV file; 'hashrace policy 35%' prints one to start from");
  const auto table = files.policy(section);
  if (section.diagnostics().has_errors()) return;
  values.policy = {table, &table->policy};
  // Without a γ, a graph or an even rule may decide a tie either way.
  const bool is_open = scenario.network.topology || scenario.chain.ties->is_even();
  check_policy_table(*table, values[tie_gamma].value_or(is_open ? 0.5 : 0), section.where("policy"),
                     section.path_of("policy"), section.diagnostics());
}

}  // namespace

const KeyTable<MinerGroup>& miner_keys() {
  using S = MinerGroup;
  using Row = KeyRow<S>;
  const std::string_view unbought = without_market;
  static const std::string hopping = fmt::format("with chain.retarget, and {}", unbought);
  const auto has_no_market = [](auto&, auto& all) { return !all.market; };
  static const KeyTable<S> table(
      "miner", "A miner, or a group of them.",
      {Row("name", &S::name, any_text, "By default miner-1, miner-2 and so on."),
       Row("count", &S::count, {Quantity::count, 1, limits::miners},
           "Makes this many miners, named NAME-1 and so on.", {"Number of miners", "count"})
           .shown_if([](auto& s, auto&) { return s.split == 1; }),
       Row("split", &S::split, {Quantity::count, 1, limits::miners},
           "Divides the hash power among this many equal miners; only without a market.",
           {"Number of equal miners", "split"})
           .only(unbought, has_no_market)
           .shown_if([](auto& s, auto&) { return s.split > 1; }),
       Row({{"transactions",
             {Quantity::count, 0, most_transactions},
             "Transactions in a block.",
             {"Block size", "size", "transactions"},
             0},
            &normal_keys()})
           .read_by(read_transactions)
           .written_by(write_transactions),
       Row("hash_power", &S::hash_power, any_power,
           "In any unit, or rest to share what percentages leave; only without a market.",
           power_label)
           .only(unbought, has_no_market)
           .read_by(nullptr)  // HashPowers does
           .written_by(write_hash_power),
       Row("rest_weight", &S::rest_weight, {Quantity::number, 0, any_power.high},
           "Miners with 'hash_power: rest' share it in proportion to this; by default 1.",
           {"Weight in the rest", "weight"})
           .with_default(std::nullopt)
           .shown_if([](auto& s, auto&) { return s.takes_rest && s.rest_weight != 1; }),
       Row("delay", &S::delay, time_span, "Replaces the miner's delay.", {"Delay τ", "delay", "s"}),
       Row("lag", &S::lag, time_span,
           "For so long after its node gains work, all that its hashers find is lost.",
           {"Lag", "lag", "s"})
           .shown_if([](auto& s, auto&) { return s.lag > 0; }),
       Row("price", &S::price, amount, "This miner's price under fixed pricing.", price_label)
           .only(with_fixed_prices, [](auto&, auto& all) { return has_fixed_prices(all); }),
       Row("demand", &S::demand, amount,
           "What it buys under fixed pricing, in place of the solver's answer; for all or none.",
           {"Demand", "demand", demand_unit})
           .only(with_fixed_prices, [](auto&, auto& all) { return has_fixed_prices(all); }),
       Row("budget", &S::budget, positive_amount,
           "The most that it spends on hash power in a block interval.",
           {"Budget", "budget", "reward units"})
           .only("in a market", [](auto&, auto& all) { return all.market.has_value(); })
           .or_null(),
       Row("cost", &S::cost, amount,
           "Of the hashes for one block at the first difficulty; only without a market.",
           {"Cost of a block's hashes", "cost", "reward units"})
           .only(unbought, has_no_market)
           .or_null(),
       strategy_row<S>(), policy_row<S>(), stamper_row(),
       Row(Key{{"region", any_text, "One of network.topology.regions."}})
           .only("with network.topology.regions, such as internet-2019",
                 [](auto&, auto& all) {
                   return all.network.topology && !all.network.topology->regions.empty();
                 })
           .read_by(read_region)
           .written_by(write_region),
       Row("node", &S::node, any_text, "A node's name, id, label or number.")
           .only("with a network.topology",
                 [](auto&, auto& all) { return all.network.topology.has_value(); }),
       Row({{"schedule",
             {},
             "Changes of its hash power or its strategy, in order of time; or a file of them."},
            &series_keys(),
            &change_keys()})
           .only(unbought, has_no_market)
           .written_by(write_schedule),
       Row("hop", &S::hop, hop_keys()).only(hopping, [](auto&, auto& all) {
         return all.chain.retarget && !all.market;
       })});
  return table;
}

std::string miner_name(const Node& entry, std::size_t index) {
  const Entry* name = entry.find("name");
  const bool named = name != nullptr && !name->value->text.empty();
  return named ? name->value->text : fmt::format("miner-{}", index + 1);
}

void read_miners(const Section& top, Scenario& scenario) {
  const bool lacks_price =
      has_fixed_prices(scenario) && top.find("market")->find("price") == nullptr;
  HashPowers powers;
  for (const NodePtr& entry : top.list("miners", "[{name: a}, {name: b}]")) {
    MinerGroup group{.where = entry->where, .name = miner_name(*entry, scenario.groups.size())};
    const Section miner = top.item("miners", *entry, group.name);
    miner_keys().read(miner, group, scenario);
    check_price(miner, group.price, scenario);
    if (scenario.market) check_budget(miner, group, *scenario.market);
    check_strategy(miner, group.strategy);
    if (lacks_price) miner.require("price", "fixed pricing needs one here, or market.price");
    if (group.count && group.split > 1) {
      miner.error("split",
                  "conflicts with count; keep split to divide the hash power, or count to give it "
                  "to each miner");
    }
    if (!scenario.market) {
      powers.read(miner, group);
      read_schedule(miner, group, powers, scenario);
    }
    // A table's row keeps its weight when a setting gives it a hash power of its own.
    const bool is_replaced =
        miner.is_from_table("rest_weight") && !miner.is_from_table("hash_power");
    miner.applies_if(group.takes_rest || is_replaced, "rest_weight", "with 'hash_power: rest'");
    scenario.miner_count += std::max(group.size(), group.split);
    if (scenario.miner_count > limits::miners) {
      top.diagnostics().fail(
          group.where, "miners",
          fmt::format("more than the limit of {} miners; use fewer", limits::miners));
    }
    scenario.groups.push_back(std::move(group));
  }
  if (!scenario.market && !scenario.groups.empty()) powers.finish(top, scenario);
  std::ranges::for_each(scenario.groups, divide_power);
  if (scenario.power_moves() && powers.one_unit()) check_moving_power(top, scenario);
  check_demands(top, scenario);
  check_names(scenario.groups, top);
}

void read_policies(const Section& top, NamedFiles& files, Scenario& scenario) {
  const auto plays_table = [](const Chosen<Strategy>& each) { return each.rule->plays_table; };
  for (std::size_t i = 0; i < scenario.groups.size(); ++i) {
    MinerGroup& group = scenario.groups[i];
    if (group.strategy_that(plays_table) == nullptr) continue;
    const Section miner = top.item("miners", *top.find("miners")->items[i], group.name);
    read_policy(miner, files, scenario, group.strategy);
    for (StrategyChange& change : group.later_strategies) {
      read_policy(miner.item("schedule", *miner.find("schedule")->items[change.entry],
                             std::to_string(change.entry)),
                  files, scenario, change.strategy);
    }
  }
}

}  // namespace hashrace::sim
