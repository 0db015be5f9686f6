#include "sim/scenario/read_moving_power.hpp"

#include <fmt/format.h>

namespace hashrace::sim {
namespace {

void finish_hop(const Section& section, Hopping& hop, const Scenario&) {
  if (hop.join_below <= hop.leave_above) return;
  section.error(section.has("join_below") ? "join_below" : "leave_above",
                fmt::format("join_below ({}) is above leave_above ({}); change one of them",
                            hop.join_below, hop.leave_above));
}

}  // namespace

const KeyTable<PowerChange>& change_keys() {
  using Row = KeyRow<PowerChange>;
  constexpr std::string_view form = "a change is {at: 30d, hash_power: 10}";
  static const KeyTable<PowerChange> table(
      "change", "A change of the miner's hash power.",
      {Row("at", &PowerChange::at, time_span, "From the start of the race, warm-up included.",
           {"Time of the change", "at", "s"})
           .required(form),
       Row("hash_power", &PowerChange::hash_power, any_power, "From then on.", power_label)
           .required(form)
           .read_by(nullptr)  // HashPowers does
           .written_by([](Json& json, auto& key, auto& change, auto& all) {
             put_hash_power(json, key, change.hash_power, all);
           })});
  return table;
}

void read_schedule(const Section& miner, MinerGroup& group, HashPowers& powers,
                   const Scenario& scenario) {
  for (const NodePtr& entry : miner.list("schedule", "[{at: 30d, hash_power: 10}]")) {
    const Section section = miner.item("schedule", *entry, std::to_string(group.schedule.size()));
    PowerChange change{.at = -1};
    change_keys().read(section, change, scenario);
    change.hash_power = powers.read_change(section, group.name);
    if (change.at >= 0 && !group.schedule.empty() && change.at <= group.schedule.back().at)
      section.error("at", "is no later than the change before it; list them in order of time");
    if (change.at == 0 && miner.has("hash_power") && group.hash_power != change.hash_power &&
        !scenario.is_format_1()) {
      miner.error(
          "hash_power",
          "conflicts with the schedule's change at time 0; remove that change, or make them agree");
    }
    if (group.takes_rest && !scenario.is_format_1()) {
      miner.error(
          "schedule",
          "'rest' takes what the others leave at all times; give them the schedule instead");
    }
    group.schedule.push_back(change);
  }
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
  constexpr double most_growth = 1e9;
  const double steady = steady_power(scenario);
  if (steady == 0) {
    return top.error("miners",
                     "the first difficulty suits the hash power at time 0, hoppers left out, and "
                     "there is none; give some to a miner that does not hop");
  }
  for (const MinerGroup& group : scenario.groups) {
    double most = group.hash_power;
    for (const PowerChange& change : group.schedule) most = std::max(most, change.hash_power);
    if (most > most_growth * steady) {
      top.error(group.where, "miners." + group.name,
                fmt::format("has over {:g} times the hash power that the race starts "
                            "with; give it less, or the others more",
                            most_growth));
    }
  }
}

}  // namespace hashrace::sim
