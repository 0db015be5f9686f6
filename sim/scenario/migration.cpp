#include "sim/scenario/migration.hpp"

#include "sim/scenario/features.hpp"

namespace hashrace::sim {

bool is_resolved_format_1(const Node& root) {
  const auto spells_out = [&](std::string_view section, keys::Names names) {
    const Entry* entry = root.find(section);
    return entry != nullptr && std::ranges::all_of(names, [&](std::string_view name) {
             return entry->value->find(name) != nullptr;
           });
  };
  return root.find("format") == nullptr && root.find("preset") == nullptr &&
         root.find("name") != nullptr && root.find("seed") != nullptr &&
         spells_out("chain", keys::names("block_interval", "reward", "fee_per_transaction")) &&
         spells_out("network", keys::names("delay_per_transaction", "base_delay")) &&
         spells_out("simulation", keys::names("replications", "work", "difficulty"));
}

void fill_in_format_1(Scenario& point) {
  constexpr double two_days = 172'800;
  if (!point.gives("chain.orphaning") && !wants_branches(point))
    point.chain.stale_rule = StaleRule::window;
  if (auto& retarget = point.chain.retarget;
      retarget && retarget->rule->name == "asert" && !point.gives("chain.retarget.half_life"))
    retarget->values.set(retarget->rule->parameters.front(), two_days);
  if (auto& topology = point.network.topology) topology->draws = topology->draws.value_or(1);
  point.simulation.warmup = point.simulation.warmup.value_or(0);
}

}  // namespace hashrace::sim
