#include "sim/scenario/read_moving_power.hpp"

#include <fmt/format.h>

#include <map>

#include "sim/scenario/strategy_keys.hpp"

namespace hashrace::sim {
namespace {

void finish_hop(const Section& section, Hopping& hop, const Scenario&) {
  if (hop.join_below <= hop.leave_above) return;
  section.error(section.has("join_below") ? "join_below" : "leave_above",
                fmt::format("join_below ({}) is above leave_above ({}); change one of them",
                            hop.join_below, hop.leave_above));
}

/// An entry of a schedule, which changes either or both.
struct Change : StrategyChange {
  double hash_power = 0;
  bool sets_power = false;
  bool sets_strategy = false;
};

constexpr std::string_view change_form =
    "a change is {at: 30d, hash_power: 10} or {at: 30d, strategy: selfish}";

const KeyTable<Change>& change_table() {
  using Row = KeyRow<Change>;
  static const KeyTable<Change> table(
      "change", "A change of the miner's hash power, its strategy, or both.",
      {Row("at", &Change::at, time_span, "From the start of the race, warm-up included.",
           {"Time of the change", "at", "s"})
           .required(change_form),
       Row("hash_power", &Change::hash_power, any_power, "From then on.", power_label)
           .with_default(std::nullopt)
           .shown_if([](auto& change, auto&) { return change.sets_power; })
           .read_by(nullptr)  // HashPowers does
           .written_by([](Json& json, auto& key, auto& change, auto& all) {
             put_hash_power(json, key, change.hash_power, all);
           }),
       strategy_row<Change>().with_default(std::nullopt).shown_if([](auto& change, auto&) {
         return change.sets_strategy;
       }),
       policy_row<Change>()});
  return table;
}

void add_power_change(const Section& miner, const PowerChange& change, MinerGroup& group,
                      const Scenario& scenario) {
  if (change.at == 0 && miner.has("hash_power") && group.hash_power != change.hash_power &&
      !scenario.is_format_1()) {
    miner.error("hash_power",
                "conflicts with the schedule's change at time 0; remove one, or make them agree");
  }
  if (group.takes_rest && !scenario.is_format_1()) {
    miner.error("schedule",
                "'rest' takes what the others leave at all times; give them the schedule instead");
  }
  group.schedule.push_back(change);
}

}  // namespace

const KeySet& change_keys() { return change_table(); }

void read_schedule(const Section& miner, MinerGroup& group, HashPowers& powers,
                   const Scenario& scenario) {
  std::size_t entry = 0;
  double last = -1;
  for (const NodePtr& item : miner.list("schedule", "[{at: 30d, hash_power: 10}]")) {
    const Section section = miner.item("schedule", *item, std::to_string(entry));
    Change change{{.at = -1, .entry = entry++}};
    change_table().read(section, change, scenario);
    if (change.at >= 0 && change.at <= std::exchange(last, change.at))
      section.error("at", "is no later than the change before it; list them in order of time");
    if (section.has("strategy")) {
      check_strategy(section, change.strategy);
      group.later_strategies.push_back(change);
    } else {
      section.require("hash_power", change_form);
    }
    if (section.has("hash_power"))
      add_power_change(miner, {change.at, powers.read_change(section, group.name)}, group,
                       scenario);
  }
}

void write_schedule(Json& json, const Key& key, const MinerGroup& group, const Scenario& scenario) {
  std::map<double, Change> changes;
  for (const StrategyChange& each : group.later_strategies)
    changes[each.at] = {each, 0, false, true};
  for (const auto& [at, power] : group.split > 1 ? group.undivided.schedule : group.schedule) {
    Change& change = changes[at];
    change.at = at;
    change.hash_power = power;
    change.sets_power = true;
  }
  for (const auto& [at, change] : changes)
    change_table().write(put_item(json, key), change, scenario);
}

const KeyTable<Hopping>& hop_keys() {
  using Row = KeyRow<Hopping>;
  constexpr Domain multiple{Quantity::fraction, 0, amount.high, true};
  constexpr std::string_view unit = "× the first difficulty";
  static const KeyTable<Hopping> table(
      "hop", "Mines only while the difficulty is low.",
      {Row("join_below", &Hopping::join_below, multiple,
           "Starts below this multiple of the first difficulty.",
           {"Joins below", "joins below", unit}),
       Row("leave_above", &Hopping::leave_above, multiple, "Stops above this one.",
           {"Leaves above", "leaves above", unit})},
      finish_hop);
  return table;
}

void check_moving_power(const Section& top, const Scenario& scenario) {
  const double limit = std::min(
      most_growth, most_grown_blocks / static_cast<double>(scenario.simulation.blocks +
                                                           scenario.simulation.warmup.value_or(0)));
  const double steady = steady_power(scenario);
  if (steady == 0) {
    return top.error("miners",
                     "the first difficulty suits the hash power at time 0, hoppers left out, and "
                     "there is none; give some to a miner that does not hop, or start a series at "
                     "a later date with from");
  }
  for (const MinerGroup& group : scenario.groups) {
    double most = group.hash_power;
    for (const PowerChange& change : group.schedule) most = std::max(most, change.hash_power);
    if (most > limit * steady) {
      top.error(group.where, "miners." + group.name,
                fmt::format("has over {:g} times the hash power that the race starts "
                            "with; give it less, or the others more",
                            limit));
    }
  }
}

}  // namespace hashrace::sim
